package io.shmlock.bench.workload;

import io.shmlock.bench.BenchmarkException;
import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;

/**
 * The evidence that a workload lost and invented nothing. Each worker adds a hash of what it puts
 * in to a sum of its own, and subtracts a hash of what it takes out.
 */
final class Checks {
  /** The distance between words that different processes write. */
  static final long LINE = 128;

  private final ShmRegion sums;

  Checks(ShmFile file, int workers) {
    sums = file.region("sums", workers * LINE);
  }

  /** The finaliser of SplitMix64, after its increment. */
  static long hash(long value) {
    long mixed = value + 0x9E3779B97F4A7C15L;
    mixed = (mixed ^ (mixed >>> 30)) * 0xBF58476D1CE4E5B9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94D049BB133111EBL;
    return mixed ^ (mixed >>> 31);
  }

  /** Returns a random number that belongs to one operation of one worker. */
  static long random(int worker, long number) {
    return hash(((long) worker << 48) + number);
  }

  static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new BenchmarkException("A workload failed its check: " + otherwise + ".");
    }
  }

  void put(int worker, long value) {
    sums.putLong(worker * LINE, sums.getLong(worker * LINE) + hash(value));
  }

  void took(int worker, long value) {
    sums.putLong(worker * LINE, sums.getLong(worker * LINE) - hash(value));
  }

  void requireBalance() {
    long total = 0;
    for (long offset = 0; offset < sums.size(); offset += LINE) {
      total += sums.getLong(offset);
    }
    require(total == 0, "an item was lost, changed or handed out twice");
  }
}
