package io.shmlock.bench.measure;

import com.sun.jna.Function;
import com.sun.jna.Platform;
import io.shmlock.bench.BenchmarkException;

/**
 * The CPU time of another process, all its threads included. {@link ProcessHandle} counts in ticks
 * of 10 ms, which is too coarse for a process that hardly runs; the POSIX clock counts nanoseconds.
 */
public final class CpuClock {
  private static final Function GET_CLOCK =
      Function.getFunction(Platform.C_LIBRARY_NAME, "clock_getcpuclockid");
  private static final Function GET_TIME =
      Function.getFunction(Platform.C_LIBRARY_NAME, "clock_gettime");

  private CpuClock() {}

  /** Returns the user and system time that a live process has used so far. */
  public static long nanos(long pid) {
    int[] clock = new int[1];
    long[] timespec = new long[2];
    if (GET_CLOCK.invokeInt(new Object[] {(int) pid, clock}) != 0
        || GET_TIME.invokeInt(new Object[] {clock[0], timespec}) != 0) {
      throw new BenchmarkException(
          "Cannot read the CPU time of process " + pid + ": it has ended.");
    }
    return timespec[0] * 1_000_000_000L + timespec[1];
  }
}
