package io.shmlock.sim.internal;

/**
 * One decision of a schedule.
 *
 * @param point the index of the {@link Point} in the run
 * @param process the index of the process that is switched to, killed or paused
 */
record Deviation(int point, Action action, int process) {
  static Deviation parse(String text) {
    String[] parts = text.split(":", -1);
    for (Action action : Action.values()) {
      if (text.matches("\\d{1,9}:" + action.word + ":\\d{1,2}")) {
        return new Deviation(Integer.parseInt(parts[0]), action, Integer.parseInt(parts[2]));
      }
    }
    throw new IllegalArgumentException(
        "Cannot read \"" + text + "\" as part of a schedule. Copy the one that a failure printed.");
  }

  @Override
  public String toString() {
    return point + ":" + action.word + ":" + process;
  }
}
