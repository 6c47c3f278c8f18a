package io.shmlock.bench.contention;

/**
 * What a worker does between acquisitions: a chain of arithmetic in which each step needs the last,
 * so that neither a compiler nor the processor can shorten it.
 */
final class Work {
  private static final int TRIALS = 200;
  private static final int STEPS_PER_TRIAL = 100_000;

  private long state = 1;

  void perform(int steps) {
    long next = state;
    for (int step = 0; step < steps; step++) {
      next = (next ^ (next >>> 29)) * 0x9E3779B97F4A7C15L;
    }
    state = next;
  }

  /**
   * Returns the time of one step in the fastest of many trials, which is one that nothing
   * interrupted.
   */
  long picosPerStep() {
    long bestNanos = Long.MAX_VALUE;
    for (int trial = 0; trial < TRIALS; trial++) {
      long start = System.nanoTime();
      perform(STEPS_PER_TRIAL);
      bestNanos = Math.min(bestNanos, System.nanoTime() - start);
    }
    return bestNanos * 1000 / STEPS_PER_TRIAL;
  }
}
