package io.shmlock.bench.locks;

import io.shmlock.bench.contention.Crew;
import io.shmlock.bench.contention.Round;
import io.shmlock.bench.measure.Rotation.Series;
import io.shmlock.bench.measure.Statistics;
import io.shmlock.bench.measure.WaitHistogram;
import io.shmlock.bench.report.Report;
import io.shmlock.bench.report.Table;
import io.shmlock.bench.report.Table.Column;
import io.shmlock.bench.report.Unit;
import io.shmlock.bench.subject.Peer;
import io.shmlock.bench.subject.Subject;
import java.util.List;

/** Turns the rounds of the contention experiment into rows and verdicts. */
final class ContentionResults {
  private static final Column WORK = new Column("workNanos", "Work", Unit.NANOS);

  private final Report report;
  private final Table throughput;
  private final Table waits;

  ContentionResults(Report report) {
    this.report = report;
    throughput =
        report.addTable(
            "throughput",
            "Throughput (fairness: least-served over most-served in the worst "
                + Targets.FAIRNESS_WINDOW.toMillis()
                + " ms)",
            Column.PROCESSES,
            WORK,
            Column.SUBJECT,
            Column.MEDIAN_RATE,
            Column.LEAST_RATE,
            Column.GREATEST_RATE,
            new Column("ratioToRobust", "To robust", Unit.TIMES),
            Column.FAIRNESS,
            Column.BUSY_CORES);
    waits =
        report.addTable(
            "waits",
            "Time to acquire (includes one reading of the clock)",
            Column.PROCESSES,
            WORK,
            Column.SUBJECT,
            Column.P50,
            Column.P99,
            Column.P999,
            Column.LONGEST);
  }

  void addThroughput(Load load, List<Series<Crew, Round>> all) {
    for (Series<Crew, Round> series : all) {
      Subject subject = series.rival().subject();
      List<Round> rounds = series.results();
      double median = Statistics.median(rounds, ContentionResults::rate);
      double fairness =
          Statistics.min(rounds, round -> round.timeline().worstFairness(Targets.FAIRNESS_WINDOW));
      throughput.addRow(
          load.processes(),
          load.workNanos(),
          subject.label(),
          median,
          Statistics.min(rounds, ContentionResults::rate),
          Statistics.max(rounds, ContentionResults::rate),
          median / medianRate(Peer.ROBUST, all),
          load.processes() == 1 ? Double.NaN : fairness,
          Statistics.median(rounds, Round::busyCores));
      if (median == 0) {
        report.note(
            subject.label()
                + " collapsed with "
                + load.describe()
                + ": no worker finished a batch within a round, which reads as 0/s.");
      }
      if (subject instanceof Subject.Ours ours) {
        Targets.throughput(ours.algorithm(), load)
            .ifPresent(
                comparison ->
                    report.judge(
                        ours.label(),
                        load.describe() + ": throughput to " + comparison.peer().label(),
                        median / medianRate(comparison.peer(), all),
                        comparison.target()));
        Targets.fairness(ours.algorithm(), load)
            .ifPresent(
                target ->
                    report.judge(ours.label(), load.describe() + ": fairness", fairness, target));
      }
    }
  }

  void addWaits(Load load, List<Series<Crew, WaitHistogram>> all) {
    for (Series<Crew, WaitHistogram> series : all) {
      WaitHistogram total = WaitHistogram.sum(series.results());
      waits.addRow(
          load.processes(),
          load.workNanos(),
          series.rival().subject().label(),
          total.percentileNanos(50),
          total.percentileNanos(99),
          total.percentileNanos(99.9),
          total.percentileNanos(100));
      if (series.rival().subject() instanceof Subject.Ours ours) {
        Targets.tailWait(ours.algorithm(), load)
            .ifPresent(
                target ->
                    report.judge(
                        ours.label(),
                        load.describe() + ": p99.9 wait to " + Peer.ROBUST.label(),
                        total.percentileNanos(99.9) / robustTailNanos(all),
                        target));
      }
    }
  }

  private static double robustTailNanos(List<Series<Crew, WaitHistogram>> all) {
    return all.stream()
        .filter(series -> series.rival().subject().equals(Peer.ROBUST))
        .mapToDouble(series -> WaitHistogram.sum(series.results()).percentileNanos(99.9))
        .findFirst()
        .orElse(Double.NaN);
  }

  private static double medianRate(Peer peer, List<Series<Crew, Round>> all) {
    return all.stream()
        .filter(series -> series.rival().subject().equals(peer))
        .mapToDouble(series -> Statistics.median(series.results(), ContentionResults::rate))
        .findFirst()
        .orElse(Double.NaN);
  }

  private static double rate(Round round) {
    return round.timeline().operationsPerSecond();
  }
}
