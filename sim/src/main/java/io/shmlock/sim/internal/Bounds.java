package io.shmlock.sim.internal;

/**
 * The most disturbances of each kind in one run. Each can strike at any step of any process.
 *
 * @param preemptions switches away from a process that could go on. If the other is waiting, the
 *     clock jumps to the end of its wait; if it is paused, it resumes
 * @param kills deaths, each tried with proof at once and with proof after 150 ms
 * @param pauses stops, each tried for 2 ms and for 350 ms
 */
public record Bounds(int preemptions, int kills, int pauses) {
  /** Leaves only the choice of who goes next when a process waits or ends. */
  public static final Bounds NONE = new Bounds(0, 0, 0);

  /** Returns a copy with that many preemptions. */
  public Bounds withPreemptions(int count) {
    return new Bounds(count, kills, pauses);
  }

  /** Returns a copy with that many kills. */
  public Bounds withKills(int count) {
    return new Bounds(preemptions, count, pauses);
  }

  /** Returns a copy with that many pauses. */
  public Bounds withPauses(int count) {
    return new Bounds(preemptions, kills, count);
  }
}
