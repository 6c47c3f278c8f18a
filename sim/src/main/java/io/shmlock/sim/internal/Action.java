package io.shmlock.sim.internal;

/** What a schedule can do at a point, other than let things take their course. */
enum Action {
  /** Of several processes that are ready, run another than the one that has been so longest. */
  PICK("pick", 0),
  PREEMPT("switch", 0),
  KILL("kill", 0),
  /** The proof comes later than a lock's default patience ends. */
  KILL_LATE("killLate", 150_000_000),
  PAUSE("pause", 2_000_000),
  PAUSE_LONG("pauseLong", 350_000_000);

  final String word;
  final long nanos;

  Action(String word, long nanos) {
    this.word = word;
    this.nanos = nanos;
  }

  boolean kills() {
    return this == KILL || this == KILL_LATE;
  }

  boolean pauses() {
    return this == PAUSE || this == PAUSE_LONG;
  }
}
