package io.shmlock.demo.trading;

/** What the engine does with an order that it has matched before. */
public enum Duplicates {
  SKIP,
  /** The mistake that the audit is there to catch. */
  MATCH_AGAIN
}
