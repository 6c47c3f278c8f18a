package io.shmlock.cli.run;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Tells the descriptors that the caller passed in, which go on to the command, from the JVM's. */
final class Descriptors {
  private static final Path DIRECTORY = Path.of("/proc/self/fd");
  private static final int F_SETFD = 2;
  private static final int FD_CLOEXEC = 1;

  private final Set<Integer> passedOn;

  private Descriptors(Set<Integer> passedOn) {
    this.passedOn = passedOn;
  }

  /** To be called before this process opens anything but its own code. */
  static Descriptors ofCaller() throws IOException {
    String classPath = System.getProperty("java.class.path");
    String modules = System.getProperty("java.home") + "/lib/modules";
    Map<Integer, Path> open = open();
    for (String code : (modules + ":" + classPath).split(":", -1)) {
      open.values().removeIf(Path.of(new File(code).getCanonicalPath())::equals);
    }
    return new Descriptors(new HashSet<>(open.keySet()));
  }

  /** Lets one more go on to the command. */
  void add(int descriptor) {
    passedOn.add(descriptor);
  }

  /** Marks all others to be closed when a program is started. */
  void withholdTheRest() {
    for (int descriptor : open().keySet()) {
      if (!passedOn.contains(descriptor)) {
        Libc.fcntl(descriptor, F_SETFD, FD_CLOEXEC);
      }
    }
  }

  /** Without {@code /proc} this finds none, and the command inherits a few too many. */
  private static Map<Integer, Path> open() {
    String[] numbers = Objects.requireNonNullElse(DIRECTORY.toFile().list(), new String[0]);
    Map<Integer, Path> open = new HashMap<>();
    for (String number : numbers) {
      try {
        open.put(Integer.valueOf(number), Files.readSymbolicLink(DIRECTORY.resolve(number)));
      } catch (IOException closedSince) {
        // The descriptor of the listing itself always is.
      }
    }
    return open;
  }
}
