package io.shmlock.cli.options;

import io.shmlock.locks.Algorithm;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The {@code --algorithm} option. */
@SuppressWarnings("NullAway.Init") // picocli sets the field.
public final class AlgorithmOption {
  @Option(
      names = "--algorithm",
      split = ",",
      paramLabel = "NAME",
      defaultValue = "ADAPTIVE",
      completionCandidates = Names.class,
      description = "Any of ${COMPLETION-CANDIDATES}, or all. Default: ${DEFAULT-VALUE}.")
  List<String> names;

  /** For the help and the shell's completion. */
  static final class Names implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Stream.of(Algorithm.values()).map(Algorithm::name).iterator();
    }
  }

  public List<Algorithm> chosen(OptionChecks checks) {
    return checks.choose("--algorithm", names, Algorithm.values(), Algorithm::name);
  }
}
