package io.shmlock.bench.subject;

import io.shmlock.locks.Algorithm;

/** A lock under measurement: one of ours, or a peer. */
public sealed interface Subject permits Subject.Ours, Peer, Primitive {
  /** Returns its name in results and on command lines. */
  String label();

  /** Returns whether the C driver runs it, and not a JVM. */
  boolean isNative();

  /** Returns whether it admits several at once, who then only read the shared counter. */
  default boolean isShared() {
    return false;
  }

  /**
   * {@code ShmLock} with one of its algorithms.
   *
   * @param algorithm the algorithm
   */
  record Ours(Algorithm algorithm) implements Subject {
    @Override
    public String label() {
      return algorithm.name();
    }

    @Override
    public boolean isNative() {
      return false;
    }
  }
}
