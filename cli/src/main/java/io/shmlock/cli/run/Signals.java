package io.shmlock.cli.run;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Map;
import java.util.function.IntConsumer;

/** This process's signal dispositions. A set of signals has bit n - 1 for signal n. */
final class Signals {
  private static final int QUIT = 3;
  private static final int CHLD = 17;

  /** HotSpot has a use for USR2, but only while a profiler samples its threads. */
  private static final Map<String, Integer> CAUGHT =
      Map.of("HUP", 1, "INT", 2, "USR1", 10, "USR2", 12, "ALRM", 14, "TERM", 15);

  private Signals() {}

  /**
   * Sends the signals that would end this process to the receiver instead, each on a thread of its
   * own. Returns the set that the caller had ignored, as nohup does: those stay ignored.
   */
  static long divertTo(IntConsumer receiver) {
    // Were it ignored, the kernel would discard the command's exit status.
    Libc.signal(CHLD, Libc.SIG_DFL);
    long ignored = ignored();
    CAUGHT.forEach(
        (name, number) -> {
          if ((ignored & bit(number)) == 0) {
            handle(name, () -> receiver.accept(number));
          }
        });
    // The JVM lets nobody catch it, and would print its threads into the command's output.
    Libc.signal(QUIT, Libc.SIG_IGN);
    return ignored;
  }

  private static long ignored() {
    long ignored = 0;
    long[] action = new long[Libc.STRUCT_WORDS];
    for (int signal = 1; signal <= Long.SIZE; signal++) {
      if (Libc.sigaction(signal, null, action) == 0 && action[0] == Libc.SIG_IGN) {
        ignored |= bit(signal);
      }
    }
    return ignored;
  }

  private static long bit(int signal) {
    return 1L << (signal - 1);
  }

  /** By reflection, since javac's warning about {@code sun.misc.Signal} cannot be suppressed. */
  private static void handle(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              MethodHandleProxies.asInterfaceInstance(
                  handler, MethodHandles.dropArguments(run, 0, signal)));
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(
          "Cannot catch SIG" + name + ". Use a JVM with the module jdk.unsupported, without -Xrs.",
          e);
    }
  }
}
