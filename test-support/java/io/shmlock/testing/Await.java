package io.shmlock.testing;

import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

/** Waits for a state. The limit is there to end a test that has failed, not to judge speed. */
public final class Await {
  public static final long LIMIT_SECONDS = 30;

  private Await() {}

  public static void until(String what, Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(LIMIT_SECONDS)) {
        throw new AssertionError(
            "Waited " + LIMIT_SECONDS + " seconds in vain until " + what + ".");
      }
      Thread.sleep(1);
    }
  }
}
