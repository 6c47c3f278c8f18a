package io.shmlock.locks.internal;

import io.shmlock.shm.internal.Member;
import io.shmlock.shm.internal.Wait;

/*
 * A kill leaves nothing beyond what SpinLock lists.
 */

/** Test-and-test-and-set: read, from the cache, until the lock looks free; only then write. */
final class TtasLock extends SpinLock {
  private static final long READ_NANOS = 2_000;

  TtasLock(Member member, long body, OwnerWord owner) {
    super(member, body, owner);
  }

  @Override
  boolean tryAtOnce() {
    return OwnerWord.isFree(owner.read()) && testAndSet();
  }

  @Override
  boolean spin(Wait wait, Tuning tuning) {
    do {
      long word = owner.read();
      if (!OwnerWord.isFree(word)) {
        wait.spinWhile(owner.offset(), word, READ_NANOS);
      } else if (owner.take(word)) {
        return true;
      }
    } while (maySpin(wait));
    return false;
  }
}
