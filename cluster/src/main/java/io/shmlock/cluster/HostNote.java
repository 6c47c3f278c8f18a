package io.shmlock.cluster;

import io.shmlock.shm.ShmRegion;

/**
 * What a holder of the host's lock leaves in the file for the next. Only that holder writes it.
 *
 * <p>A host has an id only while it may have a ticket, so that copies of an idle file, as in a
 * machine image, are different hosts.
 */
record HostNote(ShmRegion region) {
  static final long NONE = 0;

  private static final int HOST = 0;
  private static final int FINISHED = HOST + Long.BYTES;
  static final int BYTES = FINISHED + Long.BYTES;

  /** The id in the names of this host's tickets, or {@link #NONE}. */
  long host() {
    return region.getLongVolatile(HOST);
  }

  void setHost(long host) {
    region.putLongVolatile(HOST, host);
  }

  /** The last claim that ended in good order, whether or not ZooKeeper has heard of that. */
  long finished() {
    return region.getLongVolatile(FINISHED);
  }

  void setFinished(long claim) {
    region.putLongVolatile(FINISHED, claim);
  }
}
