package io.shmlock.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

class MainTest {
  static Stream<String> everyCommand() {
    return withDescendants(Main.commandLine()).map(c -> c.getCommandSpec().qualifiedName());
  }

  private static Stream<CommandLine> withDescendants(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream().flatMap(MainTest::withDescendants));
  }

  @ParameterizedTest
  @MethodSource("everyCommand")
  void helpGivesUsageAnExampleAndExitCodes(String command) {
    CommandResult result = run(command + " --help");

    assertThat(result.exitCode()).isZero();
    assertThat(result.out()).contains("Usage: " + command, "Example", "Exit codes");
    assertThat(result.err()).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("everyCommand")
  void unknownOptionIsAUsageError(String command) {
    CommandResult result = run(command + " --no-such-option");

    assertThat(result.exitCode()).isEqualTo(command.equals("shmlock run") ? 64 : 2);
    assertThat(result.err()).contains(command + " --help").doesNotContain("\tat ");
    assertThat(result.out()).isEmpty();
  }

  @Test
  void noCommandIsAUsageErrorThatListsTheCommands() {
    CommandResult result = CommandResult.run();

    assertThat(result.exitCode()).isEqualTo(2);
    assertThat(result.err()).contains("Commands:", "demo");
  }

  @Test
  void failureIsOneMessage() {
    assertThat(reportOf(new IOException("Cannot join: no slot is free.")))
        .isEqualTo("Cannot join: no slot is free.\n");
  }

  @Test
  void missingFileIsExplained() {
    assertThat(reportOf(new UncheckedIOException(new NoSuchFileException("/no/file"))))
        .isEqualTo("Cannot use /no/file: no such file or directory.\n");
  }

  private static CommandResult run(String line) {
    return CommandResult.run(Stream.of(line.split(" ")).skip(1).toArray(String[]::new));
  }

  private static String reportOf(Exception failure) {
    Callable<Integer> failing =
        () -> {
          throw failure;
        };
    StringWriter err = new StringWriter();
    int exitCode =
        Main.commandLine()
            .addSubcommand("fail", CommandSpec.wrapWithoutInspection(failing))
            .setErr(new PrintWriter(err))
            .execute("fail");
    assertThat(exitCode).isEqualTo(1);
    return err.toString();
  }
}
