package io.shmlock.demo.bank;

import java.util.Arrays;

/** The ledger compared with a single-threaded replay of every transfer that it counts. */
record Audit(long transfers, long total, int wrongAccounts) {
  static Audit of(Ledger ledger) {
    long[] expected = new long[Ledger.ACCOUNTS];
    Arrays.fill(expected, Ledger.OPENING_BALANCE);
    long transfers = 0;
    // Accounts may be overdrawn, so the order of the transfers does not matter.
    for (int teller = 0; teller < Ledger.TELLERS; teller++) {
      long count = ledger.transfersBy(teller);
      for (long sequence = 0; sequence < count; sequence++) {
        Transfer transfer = Transfer.of(teller, sequence);
        expected[transfer.from()] -= transfer.amount();
        expected[transfer.to()] += transfer.amount();
      }
      transfers += count;
    }
    int wrongAccounts = 0;
    for (int account = 0; account < Ledger.ACCOUNTS; account++) {
      if (ledger.balance(account) != expected[account]) {
        wrongAccounts++;
      }
    }
    return new Audit(transfers, ledger.total(), wrongAccounts);
  }

  boolean passed() {
    return total == Ledger.OPENING_TOTAL && wrongAccounts == 0;
  }
}
