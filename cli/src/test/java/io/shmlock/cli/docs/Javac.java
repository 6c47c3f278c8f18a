package io.shmlock.cli.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** The JDK's compiler, inside the test's JVM. */
final class Javac {
  private Javac() {}

  /** Leaves each class beside its source, or fails with the compiler's messages. */
  static void compile(List<Path> sources, String... options) {
    String[] arguments =
        Stream.of(Stream.of("-proc:none"), Stream.of(options), sources.stream().map(Path::toString))
            .flatMap(words -> words)
            .toArray(String[]::new);
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status = ToolProvider.getSystemJavaCompiler().run(null, errors, errors, arguments);
    assertThat(status).as(errors.toString(StandardCharsets.UTF_8)).isZero();
  }
}
