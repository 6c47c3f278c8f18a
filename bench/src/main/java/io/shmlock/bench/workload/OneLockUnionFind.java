package io.shmlock.bench.workload;

import io.shmlock.locks.ShmLock;
import io.shmlock.shm.ShmFile;

/** Every operation takes the same lock. */
final class OneLockUnionFind extends UnionFind {
  private final ShmLock lock;

  OneLockUnionFind(ShmFile file) {
    super(file);
    lock = ShmLock.open(file, "lock");
  }

  @Override
  int find(int element) {
    lock.lock();
    try {
      return super.find(element);
    } finally {
      lock.unlock();
    }
  }

  @Override
  void union(int first, int second) {
    lock.lock();
    try {
      link(super.find(first), super.find(second));
    } finally {
      lock.unlock();
    }
  }
}
