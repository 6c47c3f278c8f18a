package io.shmlock.cli;

import io.shmlock.cli.bench.BenchCommand;
import io.shmlock.cli.completion.CompletionCommand;
import io.shmlock.cli.demo.DemoCommand;
import io.shmlock.cli.doctor.DoctorCommand;
import io.shmlock.cli.help.HelpCommand;
import io.shmlock.cli.run.RunCommand;
import io.shmlock.cli.status.StatusCommand;
import io.shmlock.cli.stress.StressCommand;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The entry point: lists the subcommands and gives them all the same help and error handling. */
@Command(
    name = "shmlock",
    description = "Crash-tolerant locks for JVM processes on one host.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      DemoCommand.class,
      RunCommand.class,
      StatusCommand.class,
      DoctorCommand.class,
      StressCommand.class,
      BenchCommand.class,
      CompletionCommand.class,
      HelpCommand.class
    },
    versionProvider = Version.class,
    footer = {"%nExample:", "  shmlock demo"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:Success", "1:The command failed", "2:The command line is wrong"})
public final class Main {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help and exit.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version and exit.")
  boolean version;

  private Main() {}

  public static void main(String[] args) {
    StandardOutput stream = new StandardOutput();
    PrintWriter out = new PrintWriter(stream, true, StandardCharsets.UTF_8);
    int exitCode = commandLine().setOut(out).execute(args);
    out.flush();
    Optional<IOException> loss = stream.loss();
    loss.ifPresent(
        cause -> System.err.println("Cannot write the output: " + cause.getMessage() + "."));
    System.exit(loss.isPresent() && exitCode == ExitCode.OK ? ExitCode.SOFTWARE : exitCode);
  }

  /** Returns the whole command tree, ready to execute. */
  public static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler(ErrorMessages::reportUsageError)
        .setExecutionExceptionHandler(ErrorMessages::reportFailure);
  }
}
