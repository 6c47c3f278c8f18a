package io.shmlock.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.shmlock.cli.CommandResult;
import java.util.List;
import org.junit.jupiter.api.Test;

class IpcCommandTest {
  @Test
  void aTinyRunMeasuresEveryTransportAndLeavesNoProcess() {
    CommandResult result =
        CommandResult.run("bench ipc --json --quick --round-millis 10".split(" "));

    assertThat(result.exitCode()).as(result.err()).isZero();
    JsonObject report = JsonParser.parseString(result.out()).getAsJsonObject();
    assertThat(column(report, "latency", "p50Nanos")).hasSize(7).allMatch(nanos -> nanos > 0);
    assertThat(column(report, "throughput", "medianPerSecond"))
        .hasSize(4)
        .allMatch(rate -> rate > 0);
    assertThat(column(report, "targets", "measured")).hasSize(10).allMatch(Double::isFinite);
    assertThat(result.survivors()).isEmpty();
  }

  private static List<Double> column(JsonObject report, String table, String column) {
    return report.getAsJsonArray(table).asList().stream()
        .map(row -> row.getAsJsonObject().get(column).getAsDouble())
        .toList();
  }
}
