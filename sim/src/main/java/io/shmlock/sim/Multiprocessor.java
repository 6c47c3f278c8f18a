package io.shmlock.sim;

import io.shmlock.shm.internal.FileLayout;
import io.shmlock.sim.internal.CoherentHost;
import java.io.IOException;
import java.util.List;

/**
 * A machine with MESI caches, which runs the real code and charges it for every access to the file.
 * Where {@link Simulator} asks whether code is right, this asks what it costs. Runs repeat exactly.
 *
 * <p>Caches never evict. Each line serves one request at a time, in order of arrival, while
 * different lines work in parallel. A spin on cached lines causes no traffic until one of them is
 * taken away. There is no kernel: nobody is preempted or dies, and a sleep is a spin.
 */
public final class Multiprocessor {
  /** The unit of coherence. */
  public static final int LINE_BYTES = 64;

  /** What an access costs if the cache can serve it. */
  public static final long HIT_NANOS = 1;

  /** What an atomic instruction costs on top of its access. */
  public static final long ATOMIC_NANOS = 5;

  /** For how long one miss occupies its line. */
  public static final long MISS_NANOS = 50;

  private final CoherentHost host;

  /** Builds a machine. What is done with its files before and after {@link #run} is free. */
  public Multiprocessor(int processors) throws IOException {
    if (processors < 1 || processors > FileLayout.MAX_SLOTS) {
      throw new IllegalArgumentException(
          "Cannot simulate %d processors: ask for 1 to %d."
              .formatted(processors, FileLayout.MAX_SLOTS));
    }
    host = new CoherentHost(processors);
  }

  /** Returns the processors. */
  public List<Processor> processors() {
    return host.processors();
  }

  /** Returns the traffic so far. A program may ask. */
  public Traffic traffic() {
    return host.traffic();
  }

  /**
   * Runs the programs, once, until all have ended or one has called {@link #halt}.
   *
   * @throws IllegalStateException if a program threw or hung
   */
  public void run() {
    host.run();
  }

  /** Ends the run: every program is unwound at its next access. For a program to call. */
  public void halt() {
    host.halt();
  }
}
