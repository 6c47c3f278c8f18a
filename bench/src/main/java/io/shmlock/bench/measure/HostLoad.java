package io.shmlock.bench.measure;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** How much of the host's processor time goes to others. */
public final class HostLoad {
  /** The unit of {@code /proc/stat} on every architecture that shmlock supports. */
  private static final long TICK_NANOS = 10_000_000;

  private static final Duration WATCH = Duration.ofMillis(250);
  private static final double TOLERATED_BUSY_CORES = 0.25;

  private HostLoad() {}

  /**
   * Returns a sentence for the report if the host is busy, which does not slow all subjects alike
   * and so can turn a verdict either way.
   *
   * @param moment "began" or "ended"
   */
  public static Optional<String> warning(String moment) throws IOException, InterruptedException {
    double cores = coresUsedByOthers();
    if (cores <= TOLERATED_BUSY_CORES) {
      return Optional.empty();
    }
    return Optional.of(
        String.format(
            Locale.ROOT,
            "Other processes kept %.1f cores busy as the run %s. Repeat it on an idle host.",
            cores,
            moment));
  }

  /** Watches for a while, and returns how many cores other processes kept busy. */
  private static double coresUsedByOthers() throws IOException, InterruptedException {
    long startNanos = System.nanoTime();
    long before = othersNanos();
    Thread.sleep(WATCH.toMillis());
    return (double) (othersNanos() - before) / (System.nanoTime() - startNanos);
  }

  private static long othersNanos() throws IOException {
    // The first line reads "cpu USER NICE SYSTEM IDLE ...".
    String[] totals = Files.readAllLines(Path.of("/proc/stat")).get(0).split(" +", -1);
    long busyTicks = Arrays.stream(totals, 1, 4).mapToLong(Long::parseLong).sum();
    return busyTicks * TICK_NANOS - CpuClock.nanos(ProcessHandle.current().pid());
  }
}
