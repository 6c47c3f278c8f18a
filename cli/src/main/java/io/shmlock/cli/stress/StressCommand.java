package io.shmlock.cli.stress;

import io.shmlock.bench.stress.StressSettings;
import io.shmlock.bench.stress.Trial;
import io.shmlock.bench.stress.Verdict;
import io.shmlock.cli.options.AlgorithmOption;
import io.shmlock.cli.options.OptionChecks;
import io.shmlock.cli.progress.ProgressLine;
import io.shmlock.locks.Algorithm;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs a trial for each chosen algorithm, and prints the verdict. */
@Command(
    name = "stress",
    description = {
      "Kill and stop processes that share a lock, and check its promises.",
      "Checks mutual exclusion, growing fencing tokens, that every death of a holder is reported,"
          + " and that every process keeps getting the lock. Uses a private file, and signals only"
          + " its own children."
    },
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {"%nExamples:", "  shmlock stress", "  shmlock stress --algorithm all --seconds 60"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:Every check passed",
      "1:A check failed, or the run could not finish",
      "2:The command line is wrong"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class StressCommand implements Callable<Integer> {
  private static final int MAX_SECONDS = 10_000_000;
  private static final Duration STALL_LIMIT = Duration.ofSeconds(30);

  @Spec CommandSpec command;

  @Mixin AlgorithmOption algorithms;

  @Option(
      names = "--processes",
      paramLabel = "N",
      description = "Processes that share the lock. Default: ${DEFAULT-VALUE}.")
  int processes = 4;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "Threads in each process. Default: ${DEFAULT-VALUE}.")
  int threads = 2;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description =
          "Time for each algorithm; the last round of faults runs over. Default: ${DEFAULT-VALUE}.")
  int seconds = 10;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Repeats a run's faults and victims, though not its timing. Default: random.")
  @Nullable Long seed;

  @Override
  public Integer call() throws IOException, InterruptedException {
    OptionChecks checks = new OptionChecks(command);
    List<Algorithm> chosen = algorithms.chosen(checks);
    StressSettings settings =
        new StressSettings(
            checks.within("--processes", processes, 2, StressSettings.MAX_PROCESSES),
            checks.within("--threads", threads, 1, StressSettings.MAX_THREADS),
            Duration.ofSeconds(checks.within("--seconds", seconds, 1, MAX_SECONDS)),
            STALL_LIMIT,
            Objects.requireNonNullElseGet(
                seed, () -> ThreadLocalRandom.current().nextLong(1L << 32)));
    say(
        "Stress: --processes %d --threads %d --seed %d"
            .formatted(processes, threads, settings.seed()));
    int failures = 0;
    for (Algorithm algorithm : chosen) {
      if (!passes(algorithm, settings)) {
        failures++;
      }
    }
    if (failures > 0) {
      say("FAILED: %d of %d algorithms broke a promise.".formatted(failures, chosen.size()));
      return ExitCode.SOFTWARE;
    }
    say("PASSED: mutual exclusion, fencing tokens, reported deaths and progress.");
    return ExitCode.OK;
  }

  private boolean passes(Algorithm algorithm, StressSettings settings)
      throws IOException, InterruptedException {
    Verdict verdict;
    try (ProgressLine progress = new ProgressLine(command.commandLine().getErr())) {
      verdict =
          Trial.run(
              algorithm,
              settings,
              tally -> progress.show(algorithm + " after " + tally.describe()));
    }
    boolean passed = verdict.failure().isEmpty();
    say(
        "  %-14s  %s after %s"
            .formatted(algorithm, passed ? "passed" : "FAILED", verdict.tally().describe()));
    verdict.failure().ifPresent(failure -> say("    " + failure));
    return passed;
  }

  private void say(String line) {
    command.commandLine().getOut().println(line);
  }
}
