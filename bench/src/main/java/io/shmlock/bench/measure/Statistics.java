package io.shmlock.bench.measure;

import java.util.Collection;
import java.util.function.ToDoubleFunction;

/** Summaries of a handful of repeated measurements. */
public final class Statistics {
  private Statistics() {}

  /** Returns the middle figure, or the mean of the middle two. */
  public static <T> double median(Collection<T> samples, ToDoubleFunction<T> figure) {
    double[] sorted = sorted(samples, figure);
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }

  /** Returns the least figure, or NaN if any is NaN. */
  public static <T> double min(Collection<T> samples, ToDoubleFunction<T> figure) {
    return samples.stream().mapToDouble(figure).min().orElseThrow();
  }

  /** Returns the greatest figure, or NaN if any is NaN. */
  public static <T> double max(Collection<T> samples, ToDoubleFunction<T> figure) {
    return samples.stream().mapToDouble(figure).max().orElseThrow();
  }

  private static <T> double[] sorted(Collection<T> samples, ToDoubleFunction<T> figure) {
    if (samples.isEmpty()) {
      throw new IllegalArgumentException("Cannot take the median of no samples.");
    }
    return samples.stream().mapToDouble(figure).sorted().toArray();
  }
}
