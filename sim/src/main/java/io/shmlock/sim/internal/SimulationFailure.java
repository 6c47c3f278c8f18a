package io.shmlock.sim.internal;

/** A run that broke a scenario's check, threw, or never ended. The message holds its trace. */
public final class SimulationFailure extends AssertionError {
  private static final long serialVersionUID = 1;

  private final String schedule;

  /** Describes the run that {@code schedule} replays. */
  public SimulationFailure(String message, String schedule, Throwable cause) {
    super(message, cause);
    this.schedule = schedule;
  }

  /** Returns the argument for {@link Simulator#replay}. */
  public String schedule() {
    return schedule;
  }
}
