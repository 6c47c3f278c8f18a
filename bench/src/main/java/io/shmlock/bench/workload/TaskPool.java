package io.shmlock.bench.workload;

import io.shmlock.shm.ShmFile;

/**
 * Tasks that spawn tasks. An operation runs one, which unless it is a leaf adds two. A worker that
 * finds no task anywhere starts a new tree. A task is a random number whose low bits are its
 * height.
 */
abstract class TaskPool implements Workload {
  static final long NO_TASK = -1;
  static final int TREE_HEIGHT = 10;

  private static final long HEIGHT_BITS = 0xFF;

  private final Checks checks;

  TaskPool(ShmFile file, int workers) {
    checks = new Checks(file, workers);
  }

  abstract void add(int worker, long task);

  /** Returns a task, or {@link #NO_TASK}. */
  abstract long take(int worker);

  @Override
  public final void operate(int worker, long number) {
    long task = take(worker);
    if (task == NO_TASK) {
      task = taskOf(Checks.random(worker, number), TREE_HEIGHT);
    } else {
      checks.took(worker, task);
    }
    long height = task & HEIGHT_BITS;
    for (int child = 0; height > 0 && child < 2; child++) {
      long spawned = taskOf(Checks.hash(task + child), height - 1);
      checks.put(worker, spawned);
      add(worker, spawned);
    }
  }

  /** Every task has run once, or is still in the pool. */
  @Override
  public final void check(long[] operations) {
    for (long task = take(0); task != NO_TASK; task = take(0)) {
      checks.took(0, task);
    }
    checks.requireBalance();
  }

  private static long taskOf(long random, long height) {
    return (random & ~HEIGHT_BITS) | height;
  }
}
