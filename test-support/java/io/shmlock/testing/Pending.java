package io.shmlock.testing;

import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** The result of a task that may still be running. */
public final class Pending<T> {
  private final Future<T> future;

  Pending(Future<T> future) {
    this.future = future;
  }

  public static void awaitAll(List<? extends Pending<?>> all) throws Exception {
    for (Pending<?> pending : all) {
      pending.get();
    }
  }

  public boolean isDone() {
    return future.isDone();
  }

  /** Waits for the task; returns what it returned, or throws what it threw. */
  public T get() throws Exception {
    try {
      return future.get(Await.LIMIT_SECONDS, TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      throw new AssertionError("The task did not end in " + Await.LIMIT_SECONDS + " seconds.", e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Exception thrown) {
        thrown.addSuppressed(new Throwable("Awaited here"));
        throw thrown;
      }
      throw new AssertionError("The task failed: " + e.getCause(), e.getCause());
    }
  }
}
