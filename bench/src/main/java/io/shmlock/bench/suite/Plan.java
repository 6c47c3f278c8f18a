package io.shmlock.bench.suite;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * The sizes at which the experiments run.
 *
 * @param processes the numbers of contending processes, in rising order
 * @param rounds how often each figure is measured
 * @param roundLength the length of one round
 * @param heapMebibytes the heaps of the holders that are killed
 * @param simulationLength how many times longer than the shortest each simulated run is
 */
public record Plan(
    List<Integer> processes,
    int rounds,
    Duration roundLength,
    List<Integer> heapMebibytes,
    int simulationLength) {

  /** The most processes that can share a file with the parent that checks it. */
  public static final int MAX_PROCESSES = 1023;

  public static Plan full() {
    return new Plan(
        timesCores(1, 2, 4, 8), 3, Duration.ofMillis(400), List.of(64, 256, 1024, 2048), 4);
  }

  public static Plan quick() {
    return new Plan(timesCores(1, 4), 1, Duration.ofMillis(100), List.of(64, 512, 2048), 1);
  }

  public Plan withProcesses(List<Integer> counts) {
    return new Plan(
        counts.stream().sorted().toList(), rounds, roundLength, heapMebibytes, simulationLength);
  }

  int mostProcesses() {
    return Collections.max(processes);
  }

  /** Returns one and two processes, and then those multiples of the cores. */
  private static List<Integer> timesCores(Integer... multiples) {
    int cores = Runtime.getRuntime().availableProcessors();
    return Stream.concat(Stream.of(1, 2), Stream.of(multiples).map(times -> times * cores))
        .map(count -> Math.min(count, MAX_PROCESSES))
        .distinct()
        .sorted()
        .toList();
  }
}
