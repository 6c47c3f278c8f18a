package io.shmlock.cli.run;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Tells the descriptors that the caller passed in, which go on to the command, from the JVM's. The
 * JVM's threads open files at any moment, such as a jar or a container's memory limit, so one
 * listing is not enough for either.
 */
final class Descriptors {
  private static final Path DIRECTORY = Path.of("/proc/self/fd");

  /** More than those threads can open between a listing and the start of the command. */
  private static final int MARGIN = 64;

  private final Map<Integer, Object> filesAtStart;
  private final Set<Integer> added = new HashSet<>();

  private Descriptors(Map<Integer, Object> filesAtStart) {
    this.filesAtStart = filesAtStart;
  }

  /** To be called before this process opens anything but its own code. */
  static Descriptors ofCaller() {
    String classPath = System.getProperty("java.class.path");
    String modules = System.getProperty("java.home") + "/lib/modules";
    Map<Integer, Object> files = openFiles();
    for (String code : (modules + ":" + classPath).split(":", -1)) {
      identify(Path.of(code)).ifPresent(file -> files.values().removeIf(file::equals));
    }
    return new Descriptors(files);
  }

  /** Lets one more go on to the command. */
  void add(int descriptor) {
    added.add(descriptor);
  }

  /**
   * The numbers to close in the command: those that do not name the file they named at the start,
   * and the free ones that would be taken next. Without {@code /proc} there are none, and the
   * command inherits a few too many.
   */
  int[] withheld() {
    Map<Integer, Object> files = openFiles();
    IntStream foreign =
        files.entrySet().stream()
            .filter(open -> !filesAtStart.entrySet().contains(open))
            .mapToInt(Map.Entry::getKey);
    IntStream next =
        IntStream.iterate(0, number -> number + 1)
            .filter(number -> !files.containsKey(number))
            .limit(files.isEmpty() ? 0 : MARGIN);
    return IntStream.concat(foreign, next).filter(number -> !added.contains(number)).toArray();
  }

  private static Map<Integer, Object> openFiles() {
    Map<Integer, Object> files = new HashMap<>();
    for (String number : Objects.requireNonNullElse(DIRECTORY.toFile().list(), new String[0])) {
      identify(DIRECTORY.resolve(number))
          .ifPresent(file -> files.put(Integer.valueOf(number), file));
    }
    return files;
  }

  /** The device and inode, which outlast a rename. */
  private static Optional<Object> identify(Path path) {
    try {
      return Optional.ofNullable(Files.readAttributes(path, BasicFileAttributes.class).fileKey());
    } catch (IOException gone) {
      return Optional.empty(); // The descriptor of the listing itself always is.
    }
  }
}
