package io.shmlock.bench.subject;

import io.shmlock.locks.Algorithm;
import io.shmlock.locks.ShmLock;
import io.shmlock.locks.ShmReadWriteLock;
import io.shmlock.locks.ShmSemaphore;
import io.shmlock.shm.ShmFile;
import java.io.InterruptedIOException;
import java.util.concurrent.locks.Lock;

/** A subject that lives in one of our files, and that file. */
abstract class InShmFile implements JavaLock {
  private static final String NAME = "bench";

  private final ShmFile file;

  InShmFile(ShmFile file) {
    this.file = file;
  }

  static JavaLock open(String label, ShmFile file) {
    if (label.equals(Primitive.READ_LOCK.label())) {
      return shared(file, ShmReadWriteLock.open(file, NAME).readLock());
    }
    if (label.equals(Primitive.WRITE_LOCK.label())) {
      return exclusive(file, ShmReadWriteLock.open(file, NAME).writeLock());
    }
    if (label.equals(Primitive.SEMAPHORE.label())) {
      return borrowing(file, ShmSemaphore.open(file, NAME, 1));
    }
    return exclusive(file, ShmLock.open(file, NAME, Algorithm.valueOf(label)));
  }

  @Override
  public void close() {
    file.close();
  }

  private static JavaLock exclusive(ShmFile file, ShmLock lock) {
    return new InShmFile(file) {
      @Override
      public void lock() {
        lock.lock();
      }

      @Override
      public void unlock() {
        lock.unlock();
      }
    };
  }

  private static JavaLock shared(ShmFile file, Lock readLock) {
    return new InShmFile(file) {
      @Override
      public void lock() {
        readLock.lock();
      }

      @Override
      public void unlock() {
        readLock.unlock();
      }

      @Override
      public boolean isShared() {
        return true;
      }
    };
  }

  private static JavaLock borrowing(ShmFile file, ShmSemaphore semaphore) {
    return new InShmFile(file) {
      @Override
      public void lock() throws InterruptedIOException {
        try {
          semaphore.acquire();
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw new InterruptedIOException("Interrupted while waiting for " + semaphore + ".");
        }
      }

      @Override
      public void unlock() {
        semaphore.release();
      }
    };
  }
}
