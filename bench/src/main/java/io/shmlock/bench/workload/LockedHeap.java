package io.shmlock.bench.workload;

import io.shmlock.locks.Algorithm;
import io.shmlock.locks.ShmLock;
import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;

/**
 * A priority queue: a binary heap under one lock. As in an event simulation, an operation removes
 * the least key and then, in a second critical section, inserts one that is a little greater.
 */
final class LockedHeap implements Workload {
  private static final int KEYS = 2048;
  private static final int SIZE = 0; // The keys follow, from index 1.
  private static final long GREATEST_INCREMENT = 0xFFFF;

  private final ShmRegion heap;
  private final ShmLock lock;
  private final Checks checks;

  LockedHeap(ShmFile file, int workers, Algorithm algorithm) {
    heap = file.region("heap", (KEYS + 1L) * Long.BYTES);
    lock = ShmLock.open(file, "lock", algorithm);
    checks = new Checks(file, workers);
  }

  @Override
  public void prepare() {
    for (int key = 0; key < KEYS; key++) {
      insert(key);
      checks.put(0, key);
    }
  }

  @Override
  public void operate(int worker, long number) {
    long least = removeLeast();
    checks.took(worker, least);
    long later = least + (Checks.random(worker, number) & GREATEST_INCREMENT);
    checks.put(worker, later);
    insert(later);
  }

  @Override
  public void check(long[] operations) {
    Checks.require(get(SIZE) == KEYS, "the heap has changed its size");
    for (int index = 1; index <= KEYS; index++) {
      Checks.require(index == 1 || get(index / 2) <= get(index), "the heap is out of order");
      checks.took(0, get(index));
    }
    checks.requireBalance();
  }

  private void insert(long key) {
    lock.lock();
    try {
      long hole = get(SIZE) + 1;
      set(SIZE, hole);
      for (; hole > 1 && get(hole / 2) > key; hole /= 2) {
        set(hole, get(hole / 2));
      }
      set(hole, key);
    } finally {
      lock.unlock();
    }
  }

  private long removeLeast() {
    lock.lock();
    try {
      long least = get(1);
      long size = get(SIZE) - 1;
      set(SIZE, size);
      siftDown(get(size + 1), size);
      return least;
    } finally {
      lock.unlock();
    }
  }

  private void siftDown(long key, long size) {
    long hole = 1;
    for (long left = 2; left <= size; left = 2 * hole) {
      long child = left < size && get(left + 1) < get(left) ? left + 1 : left;
      if (get(child) >= key) {
        break;
      }
      set(hole, get(child));
      hole = child;
    }
    set(hole, key);
  }

  private long get(long index) {
    return heap.getLong(index * Long.BYTES);
  }

  private void set(long index, long value) {
    heap.putLong(index * Long.BYTES, value);
  }
}
