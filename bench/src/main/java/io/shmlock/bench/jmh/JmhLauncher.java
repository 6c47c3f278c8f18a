package io.shmlock.bench.jmh;

import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.openjdk.jmh.Main;

/** Starts JMH on the benchmarks of this package. */
public final class JmhLauncher {
  private JmhLauncher() {}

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
