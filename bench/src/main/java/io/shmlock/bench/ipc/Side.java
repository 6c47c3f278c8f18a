package io.shmlock.bench.ipc;

/** One of the two processes. */
enum Side {
  /** Opens first, begins each exchange, and reads the clock. */
  LEADER,
  FOLLOWER;

  Side other() {
    return this == LEADER ? FOLLOWER : LEADER;
  }
}
