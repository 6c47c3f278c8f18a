package io.shmlock.sim.internal;

import org.jspecify.annotations.Nullable;

/** Decides a run's course. */
@FunctionalInterface
interface Chooser {
  /** What to do at the point, or null for the default. */
  @Nullable Deviation choose(Point point);
}
