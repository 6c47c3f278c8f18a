package io.shmlock.bench.contention;

import io.shmlock.bench.measure.WaitHistogram;
import java.time.Duration;

/**
 * One measurement of everything.
 *
 * @param round a round that reading the clock did not slow
 * @param waits the times of a round that read it for every operation, which may be the same round
 */
public record Sample(Round round, WaitHistogram waits) {
  /** Below this rate, two readings of the clock are less than a hundredth of an operation. */
  private static final double CLOCK_MATTERS_PER_SECOND = 100_000;

  public double perSecond() {
    return round.timeline().operationsPerSecond();
  }

  /** Returns the least-served worker's operations over the most-served one's, in the round. */
  public double fairness() {
    return round.timeline().worstFairness(Duration.ofNanos(round.timeline().elapsedNanos()));
  }

  static boolean isSlowedByClock(Round timed) {
    return timed.timeline().operationsPerSecond() >= CLOCK_MATTERS_PER_SECOND;
  }
}
