package io.shmlock.nativecheck;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads systemd's settings for what would delete a file that is in use.
 *
 * @param root where the host's files lie
 */
record Cleaners(Path root) {
  private static final long LAST_SYSTEM_USER = 999;

  /** Of two files with one name, that in the later directory counts. */
  private static final List<String> LAYERS = List.of("usr/lib", "usr/local/lib", "run", "etc");

  private static final Pattern REMOVE_IPC = Pattern.compile("RemoveIPC\\s*=\\s*(\\S+)");
  private static final Pattern OFF = Pattern.compile("(?i)no?|f|false|off|0");

  // Type, path, mode, user, group, age.
  private static final Pattern AGING =
      Pattern.compile("[dDevqQ]\\S*\\s+(/\\S*?)/?(?:\\s+\\S+){3}\\s+([^-\\s]\\S*).*");
  private static final Pattern EXCLUSION = Pattern.compile("x\\s+(/\\S*?)/?(?:\\s.*)?");

  Finding check(Path directory, long user) {
    if (!Files.isDirectory(root.resolve("run/systemd/system"))) {
      return Finding.pass(
          "cleaners", "systemd does not run here. A container cannot see its host's cleaners.");
    }
    if (directory.startsWith("/dev/shm") && user > LAST_SYSTEM_USER && removesIpc()) {
      return Finding.warn(
          "cleaners",
          "systemd deletes this user's files in /dev/shm when the user's last session ends.",
          "Set RemoveIPC=no in /etc/systemd/logind.conf, or run as a system user.");
    }
    return aging(directory)
        .map(
            age ->
                Finding.warn(
                    "cleaners",
                    "systemd-tmpfiles deletes files here that look unused for " + age + ".",
                    "Add the line `x " + directory + "` to a file in /etc/tmpfiles.d."))
        .orElse(Finding.pass("cleaners", "No setting of systemd deletes files here."));
  }

  private boolean removesIpc() {
    List<String> settings = new ArrayList<>();
    LAYERS.forEach(layer -> settings.addAll(lines(root.resolve(layer + "/systemd/logind.conf"))));
    settings.addAll(dropIns("systemd/logind.conf.d"));
    return matches(settings, REMOVE_IPC)
        .reduce((earlier, later) -> later)
        .map(setting -> !OFF.matcher(setting.group(1)).matches())
        .orElse(true);
  }

  private Optional<String> aging(Path directory) {
    List<String> rules = dropIns("tmpfiles.d");
    if (matches(rules, EXCLUSION).anyMatch(rule -> covers(rule.group(1), directory))) {
      return Optional.empty();
    }
    return matches(rules, AGING)
        .filter(rule -> covers(rule.group(1), directory))
        .map(rule -> rule.group(2))
        .findFirst();
  }

  /** Whether a rule's path, in which {@code *} is a wildcard, is the directory or lies above it. */
  private static boolean covers(String glob, Path directory) {
    return directory.toString().matches(Pattern.quote(glob).replace("*", "\\E[^/]*\\Q") + "(/.*)?");
  }

  private List<String> dropIns(String name) {
    Map<String, Path> files = new TreeMap<>();
    for (String layer : LAYERS) {
      File[] found = root.resolve(layer).resolve(name).toFile().listFiles();
      for (File file : Objects.requireNonNullElse(found, new File[0])) {
        if (file.getName().endsWith(".conf")) {
          files.put(file.getName(), file.toPath());
        }
      }
    }
    return files.values().stream().flatMap(file -> lines(file).stream()).toList();
  }

  private static Stream<Matcher> matches(List<String> lines, Pattern pattern) {
    return lines.stream().map(line -> pattern.matcher(line.strip())).filter(Matcher::matches);
  }

  private static List<String> lines(Path file) {
    try {
      return Files.readAllLines(file, StandardCharsets.ISO_8859_1);
    } catch (IOException missingOrHidden) {
      return List.of();
    }
  }
}
