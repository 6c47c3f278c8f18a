package io.shmlock.bench.ipc;

/** A way to pass messages between processes. */
public enum Transport {
  /** No message, only a number in one cache line: the floor for a round trip. */
  CACHE_LINE("cache-line"),
  CHANNEL("channel"),
  ONE_TO_ONE("OneToOneRingBuffer"),
  QUEUE("queue"),
  MANY_TO_ONE("ManyToOneRingBuffer"),
  /** A Unix domain socket whose reader sleeps in the kernel, as is usual. */
  SOCKET("socket"),
  /** The same with a reader that spins, as those of the rings do. */
  POLLED_SOCKET("polled-socket");

  private final String label;

  Transport(String label) {
    this.label = label;
  }

  /** Returns its name in results and on command lines. */
  public String label() {
    return label;
  }

  boolean isOurs() {
    return this == CHANNEL || this == QUEUE;
  }

  /** Whether its throughput is measured too. */
  boolean isRing() {
    return isOurs() || this == ONE_TO_ONE || this == MANY_TO_ONE;
  }
}
