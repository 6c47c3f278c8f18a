package io.shmlock.bench.suite;

import io.shmlock.bench.locks.Case;
import io.shmlock.bench.locks.LockBenchmark;
import io.shmlock.bench.locks.Settings;
import io.shmlock.bench.report.Progress;
import io.shmlock.bench.report.Report;
import io.shmlock.bench.simulated.SimulatedExperiment;
import io.shmlock.bench.subject.Peer;
import io.shmlock.locks.Algorithm;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The parts of the report, in the order in which they run. */
public enum Experiment {
  LOCKS(90, SectionsExperiment.METHOD),
  WORKLOADS(30, WorkloadsExperiment.METHOD),
  SLOTS(
      20,
      "One JVM for each algorithm and number of slots locks and unlocks alone, in alternating"
          + " rounds."),
  RECOVERY(
      15,
      "A JVM that has touched all of its heap holds the lock and is sent SIGKILL. The time runs"
          + " until a second, fresh JVM holds it, which must not happen before the kill."),
  TARGETS(
      25,
      "The default lock beside glibc's robust mutex in alternating rounds, with and without work"
          + " between acquisitions, as 'shmlock bench locks' measures it. That command has longer"
          + " rounds and further targets."),
  SIMULATED(25, SimulatedExperiment.METHOD);

  /** Long enough for the window over which the targets judge fairness. */
  private static final Duration TARGETS_ROUND = Duration.ofMillis(450);

  private final int weight;
  private final String method;

  Experiment(int weight, String method) {
    this.weight = weight;
    this.method = method;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Returns its rough share of the time, for the progress bar. */
  int weight() {
    return weight;
  }

  void run(Plan plan, Report report, Progress progress) throws IOException, InterruptedException {
    report.explain(label(), method);
    switch (this) {
      case LOCKS -> SectionsExperiment.run(plan, report, progress);
      case WORKLOADS -> WorkloadsExperiment.run(plan, report, progress);
      case SIMULATED -> SimulatedExperiment.run(plan.simulationLength(), report, progress);
      case SLOTS, RECOVERY, TARGETS ->
          LockBenchmark.addTo(report, settings(plan), step -> progress.show(0, step));
    }
  }

  private Settings settings(Plan plan) {
    boolean slots = this == SLOTS;
    return new Settings(
        switch (this) {
          case SLOTS -> Set.of(Case.SLOTS);
          case RECOVERY -> Set.of(Case.RECOVERY);
          default -> Set.of(Case.THROUGHPUT, Case.WAITS, Case.OVERHEAD, Case.BLOCKED);
        },
        slots ? List.of(Algorithm.values()) : List.of(Algorithm.ADAPTIVE),
        List.of(this == RECOVERY ? Peer.FILE_LOCK : Peer.ROBUST),
        List.of(1, 2, 8),
        List.of(0, 200),
        // A few nanoseconds decide there, and several short rounds outvote a disturbed one.
        slots ? 3 * plan.rounds() : plan.rounds(),
        slots ? plan.roundLength().dividedBy(2) : TARGETS_ROUND,
        plan.heapMebibytes(),
        Settings.FEW_LOCKS);
  }
}
