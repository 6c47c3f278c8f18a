package io.shmlock.bench.jmh;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.openjdk.jmh.Main;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;

/** Starts JMH on the benchmarks of this package. */
public final class JmhLauncher {
  private JmhLauncher() {}

  /** Returns why JMH would refuse these arguments, if it would. */
  public static Optional<String> objectionTo(List<String> arguments) {
    try {
      new CommandLineOptions(arguments.toArray(String[]::new));
      return Optional.empty();
    } catch (CommandLineOptionException refused) {
      return Optional.of("JMH refuses its arguments: " + refused.getMessage());
    }
  }

  /**
   * Runs JMH's own command line, which ends the JVM with status 1 if it is wrong or a benchmark
   * throws.
   */
  public static void run(List<String> arguments) throws IOException {
    Stream<String> failOnError =
        arguments.contains("-foe") ? Stream.empty() : Stream.of("-foe", "true");
    Main.main(Stream.concat(failOnError, arguments.stream()).toArray(String[]::new));
  }
}
