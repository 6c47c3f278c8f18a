package io.shmlock.cli.progress;

import java.io.PrintWriter;
import java.util.concurrent.TimeUnit;

/** One line that a terminal shows in place, and that a log gets every few seconds. */
public final class ProgressLine implements AutoCloseable {
  private static final long LOG_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final PrintWriter out;
  private long nextLogNanos = System.nanoTime();
  private int shownLength;

  public ProgressLine(PrintWriter out) {
    this.out = out;
  }

  public void show(String text) {
    if (onTerminal()) {
      erase();
      out.print(text);
      shownLength = text.length();
    } else if (System.nanoTime() - nextLogNanos >= 0) {
      out.println(text);
      nextLogNanos = System.nanoTime() + LOG_INTERVAL_NANOS;
    }
    out.flush();
  }

  @Override
  public void close() {
    erase();
    out.flush();
  }

  private void erase() {
    if (shownLength > 0) {
      out.print("\r" + " ".repeat(shownLength) + "\r");
    }
  }

  @SuppressWarnings("SystemConsoleNull") // Console.isTerminal is newer than Java 17.
  private static boolean onTerminal() {
    return System.console() != null;
  }
}
