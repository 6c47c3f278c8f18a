/** A simulated machine that runs the real algorithms step by step. It has no API. */
module io.shmlock.sim {
  requires io.shmlock.shm;
}
