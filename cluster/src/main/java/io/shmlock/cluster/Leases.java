package io.shmlock.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.shmlock.shm.ShmFile;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The leases that this JVM holds, through which handles share their holds. While there are any, a
 * watchdog looks for changes of state and for holders whose thread has ended.
 */
final class Leases {
  private static final long PERIOD_NANOS = MILLISECONDS.toNanos(20);

  private static final Map<Key, Lease> HELD = new ConcurrentHashMap<>();
  private static final AtomicBoolean WATCHING = new AtomicBoolean();
  private static final Executor WATCHDOG = Background.inOrder("watchdog", 10);

  /** What handles that share their holds have in common. */
  record Key(ShmFile file, String name) {}

  private Leases() {}

  static @Nullable Lease find(Key key) {
    return HELD.get(key);
  }

  static void add(Key key, Lease lease) {
    HELD.put(key, lease);
    if (WATCHING.compareAndSet(false, true)) {
      WATCHDOG.execute(Leases::watch);
    }
  }

  static void remove(Key key) {
    HELD.remove(key);
  }

  private static void watch() {
    do {
      LockSupport.parkNanos(PERIOD_NANOS);
      try {
        HELD.forEach(Leases::review);
      } finally {
        WATCHING.set(false); // Before the look below, so that a lease added now is not missed.
      }
    } while (!HELD.isEmpty() && WATCHING.compareAndSet(false, true));
  }

  private static void review(Key key, Lease lease) {
    if (lease.holder().isAlive()) {
      lease.review();
    } else if (HELD.remove(key, lease)) {
      lease.abandon();
    }
  }
}
