package io.shmlock.bench.subject;

import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;

/** Peterson's lock for processes 0 and 1: loads, stores and a fence. It survives no crash. */
final class PetersonLock extends InShmFile {
  private static final long LINE = 128;
  private static final long YIELDER = 2 * LINE;

  private final ShmRegion words;
  private final long self;
  private final long ownFlag;
  private final long otherFlag;

  PetersonLock(ShmFile file, int self) {
    super(file);
    this.self = self;
    words = file.region("peterson", YIELDER + LINE);
    ownFlag = self * LINE;
    otherFlag = LINE - ownFlag;
  }

  @Override
  public void lock() {
    words.putLongVolatile(ownFlag, 1);
    words.putLongVolatile(YIELDER, self);
    while (words.getLongVolatile(otherFlag) != 0 && words.getLongVolatile(YIELDER) == self) {
      Thread.onSpinWait();
    }
  }

  @Override
  public void unlock() {
    words.putLongRelease(ownFlag, 0);
  }
}
