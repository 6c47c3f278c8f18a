package io.shmlock.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.shmlock.cli.Main;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LocksCommandTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @Test
  void aTinyRunMeasuresEveryCaseAndLeavesNoProcess() {
    int status =
        run(
            "--json --processes 2 --work-nanos 200 --peers robust --rounds 1 --round-millis 40 --heap-mib 32 --locks 200");

    assertThat(status).as(err.toString()).isZero();
    JsonObject report = JsonParser.parseString(out.toString()).getAsJsonObject();
    assertThat(first(report, "throughput", "subject").getAsString()).isEqualTo("ADAPTIVE");
    assertThat(
            List.of(
                first(report, "throughput", "medianPerSecond"),
                first(report, "waits", "maxNanos"),
                first(report, "overhead", "operations"),
                first(report, "recovery", "medianNanos"),
                first(report, "blocked", "watchedNanos"),
                first(report, "scale", "bytesPerLock"),
                first(report, "slots", "medianNanos"),
                first(report, "primitives", "medianPerSecond")))
        .allSatisfy(figure -> assertThat(figure.getAsDouble()).isPositive());
    assertThat(first(report, "targets", "case").getAsString())
        .isEqualTo("2 processes, 200 ns of work: throughput to robust");
    assertThat(ProcessHandle.current().children()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--processes 2,0     | 0 is not between 1 and 1024",
        "--processes ,       | the list is empty",
        "--rounds 0          | 0 is not between 1 and 100",
        "--algorithm FASTEST | Choose from ADAPTIVE",
        "--peers flock       | Choose from robust",
        "--cases speed       | Choose from throughput"
      })
  void refusesABadValueAndSaysWhatIsAllowed(String arguments, String message) {
    assertThat(run(arguments)).isEqualTo(2);
    assertThat(err.toString()).contains(message);
  }

  private int run(String arguments) {
    return Main.commandLine()
        .setOut(new PrintWriter(out, true))
        .setErr(new PrintWriter(err, true))
        .execute(("bench locks " + arguments).split(" "));
  }

  private static JsonElement first(JsonObject report, String table, String column) {
    return report.getAsJsonArray(table).get(0).getAsJsonObject().get(column);
  }
}
