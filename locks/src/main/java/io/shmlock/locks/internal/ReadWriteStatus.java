package io.shmlock.locks.internal;

import io.shmlock.locks.Algorithm;
import io.shmlock.shm.internal.Entry;
import io.shmlock.shm.internal.Memory;
import io.shmlock.shm.internal.SlotTable;
import java.util.List;

/**
 * What an onlooker sees of a read-write lock.
 *
 * @param writeLock its write lock
 * @param readers the living participants that read
 */
public record ReadWriteStatus(LockStatus writeLock, List<Long> readers) {
  /** Only reads. */
  public static ReadWriteStatus read(Memory memory, SlotTable slots, Entry entry) {
    entry.checkSize(LockLayout.cellsEnd(slots.size()));
    return new ReadWriteStatus(
        LockStatus.read(memory, slots, entry.body(), Algorithm.TICKET),
        new ReaderCells(memory, slots, entry.body()).readers());
  }
}
