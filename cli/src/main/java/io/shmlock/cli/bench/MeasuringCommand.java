package io.shmlock.cli.bench;

import io.shmlock.bench.report.Report;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that shows a benchmark's progress and then prints its report. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
abstract class MeasuringCommand implements Callable<Integer> {
  @Spec CommandSpec command;

  @Option(names = "--json", description = "Print the results as JSON.")
  boolean json;

  abstract Report measure(Consumer<String> progress) throws IOException, InterruptedException;

  @Override
  public Integer call() throws IOException, InterruptedException {
    PrintWriter progress = command.commandLine().getErr();
    Report report = measure(step -> progress.println(step + " ..."));
    command.commandLine().getOut().print(json ? report.toJson() : report.toText());
    return ExitCode.OK;
  }
}
