package io.shmlock.bench.measure;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class StatisticsTest {
  @Test
  void medianIgnoresOrderAndOutliers() {
    assertThat(Statistics.median(List.of(900, 1, 2), Integer::doubleValue)).isEqualTo(2);
  }

  @Test
  void medianOfAnEvenCountLiesBetweenTheMiddleTwo() {
    assertThat(Statistics.median(List.of(4, 1, 900, 2), Integer::doubleValue)).isEqualTo(3);
  }
}
