package io.shmlock.locks.internal;

import io.shmlock.locks.Algorithm;
import io.shmlock.shm.internal.Entry;
import io.shmlock.shm.internal.Memory;
import io.shmlock.shm.internal.SlotTable;

/**
 * What an onlooker sees of a mutex.
 *
 * @param holder the living participant that holds it, or nobody
 * @param threadId the holder's thread, or 0 if unknown
 */
public record LockStatus(
    Algorithm algorithm,
    long holder,
    long threadId,
    boolean abandoned,
    long acquisitions,
    long recoveries) {

  /** Only reads. */
  public static LockStatus read(Memory memory, SlotTable slots, Entry entry) {
    Algorithm algorithm = Algorithms.of(entry, slots.size());
    Ownership ownership = Ownership.read(memory, slots, entry.body());
    return new LockStatus(
        algorithm,
        ownership.holder(),
        ownership.threadId(),
        ownership.abandoned(),
        memory.getLongAcquire(entry.body() + LockLayout.ACQUISITIONS),
        memory.getLongAcquire(entry.body() + LockLayout.RECOVERIES));
  }
}
