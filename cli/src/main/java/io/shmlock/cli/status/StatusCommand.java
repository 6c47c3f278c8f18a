package io.shmlock.cli.status;

import io.shmlock.cli.options.Json;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Prints what a file holds. */
@Command(
    name = "status",
    description = {
      "Show a file's processes, objects, holders, waiters and abandoned locks.",
      "It only reads and takes no slot, so it is safe on a file in use, even a full one."
    },
    footer = {"%nExample:", "  shmlock status /dev/shm/orders"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:The file was read",
      "1:The file is missing, unreadable, damaged or not a shmlock file",
      "2:The command line is wrong"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class StatusCommand implements Callable<Integer> {
  @Spec CommandSpec command;

  @Parameters(paramLabel = "FILE", description = "The file that the processes share.")
  Path file;

  @Option(names = "--json", description = "Print the status as JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    FileStatus status = StatusReader.read(file);
    PrintWriter out = command.commandLine().getOut();
    out.print(json ? Json.of(status) : StatusText.of(status));
    out.flush();
    return ExitCode.OK;
  }
}
