package io.shmlock.bench.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import org.junit.jupiter.api.Test;

class ReportTest {
  private final Report report = new Report();

  @Test
  void judgesTheUnroundedFigure() {
    report.judge("A", "just short", 1.9999, Target.atLeast(2, Unit.TIMES));
    report.judge("A", "on the limit", 512, Target.atMost(512, Unit.BYTES));
    report.judge("A", "not under", 0.01, Target.under(0.01, Unit.SHARE));
    assertThat(report.toText())
        .containsPattern("just short +2x +at least 2x +missed")
        .containsPattern("on the limit +512 B +at most 512 B +met")
        .containsPattern("not under +1% +under 1% +missed");
  }

  @Test
  void aMissingFigureIsNeitherMetNorMissed() {
    report.judge("A", "no peer", Double.NaN, Target.atLeast(2, Unit.TIMES));
    JsonObject json = JsonParser.parseString(report.toJson()).getAsJsonObject();
    JsonObject target = json.getAsJsonArray("targets").get(0).getAsJsonObject();
    assertThat(target.get("measured").isJsonNull()).isTrue();
    assertThat(target.get("verdict").getAsString()).isEqualTo("not measured");
  }
}
