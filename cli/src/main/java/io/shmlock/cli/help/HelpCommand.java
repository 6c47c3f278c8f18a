package io.shmlock.cli.help;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Shows what {@code --help} shows. Unlike picocli's own, it reaches nested commands. */
@Command(
    name = "help",
    description = "Show the help of a command.",
    footer = {"%nExample:", "  shmlock help bench locks"},
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:The help was printed", "2:There is no such command"})
@SuppressWarnings("NullAway.Init") // picocli sets the field.
public final class HelpCommand implements Runnable {
  @Spec CommandSpec command;

  @Parameters(paramLabel = "COMMAND", description = "The words of the command.")
  List<String> words = new ArrayList<>();

  @Override
  public void run() {
    CommandLine chosen = command.root().commandLine();
    for (String word : words) {
      CommandLine next = chosen.getSubcommands().get(word);
      if (next == null) {
        throw new ParameterException(chosen, "There is no command '" + word + "'.");
      }
      chosen = next;
    }
    chosen.usage(command.commandLine().getOut());
  }
}
