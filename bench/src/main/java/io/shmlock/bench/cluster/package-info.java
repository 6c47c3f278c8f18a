/** The lock across hosts beside Curator's own, on a ZooKeeper server on loopback. */
@NullMarked
package io.shmlock.bench.cluster;

import org.jspecify.annotations.NullMarked;
