package io.shmlock.cli;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import picocli.CommandLine;

/**
 * What one run of the command, inside the test's JVM, returned and printed.
 *
 * @param survivors the processes that it started and left running. Those of other tests, which may
 *     keep idle JVMs, do not count
 */
public record CommandResult(int exitCode, String out, String err, List<ProcessHandle> survivors) {
  public static CommandResult run(String... args) {
    List<ProcessHandle> before = ProcessHandle.current().children().toList();
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .setColorScheme(CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF))
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(args);
    return new CommandResult(
        exitCode,
        out.toString(),
        err.toString(),
        ProcessHandle.current().children().filter(child -> !before.contains(child)).toList());
  }
}
