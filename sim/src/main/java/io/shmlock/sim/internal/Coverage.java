package io.shmlock.sim.internal;

import java.util.Locale;

/**
 * How much a search has checked.
 *
 * @param schedules the runs, each from start to finish
 * @param steps the shared accesses, clock readings and waits in them
 * @param states the distinct contents of the shared memory, counted per search
 * @param killSchedules the runs in which the search killed a process
 * @param pauseSchedules the runs in which it paused one
 */
public record Coverage(
    long schedules, long steps, long states, long killSchedules, long pauseSchedules) {
  /** Nothing checked. */
  public static final Coverage NONE = new Coverage(0, 0, 0, 0, 0);

  /** Returns the sum of both. */
  public Coverage plus(Coverage other) {
    return new Coverage(
        schedules + other.schedules,
        steps + other.steps,
        states + other.states,
        killSchedules + other.killSchedules,
        pauseSchedules + other.pauseSchedules);
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%,d schedules (%,d with kills, %,d with pauses), %,d steps, %,d states",
        schedules,
        killSchedules,
        pauseSchedules,
        steps,
        states);
  }
}
