package io.shmlock.locks;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;

/** Shared data that goes wrong, and says so, if two holders overlap or a death goes unreported. */
final class Ledger {
  private static final int ARRIVALS = 0;
  private static final int STOP = 8;
  private static final int COUNT = 128;
  private static final int INSIDE = COUNT + 8;
  private static final int LAST_TOKEN = COUNT + 16;

  private final ShmRegion region;

  Ledger(ShmFile file) {
    region = file.region("ledger", 256);
  }

  long count() {
    return region.getLongVolatile(COUNT);
  }

  /** Waits for the other parties, then adds to the count by every form of locking in turn. */
  void contend(ShmLock lock, int parties, int additions) throws InterruptedException {
    region.getAndAddLong(ARRIVALS, 1);
    while (region.getLongVolatile(ARRIVALS) < parties) {
      Thread.sleep(1);
    }
    for (int round = 0; round < additions; round++) {
      add(lock, round);
    }
  }

  /** Adds until {@link #stop()}, and returns how often. */
  long contendUntilStopped(ShmLock lock) throws InterruptedException {
    long round = 0;
    while (region.getLongVolatile(STOP) == 0) {
      add(lock, round++);
    }
    return round;
  }

  void stop() {
    region.putLongVolatile(STOP, 1);
  }

  void add(ShmLock lock, long round) throws InterruptedException {
    acquire(lock, round);
    try {
      if (lock.isAbandoned()) {
        region.putLongVolatile(INSIDE, 0);
        lock.markRepaired();
      }
      check(region.getAndSetLong(INSIDE, 1) == 0, "Another holder is inside, or died unreported.");
      long token = lock.fencingToken();
      check(region.getAndSetLong(LAST_TOKEN, token) < token, "The fencing token did not grow.");
      long count = region.getLong(COUNT);
      if (round % 251 == 0) {
        Thread.yield(); // Makes the others wait even on one processor.
      }
      region.putLong(COUNT, count + 1);
      region.putLongVolatile(INSIDE, 0);
    } finally {
      lock.unlock();
    }
  }

  private static void acquire(ShmLock lock, long round) throws InterruptedException {
    boolean taken =
        switch ((int) (round % 8)) {
          case 1 -> lock.tryLock();
          case 2 -> lock.tryLock(round % 50, MICROSECONDS);
          default -> false;
        };
    if (taken) {
      return;
    }
    if (round % 2 == 0) {
      lock.lock();
    } else {
      lock.lockInterruptibly();
    }
  }

  private static void check(boolean condition, String failure) {
    if (!condition) {
      throw new AssertionError(failure);
    }
  }
}
