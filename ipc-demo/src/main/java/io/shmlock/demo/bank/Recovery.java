package io.shmlock.demo.bank;

/** What a teller does on finding the lock abandoned. */
public enum Recovery {
  /** Finishes the dead holder's transfer. */
  REPAIR,
  /** Carries on regardless, which loses money and fails the audit. */
  IGNORE
}
