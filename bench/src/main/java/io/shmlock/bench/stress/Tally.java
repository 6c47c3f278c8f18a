package io.shmlock.bench.stress;

import java.time.Duration;
import java.util.Locale;

/**
 * What has happened so far in a trial.
 *
 * @param recoveries how often a holder found the lock abandoned
 */
public record Tally(Duration elapsed, long acquisitions, int kills, long recoveries, int stops) {
  public String describe() {
    return String.format(
        Locale.ROOT,
        "%d s: acquisitions %,d, kills %d, recoveries %d, stops %d",
        elapsed.toSeconds(),
        acquisitions,
        kills,
        recoveries,
        stops);
  }
}
