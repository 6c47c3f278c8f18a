package io.shmlock.bench.workload;

import io.shmlock.locks.Algorithm;
import io.shmlock.shm.ShmFile;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * One way to build a workload.
 *
 * @param workload the name of the problem
 * @param label the name of this solution
 * @param opener how a process joins it
 */
public record Variant(String workload, String label, Opener opener) {
  /** Joins a workload of that many workers. */
  public interface Opener {
    Workload open(ShmFile file, int workers);
  }

  public static final Variant PADDED =
      new Variant("flags", "padded", (file, workers) -> new Flags(file, workers, Checks.LINE));
  public static final Variant UNPADDED =
      new Variant("flags", "unpadded", (file, workers) -> new Flags(file, workers, Long.BYTES));
  public static final Variant FETCH_ADD = counter("fetch-add", 1);
  public static final Variant NETWORK = counter("counting-network", 8);
  public static final Variant SHARED_QUEUE =
      new Variant("work-stealing", "shared-queue", SharedTaskQueue::new);
  public static final Variant STEALING =
      new Variant("work-stealing", "work-stealing", StealingDeques::new);

  /** Every variant, workload by workload. */
  public static final List<Variant> ALL =
      Stream.concat(
              Stream.of(
                  PADDED,
                  UNPADDED,
                  lockedQueue("one-lock", "both", "both"),
                  lockedQueue("two-locks", "head", "tail"),
                  new Variant("queue", "lock-free", LockFreeQueue::new),
                  unionFind("one-lock", (file, workers) -> new OneLockUnionFind(file)),
                  unionFind("lock-per-root", (file, workers) -> new RootLockUnionFind(file)),
                  unionFind("CAS", (file, workers) -> new CasUnionFind(file)),
                  FETCH_ADD,
                  NETWORK,
                  SHARED_QUEUE,
                  STEALING),
              Arrays.stream(Algorithm.values()).map(Variant::priorityQueue))
          .toList();

  @Override
  public String toString() {
    return workload + ", " + label;
  }

  private static Variant counter(String label, int width) {
    return new Variant(
        "counting-network", label, (file, workers) -> new CountingNetwork(file, workers, width));
  }

  private static Variant lockedQueue(String label, String headLock, String tailLock) {
    return new Variant(
        "queue", label, (file, workers) -> new LockedQueue(file, workers, headLock, tailLock));
  }

  private static Variant unionFind(String label, Opener opener) {
    return new Variant("union-find", label, opener);
  }

  private static Variant priorityQueue(Algorithm algorithm) {
    return new Variant(
        "priority-queue",
        algorithm.name(),
        (file, workers) -> new LockedHeap(file, workers, algorithm));
  }
}
