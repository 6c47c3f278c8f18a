package io.shmlock.sim.internal;

/** Unwinds a dead process's thread. Every further step that it tries throws another. */
public final class Killed extends Error {
  private static final long serialVersionUID = 1;

  /** Makes one without a stack trace. */
  public Killed() {
    super("The simulated process is dead.", null, false, false);
  }
}
