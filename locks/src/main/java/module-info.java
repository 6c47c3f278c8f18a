/** Crash-tolerant locks shared by the processes of one host. */
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module io.shmlock.locks {
  requires transitive io.shmlock.shm;
  requires transitive org.agrona;

  exports io.shmlock.locks;
}
