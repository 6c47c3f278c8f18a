package io.shmlock.bench.simulated;

import io.shmlock.sim.internal.coherent.Multiprocessor;
import io.shmlock.sim.internal.coherent.Processor;
import io.shmlock.sim.internal.coherent.Traffic;
import java.util.Arrays;

/**
 * The measured stretch of a simulated run, after a warm-up. Each of the two lasts for some
 * operations per processor, or, since traffic is what takes time to simulate, until it has used up
 * an allowance of traffic.
 */
final class Window {
  private static final int LEAST_OPERATIONS = 8;
  private static final int OPERATIONS_PER_PROCESSOR = 4;
  private static final int TRANSACTIONS_PER_PROCESSOR = 60;

  /** Small machines are cheap to simulate, and run as long as one of this size. */
  private static final int SMALL_MACHINE = 32;

  private enum Phase {
    WARMING,
    MEASURING,
    OVER
  }

  private final Multiprocessor machine;
  private final long scale;
  private final long[] served;
  private Phase phase = Phase.WARMING;
  private Traffic trafficAtStart;
  private Traffic traffic;
  private long startNanos;
  private long elapsedNanos;
  private long operations;

  /** Makes both stretches {@code length} times as long as the shortest. */
  Window(Multiprocessor machine, int length) {
    this.machine = machine;
    served = new long[machine.processors().size()];
    scale = (long) length * Math.max(SMALL_MACHINE, served.length);
    trafficAtStart = machine.traffic();
    traffic = trafficAtStart;
  }

  /** Counts an operation that a processor has just finished. */
  void count(int index, Processor processor) {
    if (phase == Phase.OVER) {
      return;
    }
    operations++;
    served[index]++;
    traffic = machine.traffic().since(trafficAtStart);
    elapsedNanos = processor.nowNanos() - startNanos;
    if (!isLongEnough()) {
      return;
    }
    if (phase == Phase.MEASURING) {
      phase = Phase.OVER;
      return;
    }
    phase = Phase.MEASURING;
    trafficAtStart = machine.traffic();
    startNanos = processor.nowNanos();
    operations = 0;
    Arrays.fill(served, 0);
  }

  boolean isOver() {
    return phase == Phase.OVER;
  }

  long operations() {
    return operations;
  }

  double transactionsEach() {
    return (double) traffic.transactions() / operations;
  }

  double invalidationsEach() {
    return (double) traffic.invalidations() / operations;
  }

  double nanosEach() {
    return (double) elapsedNanos / operations;
  }

  /** Returns the share of the processors that finished an operation. */
  double servedShare() {
    return (double) Arrays.stream(served).filter(count -> count > 0).count() / served.length;
  }

  private boolean isLongEnough() {
    return operations >= scale * OPERATIONS_PER_PROCESSOR
        || (operations >= LEAST_OPERATIONS
            && traffic.transactions() >= scale * TRANSACTIONS_PER_PROCESSOR);
  }
}
