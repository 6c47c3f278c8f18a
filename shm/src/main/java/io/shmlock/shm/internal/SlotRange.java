package io.shmlock.shm.internal;

/**
 * One more than the highest slot that has ever opened an object. Slots are given out lowest first,
 * so a scan that stops there pays nothing for slots that were never used.
 */
public record SlotRange(Memory memory, long offset, int slots) {
  /** To be called before the slot first writes anything that a scan must find. */
  public void include(int slot) {
    long used = memory.getLongVolatile(offset);
    while (used <= slot && !memory.compareAndSetLong(offset, used, slot + 1L)) {
      used = memory.getLongVolatile(offset);
    }
  }

  public int end() {
    return (int) Math.min(memory.getLongVolatile(offset), slots);
  }
}
