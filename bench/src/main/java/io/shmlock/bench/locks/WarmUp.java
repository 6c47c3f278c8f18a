package io.shmlock.bench.locks;

import io.shmlock.bench.contention.Crew;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;

/**
 * Rounds that do not count: several short ones, so that the JIT also sees a round begin and end.
 */
final class WarmUp {
  private static final int ROUNDS = 3;
  private static final Duration ROUND_LENGTH = Duration.ofMillis(150);

  /** The kind of round that will be measured. */
  interface Exercise {
    void run(Crew crew, Duration length) throws IOException, InterruptedException;
  }

  private WarmUp() {}

  static void run(List<Crew> crews, Load load, Settings settings, Exercise exercise)
      throws IOException, InterruptedException {
    // With more JVMs than cores their compilers take turns, and need longer.
    int turns = Math.max(1, load.processes() / Runtime.getRuntime().availableProcessors());
    Duration length =
        Collections.min(List.of(ROUND_LENGTH, settings.roundLength())).multipliedBy(turns);
    for (Crew crew : crews) {
      for (int round = 0; round < (crew.subject().isNative() ? 1 : ROUNDS); round++) {
        exercise.run(crew, length);
      }
    }
  }
}
