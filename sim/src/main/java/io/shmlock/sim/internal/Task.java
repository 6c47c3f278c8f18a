package io.shmlock.sim.internal;

import org.jspecify.annotations.Nullable;

/** What the scheduler knows about one process. All times are virtual. */
final class Task {
  static final long NO_WORD = -1;
  static final int NO_SLOT = -1;

  final int index;
  final String name;

  /** Null before it is set and after it has run. */
  SimProcess.@Nullable Body body;

  boolean last;
  boolean interruptPending;

  /** When its wait ends, or when it was last able to run. */
  long wakeAt;

  /** A pause is the schedule's, which may end it early; a stop is the scenario's. */
  long pausedUntil;

  long stoppedUntil;

  // What ends its wait early: a change to a word, a wake-up call on one, a death in a slot.
  long spinsOn = NO_WORD;
  long sleepsOn = NO_WORD;
  int watches = NO_SLOT;

  /** The slot in which it shows life. */
  int slot = NO_SLOT;

  boolean killed;
  long killedAt;
  long provedDeadAt = Long.MAX_VALUE;

  /** The file's bytes, once it has a direct view of some, and a copy made as it began to unwind. */
  byte @Nullable [] viewed;

  private byte @Nullable [] atDeath;

  int waits;
  int spinsSinceWrite;
  long stalledNanos;

  Task(int index, String name) {
    this.index = index;
    this.name = name;
  }

  boolean isUnfinished() {
    return body != null;
  }

  long readyAt() {
    return killed ? 0 : Math.max(wakeAt, Math.max(pausedUntil, stoppedUntil));
  }

  /** The error that unwinds it. No step can catch a write through a view, so those are undone. */
  Killed unwind() {
    if (viewed != null && atDeath == null) {
      atDeath = viewed.clone();
    }
    return new Killed();
  }

  void finish() {
    body = null;
    if (viewed != null && atDeath != null) {
      System.arraycopy(atDeath, 0, viewed, 0, viewed.length);
    }
  }

  void wake(long now) {
    wakeAt = Math.min(wakeAt, now);
  }
}
