package io.shmlock.bench.workload;

import io.shmlock.locks.ShmLock;
import io.shmlock.shm.ShmFile;

/** Michael and Scott's two-lock queue. With one name for both locks it is the one-lock queue. */
final class LockedQueue extends LinkedQueue {
  private final ShmLock headLock;
  private final ShmLock tailLock;

  LockedQueue(ShmFile file, int workers, String headLockName, String tailLockName) {
    super(file, workers);
    headLock = ShmLock.open(file, headLockName);
    tailLock = ShmLock.open(file, tailLockName);
  }

  @Override
  void enqueue(long node) {
    words.putLong(node + NEXT, NO_NODE);
    tailLock.lock();
    try {
      // Pairs with the acquire in dequeue, which may hold the other lock.
      words.putLongRelease(words.getLong(TAIL) + NEXT, node);
      words.putLong(TAIL, node);
    } finally {
      tailLock.unlock();
    }
  }

  @Override
  long dequeue() {
    headLock.lock();
    try {
      long dummy = words.getLong(HEAD);
      long first = words.getLongAcquire(dummy + NEXT);
      Checks.require(first != NO_NODE, "the queue ran empty");
      words.putLong(dummy + ITEM, words.getLong(first + ITEM));
      words.putLong(HEAD, first);
      return dummy;
    } finally {
      headLock.unlock();
    }
  }
}
