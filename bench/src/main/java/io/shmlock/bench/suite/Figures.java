package io.shmlock.bench.suite;

import io.shmlock.bench.report.Report;
import io.shmlock.bench.subject.JavaLock;
import io.shmlock.bench.workload.Variant;
import io.shmlock.locks.Algorithm;
import java.util.Map;

/** Looks up the figures that decide the claims. One whose experiment was left out is NaN. */
record Figures(Report report) {
  double latency(Algorithm algorithm) {
    return report.figure(
        "slots",
        "medianNanos",
        Map.of("subject", algorithm.name(), "slots", JavaLock.DEFAULT_SLOTS));
  }

  double lead(Algorithm first, Algorithm second, Section section, int processes) {
    return rate(first.name(), section, processes) / rate(second.name(), section, processes);
  }

  double rate(String subject, Section section, int processes) {
    return report.figure(
        "locks",
        "medianPerSecond",
        Map.of("section", section.label(), "subject", subject, "processes", processes));
  }

  double rate(Variant variant, int processes) {
    return report.figure(
        "workloads",
        "medianPerSecond",
        Map.of("workload", variant.workload(), "subject", variant.label(), "processes", processes));
  }

  double gain(Variant variant) {
    return rate(variant, 2) / rate(variant, 1);
  }

  double time(Algorithm algorithm, int processors) {
    return simulated("simulated", "simulatedNanos", algorithm.name(), processors);
  }

  double traffic(Algorithm algorithm, int processors) {
    return simulated("simulated", "transactions", algorithm.name(), processors);
  }

  double counterTime(Variant counter) {
    return simulated("simulatedCounters", "simulatedNanos", counter.label(), 256);
  }

  private double simulated(String tableKey, String column, String subject, int processors) {
    return report.figure(tableKey, column, Map.of("subject", subject, "processors", processors));
  }
}
