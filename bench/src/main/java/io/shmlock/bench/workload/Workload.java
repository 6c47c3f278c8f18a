package io.shmlock.bench.workload;

/**
 * One process's view of a data structure in a shared file. The parent prepares it, the workers
 * operate on it, and the parent checks it once they have stopped. Unlike the library's objects,
 * none of these survives a crash.
 */
public interface Workload {
  /** Sets up whatever does not start as zeros. */
  default void prepare() {}

  /** Performs a worker's operation of that number; each worker counts from 0. */
  void operate(int worker, long number);

  /**
   * Checks the outcome of that many operations by each worker.
   *
   * @throws io.shmlock.bench.BenchmarkException if it is wrong
   */
  void check(long[] operations);
}
