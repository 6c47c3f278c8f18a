package io.shmlock.bench.ipc;

import java.time.Duration;
import java.util.List;
import java.util.Set;

/**
 * What to measure, and for how long.
 *
 * @param capacity the messages that each of our rings holds; Agrona's get as much memory
 */
public record IpcSettings(
    Set<Case> cases, List<Transport> transports, int capacity, int rounds, Duration roundLength) {
  /** The experiments. */
  public enum Case {
    /** One message in flight: the time until its answer is back. */
    LATENCY,
    /** Messages a second in one direction. */
    THROUGHPUT
  }
}
