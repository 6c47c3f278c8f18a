/** One lock across hosts, on Apache ZooKeeper. ZooKeeper's jars belong on the class path. */
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module io.shmlock.cluster {
  requires transitive curator.client;
  requires transitive curator.framework;
  requires transitive io.shmlock.shm;
  requires io.shmlock.locks;

  exports io.shmlock.cluster;
}
