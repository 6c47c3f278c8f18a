package io.shmlock.locks.internal;

/** How a waiter wants a lock. */
enum Mode {
  EXCLUSIVE,
  SHARED
}
