package io.shmlock.sim.internal;

/**
 * Runs a scenario under many schedules, and throws {@link SimulationFailure} at the first that
 * fails.
 *
 * <pre>{@code
 * Simulator.of(world -> {
 *   for (String name : List.of("A", "B")) {
 *     SimProcess process = world.process(name);
 *     ShmLock lock = ShmLock.open(process.file(), "lock");
 *     process.start(() -> {
 *       lock.lock();
 *       process.work(1_000);
 *       lock.unlock();
 *     });
 *   }
 * }).explore(Bounds.NONE.withKills(2));
 * }</pre>
 *
 * <p>The system property {@code sim.deep} makes every search deep, and {@code sim.seed} changes the
 * seed. Instances are immutable.
 */
public final class Simulator {
  private static final int QUICK_FAN_OUT = 1;
  private static final int DEEP_RANDOM_FACTOR = 50;

  private final Scenario scenario;
  private final long seed;
  private final int fanOut;

  private Simulator(Scenario scenario, long seed, int fanOut) {
    this.scenario = scenario;
    this.seed = seed;
    this.fanOut = fanOut;
  }

  /** Returns a simulator with the seed and depth that the system properties ask for. */
  public static Simulator of(Scenario scenario) {
    Simulator quick = new Simulator(scenario, Long.getLong("sim.seed", 1), QUICK_FAN_OUT);
    return Boolean.getBoolean("sim.deep") ? quick.deep() : quick;
  }

  /** Returns a copy whose searches are deep whatever the system properties say. */
  public Simulator deep() {
    return new Simulator(scenario, seed, Integer.MAX_VALUE);
  }

  /** Returns a copy with that seed. */
  public Simulator withSeed(long newSeed) {
    return new Simulator(scenario, newSeed, fanOut);
  }

  /** Returns whether searches are deep. */
  public boolean isDeep() {
    return fanOut != QUICK_FAN_OUT;
  }

  /**
   * Tries the schedules within the bounds. A deep search tries them all. A quick one tries every
   * single disturbance at every step, and follows each with further ones chosen by the seed.
   */
  public Coverage explore(Bounds bounds) {
    try (Search search = new Search(scenario, seed)) {
      return search.systematic(bounds, fanOut);
    }
  }

  /** Tries that many random schedules within the bounds, or 50 times as many if deep. */
  public Coverage random(int runs, Bounds bounds) {
    try (Search search = new Search(scenario, seed)) {
      return search.random(bounds, isDeep() ? (long) runs * DEEP_RANDOM_FACTOR : runs);
    }
  }

  /** Explores two kills, one pause and two preemptions in turn, then all kinds at random. */
  public Coverage exploreAll() {
    return explore(Bounds.NONE.withKills(2))
        .plus(explore(Bounds.NONE.withPauses(1)))
        .plus(explore(Bounds.NONE.withPreemptions(2)))
        .plus(random(100, new Bounds(20, 2, 2)));
  }

  /** Runs the default schedule alone, for scenarios that script their own kills and stops. */
  public Coverage runUndisturbed() {
    return random(0, Bounds.NONE);
  }

  /** Runs the one schedule that a failure named, and returns the trace if it now passes. */
  public String replay(String schedule) {
    try (Search search = new Search(scenario, seed)) {
      return search.replay(Schedule.parse(schedule));
    }
  }
}
