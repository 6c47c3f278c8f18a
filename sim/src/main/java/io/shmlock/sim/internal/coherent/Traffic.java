package io.shmlock.sim.internal.coherent;

/**
 * The coherence traffic of a {@link Multiprocessor}.
 *
 * @param readMisses loads of a line that the cache did not hold
 * @param writeMisses stores and atomic instructions on a line that it did not hold exclusively
 * @param invalidations copies that those removed from other caches
 */
public record Traffic(long readMisses, long writeMisses, long invalidations) {
  /** Returns the requests that crossed the interconnect. */
  public long transactions() {
    return readMisses + writeMisses;
  }

  /** Returns what was added after an earlier reading. */
  public Traffic since(Traffic earlier) {
    return new Traffic(
        readMisses - earlier.readMisses,
        writeMisses - earlier.writeMisses,
        invalidations - earlier.invalidations);
  }
}
