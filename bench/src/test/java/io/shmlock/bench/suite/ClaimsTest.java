package io.shmlock.bench.suite;

import static org.assertj.core.api.Assertions.assertThat;

import io.shmlock.bench.report.Report;
import io.shmlock.bench.report.Table;
import io.shmlock.bench.report.Table.Column;
import io.shmlock.bench.report.Unit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClaimsTest {
  private final Report report = new Report();

  @ParameterizedTest
  @CsvSource({"86, reproduces", "88, does not reproduce"})
  void aVerdictFollowsTheFigures(double sharedArrayNanos, String verdict) {
    Table slots =
        report.addTable(
            "slots",
            "Latency",
            Column.SUBJECT,
            new Column("slots", "Slots", Unit.COUNT),
            new Column("medianNanos", "Median", Unit.NANOS));
    slots.addRow("SHARED_ARRAY", 1024, 1.0);
    slots.addRow("SHARED_ARRAY", 64, sharedArrayNanos);
    slots.addRow("ANDERSON", 64, 100.0);
    Claims.judge(report, Plan.quick());
    assertThat(report.toText()).containsPattern("13% lower.* at most 0.87 +" + verdict + "\n");
  }

  @Test
  void withoutFiguresNothingIsDecided() {
    Claims.judge(report, Plan.quick());
    assertThat(report.toText().lines().filter(line -> line.contains(": ")))
        .hasSizeGreaterThan(20)
        .allMatch(line -> line.endsWith("not measured"));
  }
}
