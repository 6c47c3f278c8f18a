package io.shmlock.cli.bench;

import io.shmlock.bench.locks.LockBenchmark;
import io.shmlock.bench.report.Report;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs the lock benchmark and prints its report. */
@Command(
    name = "locks",
    description = {
      "Run real processes against glibc's locks and FileLock, and check the targets.",
      "Takes about two minutes, and needs an otherwise idle host. A missed target is reported; a lock that lets two processes in fails the run."
    },
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%nExamples:",
      "  shmlock bench locks --quick",
      "  shmlock bench locks --cases throughput --processes 8 --peers robust"
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:The benchmark ran, whether or not the targets were met",
      "1:A lock let two processes in, or the benchmark could not run",
      "2:The command line is wrong"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class LocksCommand implements Callable<Integer> {
  @Spec CommandSpec command;

  @Mixin LocksOptions options;

  @Option(names = "--json", description = "Print the results as JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException, InterruptedException {
    PrintWriter progress = command.commandLine().getErr();
    Report report =
        LockBenchmark.run(options.toSettings(), step -> progress.println(step + " ..."));
    PrintWriter out = command.commandLine().getOut();
    out.print(json ? report.toJson() : report.toText());
    out.flush();
    return ExitCode.OK;
  }
}
