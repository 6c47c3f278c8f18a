package io.shmlock.locks.internal;

import io.shmlock.shm.internal.Member;
import io.shmlock.shm.internal.Memory;
import io.shmlock.shm.internal.Participant;

/**
 * Each slot's record of its place in a queue. The published algorithms never read these; they are
 * what the order is rebuilt from when a waiter dies, stops or gives up. A record's first word is 0,
 * or:
 *
 * <pre>
 *  63                     43     42     41            0
 * +-------------------------+--------+-----------------+
 * | attempt, may wrap       | PLACED |   participant   |
 * +-------------------------+--------+-----------------+
 * </pre>
 *
 * <p>Without PLACED the participant is joining, and may be ahead of anyone.
 */
final class QueueRecords {
  /** What a search returns if it finds nobody. */
  static final long NONE = 0;

  private static final long PLACED = 1L << Participant.BITS;
  private static final long ATTEMPT = PLACED << 1;

  private final Member member;
  private final Memory memory;
  private final long slotsUsed;
  private final long records;
  private final long own;
  private long who;
  private boolean enrolled;
  private int aheadCount;

  QueueRecords(Member member, long body) {
    this.member = member;
    memory = member.memory();
    slotsUsed = body + LockLayout.door(member.slots().size()) + LockLayout.SLOTS_USED;
    records = body + LockLayout.records(member.slots().size());
    own = record(member.slot());
    who = member.id();
  }

  /** Shows that this slot is about to join. The atomic step of joining publishes the store. */
  void beginJoining() {
    if (!enrolled) {
      enrol();
    }
    who = (who & ~PLACED) + ATTEMPT;
    memory.putLong(own + LockLayout.WHO, who);
  }

  /** Shows the place, unless this slot has been passed over meanwhile. */
  void showPlace(long place) {
    memory.putLong(own + LockLayout.PLACE, place); // Published by the CAS.
    memory.compareAndSetLong(own + LockLayout.WHO, who, who | PLACED);
    who |= PLACED;
  }

  boolean wasPassedOver() {
    return memory.getLongAcquire(own + LockLayout.WHO) != who;
  }

  void erase() {
    memory.putLongRelease(own + LockLayout.WHO, NONE);
  }

  /** Erases another's record, if it has not changed. */
  void passOver(long other) {
    memory.compareAndSetLong(record(Participant.slot(other)) + LockLayout.WHO, other, NONE);
  }

  /** The first word of the earliest living record before this place, or of one still joining. */
  long earliestBefore(long place) {
    while (true) {
      long found = search(place);
      if (found == NONE || !member.slots().isDead(Participant.in(found))) {
        return found;
      }
      passOver(found);
    }
  }

  /** The same among all records. */
  long earliest(long nearPlace) {
    return earliestBefore(nearPlace + Long.MAX_VALUE / 2);
  }

  /** How many records the last search found before the place. */
  int aheadCount() {
    return aheadCount;
  }

  private long search(long place) {
    long slots = Math.min(memory.getLongVolatile(slotsUsed), member.slots().size());
    long joining = NONE;
    long earliest = NONE;
    long earliestPlace = place;
    aheadCount = 0;
    for (int slot = 0; slot < slots; slot++) {
      long other = slot == member.slot() ? NONE : whoIn(slot);
      if (other == NONE) {
        continue;
      }
      if ((other & PLACED) == 0) {
        joining = joining == NONE ? other : joining;
        continue;
      }
      long otherPlace = memory.getLongAcquire(record(slot) + LockLayout.PLACE);
      aheadCount += otherPlace - place < 0 ? 1 : 0;
      if (otherPlace - earliestPlace < 0) {
        earliest = other;
        earliestPlace = otherPlace;
      }
    }
    return earliest == NONE ? joining : earliest;
  }

  private long whoIn(int slot) {
    long other = memory.getLongVolatile(record(slot) + LockLayout.WHO);
    return Participant.slot(other) == slot ? other : NONE;
  }

  /** Searches stop at the highest slot that has ever queued, so unused slots cost nothing. */
  private void enrol() {
    long used = memory.getLongVolatile(slotsUsed);
    while (used <= member.slot() && !memory.compareAndSetLong(slotsUsed, used, member.slot() + 1)) {
      used = memory.getLongVolatile(slotsUsed);
    }
    enrolled = true;
  }

  private long record(int slot) {
    return records + (long) slot * LockLayout.LINE;
  }
}
