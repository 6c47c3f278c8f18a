package io.shmlock.cli.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files that the JVM's own threads open at an awkward moment. */
class DescriptorsTest {
  @TempDir private Path directory;

  @Test
  void oneOpenedAfterTheLastListingIsWithheld() throws IOException {
    int[] withheld = Descriptors.ofCaller().withheld();
    try (InputStream late = open("late")) {
      assertThat(withheld).contains(numberOf("late"));
    }
  }

  @Test
  void aNumberThatNamesAnotherFileByNowIsWithheld() throws IOException {
    Descriptors descriptors;
    try (InputStream passing = open("passing")) {
      descriptors = Descriptors.ofCaller();
    }
    try (InputStream next = open("next")) {
      assertThat(descriptors.withheld()).contains(numberOf("next"));
    }
  }

  @Test
  void theCallersFileGoesOnEvenIfItIsRenamed() throws IOException {
    try (InputStream log = open("log")) {
      Descriptors descriptors = Descriptors.ofCaller();
      Files.move(directory.resolve("log"), directory.resolve("rotated"));
      assertThat(descriptors.withheld()).doesNotContain(0, 1, 2, numberOf("rotated"));
    }
  }

  private InputStream open(String name) throws IOException {
    return Files.newInputStream(Files.createFile(directory.resolve(name)));
  }

  private int numberOf(String name) {
    return IntStream.range(0, 4096)
        .filter(number -> isSame(Path.of("/proc/self/fd/" + number), directory.resolve(name)))
        .findFirst()
        .orElseThrow();
  }

  private static boolean isSame(Path one, Path other) {
    try {
      return Files.isSameFile(one, other);
    } catch (IOException closed) {
      return false;
    }
  }
}
