package io.shmlock.locks.primitives;

import io.shmlock.locks.ShmLock;
import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;
import java.util.concurrent.locks.Condition;

/**
 * The textbook buffer on two conditions, which signals one waiter at a time. Item N is the number
 * N, and one store commits each step, so a killed holder leaves nothing to repair.
 */
final class BoundedBuffer {
  private static final int CAPACITY = 2;
  private static final int PUT = 0;
  private static final int TAKEN = 8;
  private static final int CLOSED = 16;
  private static final int ITEMS = 24;

  private final ShmLock lock;
  private final Condition notFull;
  private final Condition notEmpty;
  private final ShmRegion data;

  BoundedBuffer(ShmFile file, ShmLock lock) {
    this.lock = lock;
    notFull = lock.condition("not full");
    notEmpty = lock.condition("not empty");
    data = file.region("buffer", ITEMS + 8 * CAPACITY);
  }

  void produceUntilClosed() throws InterruptedException {
    repeat(notFull, CAPACITY, notEmpty, PUT);
  }

  void consumeUntilClosed() throws InterruptedException {
    repeat(notEmpty, 0, notFull, TAKEN);
  }

  long taken() {
    return data.getLongVolatile(TAKEN);
  }

  void close() {
    lock.lock();
    data.putLong(CLOSED, 1);
    notFull.signalAll();
    notEmpty.signalAll();
    lock.unlock();
  }

  private void repeat(Condition awaited, int blockingSize, Condition signalled, int counter)
      throws InterruptedException {
    while (true) {
      lock.lock();
      try {
        while (data.getLong(CLOSED) == 0 && data.getLong(PUT) - taken() == blockingSize) {
          awaited.await();
        }
        if (data.getLong(CLOSED) != 0) {
          return;
        }
        advance(counter);
        signalled.signal();
      } finally {
        lock.unlock();
      }
    }
  }

  private void advance(int counter) {
    long number = data.getLong(counter);
    long cell = ITEMS + 8 * (number % CAPACITY);
    if (counter == PUT) {
      data.putLong(cell, number);
    } else if (data.getLong(cell) != number) {
      throw new AssertionError("Item " + number + " reads " + data.getLong(cell) + ".");
    }
    data.putLongRelease(counter, number + 1);
  }
}
