package io.shmlock.bench.measure;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WaitHistogramTest {
  private final WaitHistogram histogram = new WaitHistogram();

  @ParameterizedTest
  @ValueSource(longs = {0, 1, 31, 32, 63, 64, 65, 1023, 1024, 123_456_789, 1L << 62})
  void roundsUpByAtMostOnePartIn32(long nanos) {
    histogram.add(WaitHistogram.bucketOf(nanos), 1);
    assertThat(histogram.percentileNanos(100)).isBetween(nanos, nanos + nanos / 32);
  }

  @Test
  void percentilesCountTheWaitsOfMergedHistograms() {
    WaitHistogram slow = new WaitHistogram();
    slow.add(WaitHistogram.bucketOf(60), 1);
    histogram.add(WaitHistogram.bucketOf(20), 99);
    histogram.addAll(slow);
    assertThat(histogram.percentileNanos(99)).isEqualTo(20);
    assertThat(histogram.percentileNanos(99.9)).isEqualTo(60);
  }
}
