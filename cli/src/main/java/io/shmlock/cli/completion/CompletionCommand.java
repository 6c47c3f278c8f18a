package io.shmlock.cli.completion;

import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Prints the script that lets a shell complete the commands and their options. */
@Command(
    name = "completion",
    description = "Print a completion script for bash and zsh.",
    footer = {"%nExample:", "  source <(shmlock completion)"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:The script was printed", "2:The command line is wrong"})
@SuppressWarnings("NullAway.Init") // picocli sets the field.
public final class CompletionCommand implements Runnable {
  @Spec CommandSpec command;

  @Override
  public void run() {
    command
        .commandLine()
        .getOut()
        .print(AutoComplete.bash(command.root().name(), command.root().commandLine()));
  }
}
