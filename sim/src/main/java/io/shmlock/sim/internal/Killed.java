package io.shmlock.sim.internal;

/** Unwinds a dead process's thread. Every further step that it tries throws another. */
final class Killed extends Error {
  private static final long serialVersionUID = 1;

  Killed() {
    super("The simulated process is dead.", null, false, false);
  }
}
