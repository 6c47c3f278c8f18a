package io.shmlock.bench.workload;

import io.shmlock.locks.ShmLock;
import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;

/** All tasks wait in one ring, under one lock. */
final class SharedTaskQueue extends TaskPool {
  private static final long TAKEN = 0;
  private static final long ADDED = TAKEN + Long.BYTES;
  private static final long TASKS = ADDED + Long.BYTES;

  private final long capacity;
  private final ShmRegion ring;
  private final ShmLock lock;

  SharedTaskQueue(ShmFile file, int workers) {
    super(file, workers);
    // When a tree starts the ring is empty, so every other living tree is in some worker's hands.
    capacity = Long.highestOneBit(2L * workers) << TREE_HEIGHT;
    ring = file.region("ring", TASKS + capacity * Long.BYTES);
    lock = ShmLock.open(file, "lock");
  }

  @Override
  void add(int worker, long task) {
    lock.lock();
    try {
      ring.putLong(advance(ADDED), task);
    } finally {
      lock.unlock();
    }
  }

  @Override
  long take(int worker) {
    lock.lock();
    try {
      return ring.getLong(TAKEN) == ring.getLong(ADDED) ? NO_TASK : ring.getLong(advance(TAKEN));
    } finally {
      lock.unlock();
    }
  }

  /** Raises a count, and returns the offset of the cell that it pointed to. */
  private long advance(long counter) {
    long count = ring.getLong(counter);
    ring.putLong(counter, count + 1);
    return TASKS + (count & (capacity - 1)) * Long.BYTES;
  }
}
