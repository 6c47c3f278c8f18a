package io.shmlock.demo.bank;

import java.util.SplittableRandom;

/** A teller's transfer number {@code sequence}, counted from 0. */
record Transfer(int teller, long sequence, int from, int to, long amount) {
  private static final int MAX_AMOUNT = 100;

  /** Derives a transfer from its teller and number alone, so that the audit can replay it. */
  static Transfer of(int teller, long sequence) {
    SplittableRandom random = new SplittableRandom(sequence * Ledger.TELLERS + teller);
    int from = random.nextInt(Ledger.ACCOUNTS);
    int to = (from + 1 + random.nextInt(Ledger.ACCOUNTS - 1)) % Ledger.ACCOUNTS;
    return new Transfer(teller, sequence, from, to, 1 + random.nextInt(MAX_AMOUNT));
  }
}
