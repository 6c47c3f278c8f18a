package io.shmlock.bench.measure;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * What Linux has charged to one thread: indirect evidence of system calls, which cannot be counted
 * without privileges.
 *
 * @param userTicks clock ticks spent outside the kernel
 * @param systemTicks clock ticks spent inside it
 * @param sleeps voluntary context switches
 */
public record KernelUsage(long userTicks, long systemTicks, long sleeps) {
  private static final Path THREAD = Path.of("/proc/thread-self");
  private static final String SLEEPS_KEY = "voluntary_ctxt_switches:";

  // Positions in proc_pid_stat(5), counted from the field after the thread's name.
  private static final int USER_FIELD = 11;
  private static final int SYSTEM_FIELD = 12;

  /** Returns the totals of the calling thread. */
  public static KernelUsage ofCurrentThread() throws IOException {
    String stat = Files.readString(THREAD.resolve("stat"));
    String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
    long sleeps =
        Files.readAllLines(THREAD.resolve("status")).stream()
            .filter(line -> line.startsWith(SLEEPS_KEY))
            .mapToLong(line -> Long.parseLong(line.substring(SLEEPS_KEY.length()).strip()))
            .findFirst()
            .orElseThrow(
                () -> new IOException(THREAD + "/status does not count context switches."));
    return new KernelUsage(
        Long.parseLong(fields[USER_FIELD]), Long.parseLong(fields[SYSTEM_FIELD]), sleeps);
  }

  /** Returns what was charged after an earlier reading. */
  public KernelUsage since(KernelUsage earlier) {
    return new KernelUsage(
        userTicks - earlier.userTicks, systemTicks - earlier.systemTicks, sleeps - earlier.sleeps);
  }

  /**
   * Returns the part of the thread's CPU time that it spent in the kernel, or NaN if no tick
   * passed.
   */
  public double systemShare() {
    return (double) systemTicks / (userTicks + systemTicks);
  }
}
