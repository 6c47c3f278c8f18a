package io.shmlock.bench.jmh;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** The JDK's lock, which works within one process only: the cost that users are used to. */
public class ReentrantLockBenchmark extends LockPaths {
  private final ReentrantLock lock = new ReentrantLock();

  @Override
  protected Lock subject() {
    return lock;
  }
}
