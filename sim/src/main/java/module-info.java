/** A simulated machine that runs the real algorithms step by step. */
module io.shmlock.sim {
  requires transitive io.shmlock.shm;

  exports io.shmlock.sim;
}
