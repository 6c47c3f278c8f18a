package io.shmlock.sim.internal;

/** What the processes of a simulation do, and what must hold. */
@FunctionalInterface
public interface Scenario {
  /**
   * Makes the processes of one run. It is called afresh for every schedule, and must keep nothing
   * from one call to the next. What it does itself, such as opening objects, is not disturbed.
   */
  void setUp(World world) throws Exception;
}
