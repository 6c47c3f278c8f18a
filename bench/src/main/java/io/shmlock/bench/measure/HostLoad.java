package io.shmlock.bench.measure;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;

/** How much of the host's processor time goes to others. */
public final class HostLoad {
  /** The unit of {@code /proc/stat} on every architecture that shmlock supports. */
  private static final long TICK_NANOS = 10_000_000;

  private HostLoad() {}

  /** Watches for a while, and returns how many cores other processes kept busy. */
  public static double coresUsedByOthers(Duration watch) throws IOException, InterruptedException {
    long startNanos = System.nanoTime();
    long before = othersNanos();
    Thread.sleep(watch.toMillis());
    return (double) (othersNanos() - before) / (System.nanoTime() - startNanos);
  }

  private static long othersNanos() throws IOException {
    // The first line reads "cpu USER NICE SYSTEM IDLE ...".
    String[] totals = Files.readAllLines(Path.of("/proc/stat")).get(0).split(" +", -1);
    long busyTicks = Arrays.stream(totals, 1, 4).mapToLong(Long::parseLong).sum();
    return busyTicks * TICK_NANOS - CpuClock.nanos(ProcessHandle.current().pid());
  }
}
