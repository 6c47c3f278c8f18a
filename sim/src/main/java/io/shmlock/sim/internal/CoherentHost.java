package io.shmlock.sim.internal;

import io.shmlock.shm.internal.FileLayout;
import io.shmlock.sim.Processor;
import io.shmlock.sim.Traffic;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** One run of a multiprocessor: of those that wait, the one that is due first runs next. */
public final class CoherentHost {
  private static final int LEAST_SLOTS = 64;
  private static final long ROOM_FOR_OBJECTS = 8 << 20;

  final FileLayout layout;
  final ByteBuffer bytes;
  final BitSet claimedSlots = new BitSet();
  final Caches caches;

  private final List<Core> cores = new ArrayList<>();
  private final NavigableSet<Core> agenda =
      new TreeSet<>(Comparator.comparingLong(Core::dueNanos).thenComparingInt(Core::index));
  private final Workers workers = new Workers();
  private @Nullable Core running;
  private @Nullable Throwable failure;
  private boolean halted;

  public CoherentHost(int processors) throws IOException {
    int slots = Math.max(LEAST_SLOTS, processors);
    layout = new FileLayout(slots, FileLayout.slotRecord(slots) + ROOM_FOR_OBJECTS, 1);
    bytes = ByteBuffer.allocate((int) layout.capacity()).order(ByteOrder.LITTLE_ENDIAN);
    caches = new Caches(this::demote);
    for (int index = 0; index < processors; index++) {
      cores.add(new Core(this, index));
    }
  }

  public List<Processor> processors() {
    return List.copyOf(cores);
  }

  public Traffic traffic() {
    return caches.traffic();
  }

  public void run() {
    if (halted) {
      throw new IllegalStateException("Cannot run a multiprocessor twice. Build another.");
    }
    agenda.addAll(cores);
    try (workers) {
      workers.prepare(cores.size(), index -> live(cores.get(index)));
      passOn();
      AssertionError stuck = workers.awaitReturn();
      failure = stuck == null ? failure : stuck;
    } finally {
      halted = true;
    }
    if (failure != null) {
      throw new IllegalStateException("A simulated processor failed: " + failure, failure);
    }
  }

  public void halt() {
    halted = true;
  }

  /** Whether accesses cost anything. Throws, to unwind the caller, once the run has been halted. */
  boolean isCharging() {
    if (running != null && halted) {
      throw new Killed();
    }
    return running != null;
  }

  /** When the first of the others is due. */
  long nextDueNanos() {
    return agenda.isEmpty() ? Long.MAX_VALUE : agenda.first().dueNanos();
  }

  /** Lets all others run that are due before this one. */
  void suspend(Core core) {
    agenda.add(core);
    passOn();
    if (!workers.await(core.index()) || halted) {
      throw new Killed();
    }
  }

  private void demote(int index) {
    Core core = cores.get(index);
    if (core.noteDemotion() && running != null) {
      agenda.remove(core);
      core.wakeAt(running.nowNanos());
      agenda.add(core);
    }
  }

  private void live(Core core) {
    try {
      core.runBody();
    } catch (Exception | Error e) {
      if (!halted) {
        failure = e;
        halted = true;
      }
    }
    passOn();
  }

  private void passOn() {
    Core next = agenda.pollFirst();
    running = next;
    workers.pass(next == null ? Workers.CREATOR : next.index());
  }
}
