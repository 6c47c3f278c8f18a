package io.shmlock.cluster;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;

/** Where work runs that no caller waits for: on daemon threads, which end when they are idle. */
final class Background {
  /** For the failures of such work, which have no caller to be thrown to. */
  static final System.Logger LOG = System.getLogger(ClusterLock.class.getName());

  private Background() {}

  /** Runs its tasks one at a time, in order. */
  static Executor inOrder(String job, long idleSeconds) {
    return new ThreadPoolExecutor(
        0, 1, idleSeconds, SECONDS, new LinkedBlockingQueue<>(), daemons(job));
  }

  /** Starts each task at once. */
  static Executor sideBySide(String job) {
    return Executors.newCachedThreadPool(daemons(job));
  }

  private static ThreadFactory daemons(String job) {
    return task -> {
      Thread thread = new Thread(task, "shmlock-cluster-" + job);
      thread.setDaemon(true);
      return thread;
    };
  }
}
