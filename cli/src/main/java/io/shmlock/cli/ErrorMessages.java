package io.shmlock.cli;

import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns what a command throws into one message and an exit code, with no stack trace. */
final class ErrorMessages {
  private ErrorMessages() {}

  static int reportUsageError(ParameterException error, String[] args) {
    CommandLine command = error.getCommandLine();
    PrintWriter err = command.getErr();
    if (lacksSubcommand(command, args)) {
      command.usage(err);
      return ExitCode.USAGE;
    }
    err.println(error.getMessage());
    UnmatchedArgumentException.printSuggestions(error, err);
    err.printf("See `%s --help`.%n", command.getCommandSpec().qualifiedName());
    return command.getCommandSpec().exitCodeOnInvalidInput();
  }

  static int reportFailure(Exception failure, CommandLine command, ParseResult parsed) {
    command.getErr().println(describe(failure));
    return command.getCommandSpec().exitCodeOnExecutionException();
  }

  /** As in a bare {@code shmlock} or {@code shmlock bench}, whose user wants the list. */
  private static boolean lacksSubcommand(CommandLine command, String[] args) {
    return !command.getSubcommands().isEmpty()
        && ("shmlock " + String.join(" ", args))
            .strip()
            .equals(command.getCommandSpec().qualifiedName());
  }

  private static String describe(Throwable failure) {
    if (failure instanceof UncheckedIOException && failure.getCause() != null) {
      return describe(failure.getCause());
    }
    // The JDK's message for these is the bare path.
    if (failure instanceof FileSystemException problem && problem.getReason() == null) {
      if (problem instanceof NoSuchFileException) {
        return "Cannot use " + problem.getFile() + ": no such file or directory.";
      }
      if (problem instanceof AccessDeniedException) {
        return "Cannot use " + problem.getFile() + ": permission denied.";
      }
      return problem.toString();
    }
    String message = failure.getMessage();
    return message == null ? failure.toString() : message;
  }
}
