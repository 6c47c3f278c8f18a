/** Messages and shared state that no kill can lose or tear. */
module io.shmlock.ipc {
  requires transitive io.shmlock.shm;
  requires io.shmlock.locks;

  exports io.shmlock.ipc;
}
