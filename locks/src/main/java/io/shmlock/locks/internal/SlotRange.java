package io.shmlock.locks.internal;

import io.shmlock.shm.internal.Memory;
import io.shmlock.shm.internal.SlotTable;

/**
 * One more than the highest slot that has ever opened an object. Slots are given out lowest first,
 * so a scan that stops there pays nothing for slots that were never used.
 */
record SlotRange(Memory memory, long offset, int slots) {
  static SlotRange atDoor(Memory memory, SlotTable slots, long body) {
    long door = body + LockLayout.door(slots.size());
    return new SlotRange(memory, door + LockLayout.SLOTS_USED, slots.size());
  }

  /** To be called before the slot first writes anything that a scan must find. */
  void include(int slot) {
    long used = memory.getLongVolatile(offset);
    while (used <= slot && !memory.compareAndSetLong(offset, used, slot + 1L)) {
      used = memory.getLongVolatile(offset);
    }
  }

  int end() {
    return (int) Math.min(memory.getLongVolatile(offset), slots);
  }
}
