package io.shmlock.bench.measure;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class TimelineTest {
  private static final Duration WINDOW = Duration.ofMillis(200);

  private final Timeline timeline = new Timeline();

  @Test
  void rateLeavesOutWhatHappenedBeforeTheFirstSample() {
    sample(1000, 500, 0);
    sample(1500, 600, 50);
    assertThat(timeline.operationsPerSecond()).isEqualTo(300);
  }

  @Test
  void findsAnUnfairStretchThatTheTotalsAndFixedWindowsHide() {
    sample(0, 0, 0);
    sample(100, 10, 40);
    sample(200, 50, 50);
    sample(300, 90, 60);
    sample(400, 100, 100);
    assertThat(timeline.worstFairness(WINDOW)).isEqualTo(0.25);
  }

  @Test
  void jitterDoesNotLengthenAWindow() {
    sample(0, 0, 0);
    sample(100, 10, 5);
    sample(199, 20, 10);
    sample(300, 30, 25);
    assertThat(timeline.worstFairness(WINDOW)).isEqualTo(0.5);
  }

  @Test
  void aWindowWithoutProgressIsNotFair() {
    sample(0, 7, 7);
    sample(200, 7, 7);
    assertThat(timeline.worstFairness(WINDOW)).isZero();
  }

  @Test
  void aRoundShorterThanTheWindowHasNoFairness() {
    sample(0, 0, 0);
    sample(50, 5, 5);
    assertThat(timeline.worstFairness(WINDOW)).isNaN();
  }

  private void sample(long millis, long... counts) {
    timeline.add(Duration.ofMillis(millis).toNanos(), counts);
  }
}
