package io.shmlock.sim.internal.coherent;

import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntConsumer;

/*
 * State in a cache   Here                              A load   A store
 * -----------------  --------------------------------  -------  -----------------------------
 * Modified           the only holder                   hits     hits
 * Exclusive          the only holder                   hits     hits, and silently modifies
 * Shared             one of several holders            hits     misses, invalidates the rest
 * Invalid            no holder                         misses   misses, invalidates all
 *
 * Nothing is evicted, so nothing is written back, and the first two need not be told apart.
 */

/** The MESI directory: who holds each line, and until when the line is busy. */
final class Caches {
  /** What an instruction needs of a line. */
  enum Access {
    READ,
    WRITE
  }

  /** One line's entry. */
  static final class Line {
    private final BitSet holders = new BitSet();
    private long busyUntilNanos;

    boolean hits(int processor, Access access) {
      return holders.get(processor) && (access == Access.READ || holders.cardinality() == 1);
    }

    /** Queues a request, and returns when it will have been served. */
    long reserve(long nowNanos) {
      busyUntilNanos = Math.max(busyUntilNanos, nowNanos) + Multiprocessor.MISS_NANOS;
      return busyUntilNanos;
    }
  }

  private final Map<Long, Line> lines = new HashMap<>();
  private final IntConsumer demoted;
  private long readMisses;
  private long writeMisses;
  private long invalidations;

  /** Tells {@code demoted} of each processor that loses a line, or the right to write it. */
  Caches(IntConsumer demoted) {
    this.demoted = demoted;
  }

  Line lineAt(long offset) {
    return lines.computeIfAbsent(offset / Multiprocessor.LINE_BYTES, number -> new Line());
  }

  void serveMiss(Line line, int processor, Access access) {
    BitSet holders = line.holders;
    if (access == Access.READ) {
      readMisses++;
      if (holders.cardinality() == 1) {
        demoted.accept(holders.nextSetBit(0));
      }
    } else {
      writeMisses++;
      holders.clear(processor);
      invalidations += holders.cardinality();
      holders.stream().forEach(demoted);
      holders.clear();
    }
    holders.set(processor);
  }

  Traffic traffic() {
    return new Traffic(readMisses, writeMisses, invalidations);
  }
}
