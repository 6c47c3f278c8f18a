package io.shmlock.cluster;

import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * One handle's listeners. They have a thread of their own, so that a slow one delays no other lock.
 */
final class Listeners {
  private final List<Consumer<LeaseState>> all = new CopyOnWriteArrayList<>();
  private final Executor thread = Background.inOrder("listener", 1);

  void add(Consumer<LeaseState> listener) {
    all.add(listener);
  }

  void remove(Consumer<LeaseState> listener) {
    all.remove(listener);
  }

  void tell(LeaseState state) {
    all.forEach(listener -> thread.execute(() -> call(listener, state)));
  }

  private static void call(Consumer<LeaseState> listener, LeaseState state) {
    try {
      listener.accept(state);
    } catch (RuntimeException failure) {
      Background.LOG.log(Level.WARNING, "A listener failed on hearing " + state + ".", failure);
    }
  }
}
