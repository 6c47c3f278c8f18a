package io.shmlock.bench.suite;

import io.shmlock.bench.contention.Sample;
import io.shmlock.bench.measure.Statistics;
import io.shmlock.bench.measure.WaitHistogram;
import io.shmlock.bench.report.Report;
import io.shmlock.bench.report.Table;
import io.shmlock.bench.report.Table.Column;
import java.util.List;

/** A table of throughput, fairness, CPU time and waits, by group, subject and processes. */
final class SampleTable {
  private final Table table;

  SampleTable(Report report, String key, String title, Column group) {
    table =
        report.addTable(
            key,
            title,
            group,
            Column.SUBJECT,
            Column.PROCESSES,
            Column.MEDIAN_RATE,
            Column.FAIRNESS,
            Column.BUSY_CORES,
            Column.P50,
            Column.P99,
            Column.P999,
            Column.LONGEST);
  }

  void add(String group, String subject, int processes, List<Sample> samples) {
    WaitHistogram waits = WaitHistogram.sum(samples.stream().map(Sample::waits).toList());
    table.addRow(
        group,
        subject,
        processes,
        Statistics.median(samples, Sample::perSecond),
        processes == 1 ? Double.NaN : Statistics.min(samples, Sample::fairness),
        Statistics.median(samples, sample -> sample.round().busyCores()),
        waits.percentileNanos(50),
        waits.percentileNanos(99),
        waits.percentileNanos(99.9),
        waits.percentileNanos(100));
  }
}
