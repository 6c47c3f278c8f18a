package io.shmlock.bench.jmh;

import java.util.concurrent.locks.Lock;
import org.openjdk.jmh.annotations.Benchmark;

/** The uncontended paths of any reentrant {@link Lock}. */
public abstract class LockPaths extends Defaults {
  private long counter;

  protected abstract Lock subject();

  @Benchmark
  public long lockAndUnlock() {
    Lock lock = subject();
    lock.lock();
    try {
      return ++counter;
    } finally {
      lock.unlock();
    }
  }

  @Benchmark
  public long tryLockAndUnlock() {
    Lock lock = subject();
    if (!lock.tryLock()) {
      throw new IllegalStateException("A free lock refused tryLock.");
    }
    try {
      return ++counter;
    } finally {
      lock.unlock();
    }
  }

  /** Two nested holds: what this costs beyond {@link #lockAndUnlock} is the price of re-entry. */
  @Benchmark
  public long lockTwiceAndUnlock() {
    Lock lock = subject();
    lock.lock();
    try {
      return lockAndUnlock();
    } finally {
      lock.unlock();
    }
  }
}
