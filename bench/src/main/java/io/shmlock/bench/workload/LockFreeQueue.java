package io.shmlock.bench.workload;

import io.shmlock.shm.ShmFile;

/** Michael and Scott's lock-free queue. Every change of a pointer raises its version. */
final class LockFreeQueue extends LinkedQueue {
  private static final long VERSION = 1L << Integer.SIZE;

  LockFreeQueue(ShmFile file, int workers) {
    super(file, workers);
  }

  @Override
  void enqueue(long node) {
    words.putLongRelease(node + NEXT, successor(words.getLong(node + NEXT), NO_NODE));
    while (true) {
      long tail = words.getLongVolatile(TAIL);
      long next = words.getLongVolatile(nodeOf(tail) + NEXT);
      if (tail != words.getLongVolatile(TAIL)) {
        continue;
      }
      if (nodeOf(next) != NO_NODE) {
        swing(TAIL, tail, nodeOf(next));
      } else if (swing(nodeOf(tail) + NEXT, next, node)) {
        swing(TAIL, tail, node);
        return;
      }
    }
  }

  @Override
  long dequeue() {
    while (true) {
      long head = words.getLongVolatile(HEAD);
      long tail = words.getLongVolatile(TAIL);
      long first = nodeOf(words.getLongVolatile(nodeOf(head) + NEXT));
      if (head != words.getLongVolatile(HEAD)) {
        continue;
      }
      Checks.require(first != NO_NODE, "the queue ran empty");
      if (nodeOf(head) == nodeOf(tail)) {
        swing(TAIL, tail, first);
        continue;
      }
      long item = words.getLong(first + ITEM); // After the swing another may reuse the node.
      if (swing(HEAD, head, first)) {
        words.putLong(nodeOf(head) + ITEM, item);
        return nodeOf(head);
      }
    }
  }

  private boolean swing(long offset, long pointer, long node) {
    return words.compareAndSetLong(offset, pointer, successor(pointer, node));
  }

  private static long successor(long pointer, long node) {
    return (pointer & -VERSION) + VERSION + node;
  }
}
