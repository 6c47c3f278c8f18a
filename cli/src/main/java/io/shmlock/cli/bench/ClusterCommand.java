package io.shmlock.cli.bench;

import io.shmlock.bench.cluster.ClusterBenchmark;
import io.shmlock.bench.cluster.ClusterSettings;
import io.shmlock.bench.report.Report;
import io.shmlock.cli.options.OptionChecks;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the benchmark of the lock across hosts. */
@Command(
    name = "cluster",
    description = {
      "Measure ClusterLock beside Curator's InterProcessMutex, and check the targets.",
      "Starts a ZooKeeper server of its own on loopback. Takes about a minute."
    },
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {"%nExample:", "  shmlock bench cluster --quick"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:The benchmark ran, whether or not the targets were met",
      "1:It could not run",
      "2:The command line is wrong"
    })
final class ClusterCommand extends MeasuringCommand {
  @Option(names = "--quick", description = "Rougher figures, sooner: two rounds and one kill.")
  boolean quick;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Rounds of throughput, after as many to warm up. Default: 9.")
  @Nullable Integer rounds;

  @Option(
      names = "--round-millis",
      paramLabel = "N",
      description = "Length of a round. Default: ${DEFAULT-VALUE}.")
  int roundMillis = 1000;

  @Option(names = "--kills", paramLabel = "N", description = "Kills for each lock. Default: 5.")
  @Nullable Integer kills;

  @Option(
      names = "--session-millis",
      paramLabel = "N",
      description = "ZooKeeper's session timeout. Default: ${DEFAULT-VALUE}.")
  int sessionMillis = 4000;

  @Override
  Report measure(Consumer<String> progress) throws IOException, InterruptedException {
    OptionChecks checks = new OptionChecks(command);
    ClusterSettings settings =
        new ClusterSettings(
            checks.within("--rounds", Objects.requireNonNullElse(rounds, quick ? 2 : 9), 1, 100),
            Duration.ofMillis(checks.within("--round-millis", roundMillis, 10, 10_000)),
            checks.within("--kills", Objects.requireNonNullElse(kills, quick ? 1 : 5), 1, 100),
            Duration.ofMillis(checks.within("--session-millis", sessionMillis, 1000, 60_000)));
    return ClusterBenchmark.run(settings, progress);
  }
}
