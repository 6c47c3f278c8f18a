package io.shmlock.bench.suite;

import static io.shmlock.bench.report.Chart.Form.BARS;
import static io.shmlock.bench.report.Chart.Form.LINES;
import static io.shmlock.bench.report.Chart.Form.LOG_LINES;

import io.shmlock.bench.measure.HostLoad;
import io.shmlock.bench.report.Chart;
import io.shmlock.bench.report.Page;
import io.shmlock.bench.report.Progress;
import io.shmlock.bench.report.Report;
import java.io.IOException;
import java.util.List;
import java.util.Locale;

/** Runs experiments into one report, and lays out its page. */
public final class Suite {
  private static final Chart THROUGHPUT = byProcesses(LOG_LINES, "medianPerSecond");
  private static final Chart TAIL = byProcesses(LOG_LINES, "p999Nanos");
  private static final Chart TRAFFIC =
      new Chart(LOG_LINES, "processors", "transactions", "subject");
  private static final Chart SIMULATED_TIME =
      new Chart(LOG_LINES, "processors", "simulatedNanos", "subject");

  private Suite() {}

  /**
   * Runs the experiments and judges the papers' claims by what they found.
   *
   * @throws io.shmlock.bench.BenchmarkException if an experiment's check fails
   */
  public static Report run(List<Experiment> experiments, Plan plan, Progress progress)
      throws IOException, InterruptedException {
    Report report = new Report();
    report.explain("sizes", describe(plan));
    if (plan.rounds() == 1) {
      report.note("A quick run: each figure is from one short round, so close ones may swap.");
    }
    HostLoad.warning("began").ifPresent(report::note);
    double total = experiments.stream().mapToInt(Experiment::weight).sum();
    int finished = 0;
    for (Experiment experiment : experiments) {
      int before = finished;
      experiment.run(
          plan,
          report,
          (done, step) ->
              progress.show(
                  (before + done * experiment.weight()) / total, experiment.label() + ": " + step));
      finished += experiment.weight();
    }
    HostLoad.warning("ended").ifPresent(report::note);
    Claims.judge(report, plan);
    return report;
  }

  /** Returns the self-contained page. */
  public static String toHtml(Report report) throws IOException {
    return new Page(report)
        .table("The papers' claims", "claims")
        .chartsForEach(
            "Locks",
            "locks",
            "section",
            THROUGHPUT,
            TAIL,
            byProcesses(LINES, "fairness"),
            byProcesses(LINES, "busyCores"))
        .charts("Simulated locks", "simulated", TRAFFIC, SIMULATED_TIME)
        .charts("Simulated counters", "simulatedCounters", TRAFFIC, SIMULATED_TIME)
        .chartsForEach(
            "Workloads", "workloads", "workload", byProcesses(LINES, "medianPerSecond"), TAIL)
        .charts("Recovery", "recovery", new Chart(LINES, "heapMebibytes", "medianNanos", "subject"))
        .charts("Slots", "slots", new Chart(BARS, "subject", "medianNanos", "slots"))
        .table("Targets", "targets")
        .table("Default lock: throughput", "throughput")
        .table("Default lock: waits", "waits")
        .table("Default lock: overhead", "overhead")
        .table("Default lock: blocked", "blocked")
        .toHtml();
  }

  private static Chart byProcesses(Chart.Form form, String column) {
    return new Chart(form, "processes", column, "subject");
  }

  private static String describe(Plan plan) {
    return String.format(
        Locale.ROOT,
        "Processes: %s. Rounds for each figure: %d, of %d ms each, after a warm-up. Rates are"
            + " medians over the rounds, and waits are percentiles of all rounds together.",
        String.join(", ", plan.processes().stream().map(String::valueOf).toList()),
        plan.rounds(),
        plan.roundLength().toMillis());
  }
}
