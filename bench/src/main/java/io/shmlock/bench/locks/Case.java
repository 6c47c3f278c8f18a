package io.shmlock.bench.locks;

/** The experiments of the lock benchmark, in the order in which they run. */
public enum Case {
  /** Acquisitions a second, fairness and CPU time. */
  THROUGHPUT,
  /** Percentiles of the time that an acquisition takes. */
  WAITS,
  /** Allocation and time in the kernel, without contention. */
  OVERHEAD,
  /** The time from killing a holder to the waiter holding the lock. */
  RECOVERY,
  /** The CPU time of a blocked waiter. */
  BLOCKED,
  /** Space and time with very many locks in one file. */
  SCALE,
  /** The uncontended cost in a file with the most process slots. */
  SLOTS,
  /** The read-write lock and the semaphore beside those of glibc. */
  PRIMITIVES
}
