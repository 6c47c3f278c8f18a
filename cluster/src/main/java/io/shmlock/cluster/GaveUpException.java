package io.shmlock.cluster;

/** A wait ran out of time or was interrupted. A request that was sent may still take effect. */
final class GaveUpException extends Exception {
  private static final long serialVersionUID = 1L;

  GaveUpException() {
    super(null, null, false, false);
  }
}
