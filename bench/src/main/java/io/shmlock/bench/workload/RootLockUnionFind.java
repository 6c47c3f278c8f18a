package io.shmlock.bench.workload;

import io.shmlock.locks.ShmLock;
import io.shmlock.shm.ShmFile;
import java.util.Arrays;

/** A union locks the root that it hangs below the other. The roots share a fixed set of locks. */
final class RootLockUnionFind extends UnionFind {
  private static final int STRIPES = 256;

  private final ShmLock[] locks = new ShmLock[STRIPES];

  RootLockUnionFind(ShmFile file) {
    super(file);
    Arrays.setAll(locks, stripe -> ShmLock.open(file, "root-" + stripe));
  }

  @Override
  void union(int first, int second) {
    while (true) {
      int firstRoot = find(first);
      int secondRoot = find(second);
      if (firstRoot == secondRoot || linkUnderLock(firstRoot, secondRoot)) {
        return;
      }
    }
  }

  private boolean linkUnderLock(int firstRoot, int secondRoot) {
    int greater = Math.max(firstRoot, secondRoot);
    ShmLock lock = locks[greater % STRIPES];
    lock.lock();
    try {
      boolean stillRoot = parentOf(greater) == greater;
      if (stillRoot) {
        link(firstRoot, secondRoot);
      }
      return stillRoot;
    } finally {
      lock.unlock();
    }
  }
}
