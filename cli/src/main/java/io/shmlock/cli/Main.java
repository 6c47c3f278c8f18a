package io.shmlock.cli;

import io.shmlock.cli.bench.BenchCommand;
import io.shmlock.cli.completion.CompletionCommand;
import io.shmlock.cli.demo.DemoCommand;
import io.shmlock.cli.doctor.DoctorCommand;
import io.shmlock.cli.run.RunCommand;
import io.shmlock.cli.status.StatusCommand;
import io.shmlock.cli.stress.StressCommand;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import picocli.CommandLine;
import picocli.CommandLine.Command;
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
      CompletionCommand.class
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
    // Not System.out: that hides a closed pipe, and garbles names in the C locale.
    PrintWriter out =
        new PrintWriter(new FileOutputStream(FileDescriptor.out), true, StandardCharsets.UTF_8);
    System.exit(commandLine().setOut(out).execute(args));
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
