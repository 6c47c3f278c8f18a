package io.shmlock.locks;

/**
 * How the waiters of a {@link ShmLock} decide who tries next. All have the same contract and
 * survive the same crashes; they differ in speed and order. The creator of a lock chooses for good.
 */
public enum Algorithm {
  /** The default and the fastest: newcomers may barge, and waiters get bounded turns. */
  ADAPTIVE,
  /** Test-and-set: waiters repeat the atomic instruction. No order. */
  TAS,
  /** Test-and-test-and-set: waiters read until the lock looks free. No order. */
  TTAS,
  /** Test-and-set with bounded exponential backoff. No order. */
  TAS_BACKOFF,
  /** Numbered tickets and one counter that all waiters read. First come, first served. */
  TICKET,
  /** Tickets, with pauses in proportion to the place in line. First come, first served. */
  TICKET_BACKOFF,
  /** Anderson's array: each waiter reads a flag of its own. First come, first served. */
  ANDERSON,
  /** The lock of Dave, Islam and Campbell: a few waiters compete, the rest line up. No order. */
  SHARED_ARRAY,
  /**
   * The queue of Mellor-Crummey and Scott: each waiter reads its node. First come, first served.
   */
  MCS
}
