package io.shmlock.shm.internal.linux;

import io.shmlock.shm.internal.FileLayout;
import io.shmlock.shm.internal.Member;
import io.shmlock.shm.internal.SlotLayout;
import java.io.IOException;

/** Lets the programs that this process starts keep its slot alive, and so its holds. */
public final class Inheritance {
  /** Above the numbers that shell scripts redirect, and those that shells pick for themselves. */
  private static final int LEAST_DESCRIPTOR = 100;

  private Inheritance() {}

  /**
   * Opens a copy of the slot's descriptor that survives exec, and returns its number. From now on
   * the member is dead only when it has left, or when every copy is closed.
   */
  public static int shareSlot(Member member) throws IOException {
    if (!(member.storage() instanceof Descriptor own)) {
      throw new IllegalArgumentException(member.fileName() + " is not a file of this host.");
    }
    // Before any child exists, or this process's exit would be taken as proof while the child runs.
    long flags = FileLayout.slotRecord(member.slot()) + SlotLayout.FLAGS;
    member.memory().putIntVolatile(flags, SlotLayout.FLAG_DESCRIPTOR_PROOF_ONLY);
    return own.copyForExec(LEAST_DESCRIPTOR);
  }
}
