package io.shmlock.bench.workload;

import static io.shmlock.bench.workload.Checks.LINE;

import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;

/** A Chase-Lev deque for each worker: the owner works at the bottom, and thieves at the top. */
final class StealingDeques extends TaskPool {
  /** Going depth first, a deque holds little more than one task for each level of a tree. */
  private static final long CAPACITY = 32;

  private static final long TOP = 0;
  private static final long BOTTOM = TOP + LINE;
  private static final long TASKS = BOTTOM + LINE;
  private static final long DEQUE_BYTES = TASKS + CAPACITY * Long.BYTES;

  private final int workers;
  private final ShmRegion deques;

  StealingDeques(ShmFile file, int workers) {
    super(file, workers);
    this.workers = workers;
    deques = file.region("deques", workers * DEQUE_BYTES);
  }

  @Override
  void add(int worker, long task) {
    long deque = worker * DEQUE_BYTES;
    long bottom = deques.getLong(deque + BOTTOM);
    deques.putLong(cell(deque, bottom), task);
    deques.putLongRelease(deque + BOTTOM, bottom + 1); // Pairs with the load in steal.
  }

  @Override
  long take(int worker) {
    long task = pop(worker * DEQUE_BYTES);
    for (int step = 1; task == NO_TASK && step < workers; step++) {
      task = steal(((worker + step) % workers) * DEQUE_BYTES);
    }
    return task;
  }

  private long pop(long deque) {
    long last = deques.getLong(deque + BOTTOM) - 1;
    deques.putLongVolatile(deque + BOTTOM, last); // Thieves must see it before the top is read.
    long top = deques.getLongVolatile(deque + TOP);
    if (top < last) {
      return deques.getLong(cell(deque, last));
    }
    long task = top == last ? claim(deque, top) : NO_TASK;
    deques.putLongRelease(deque + BOTTOM, last + 1);
    return task;
  }

  private long steal(long deque) {
    long top = deques.getLongVolatile(deque + TOP);
    return top < deques.getLongVolatile(deque + BOTTOM) ? claim(deque, top) : NO_TASK;
  }

  private long claim(long deque, long top) {
    long task = deques.getLong(cell(deque, top));
    return deques.compareAndSetLong(deque + TOP, top, top + 1) ? task : NO_TASK;
  }

  private static long cell(long deque, long index) {
    return deque + TASKS + (index & (CAPACITY - 1)) * Long.BYTES;
  }
}
