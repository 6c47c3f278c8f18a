/** One lock across hosts, on Apache ZooKeeper: see {@link io.shmlock.cluster.ClusterLock}. */
@NullMarked
package io.shmlock.cluster;

import org.jspecify.annotations.NullMarked;
