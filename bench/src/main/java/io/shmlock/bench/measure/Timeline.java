package io.shmlock.bench.measure;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.IntStream;

/** Every worker's running count of operations, sampled at about equal intervals. */
public final class Timeline {
  private final List<Long> timesNanos = new ArrayList<>();
  private final List<long[]> counts = new ArrayList<>();

  /** Adds a sample, which must be later than the last. */
  public void add(long timeNanos, long... countPerWorker) {
    timesNanos.add(timeNanos);
    counts.add(countPerWorker.clone());
  }

  /** Returns the time from the first sample to the last. */
  public long elapsedNanos() {
    return nanosBetween(0, last());
  }

  /** Returns the rate of all workers together, from the first sample to the last. */
  public double operationsPerSecond() {
    return progress(0, last()).getSum() * 1e9 / elapsedNanos();
  }

  /**
   * Slides a window over the samples and returns the worst ratio of the least-served worker's
   * operations to the most-served one's. A window in which nobody moved counts as 0. The result is
   * NaN if no window fits.
   */
  public double worstFairness(Duration window) {
    // Sampling jitter must not stretch a window by a whole interval, because longer windows look
    // fairer.
    long shortestNanos = window.toNanos() - elapsedNanos() / Math.max(1, last()) / 2;
    double worst = Double.NaN;
    int from = 0;
    int to = 1;
    while (to <= last()) {
      if (to == from || nanosBetween(from, to) < shortestNanos) {
        to++;
      } else {
        LongSummaryStatistics served = progress(from, to);
        double fairness = (double) served.getMin() / Math.max(1, served.getMax());
        worst = Double.isNaN(worst) ? fairness : Math.min(worst, fairness);
        from++;
      }
    }
    return worst;
  }

  private int last() {
    return counts.size() - 1;
  }

  private long nanosBetween(int from, int to) {
    return timesNanos.get(to) - timesNanos.get(from);
  }

  private LongSummaryStatistics progress(int from, int to) {
    long[] before = counts.get(from);
    long[] after = counts.get(to);
    return IntStream.range(0, before.length)
        .mapToLong(worker -> after[worker] - before[worker])
        .summaryStatistics();
  }
}
