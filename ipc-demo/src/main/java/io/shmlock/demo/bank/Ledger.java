package io.shmlock.demo.bank;

import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;
import java.util.Optional;

/*
 * A transfer first writes down the balances that it will leave. Finishing it is then a matter of
 * storing those values, which does no harm if repeated. Release stores keep the steps in order for
 * whoever takes the lock after a kill.
 *
 * Killed after           Leaves                            Repaired by
 * ---------------------  --------------------------------  -------------------------------
 * writing the intent     a record that is not pending      nothing: no balance has changed
 * marking it pending     a transfer not yet begun          the next holder, finishing it
 * the debit              money that is in no account       the same
 * the credit or count    a whole transfer, still pending   the same
 * any step of a repair   one of the above                  the same
 */

/** The accounts, each teller's count of transfers, and one intent record. Guarded by the lock. */
final class Ledger {
  static final String LOCK_NAME = "ledger";
  static final int TELLERS = 5;
  static final int ACCOUNTS = 100;
  static final long OPENING_BALANCE = 1_000_000;
  static final long OPENING_TOTAL = ACCOUNTS * OPENING_BALANCE;

  private static final long INTENT_PENDING = 0;
  private static final long INTENT_TELLER = INTENT_PENDING + Long.BYTES;
  private static final long INTENT_SEQUENCE = INTENT_TELLER + Long.BYTES;
  private static final long INTENT_FROM_BALANCE = INTENT_SEQUENCE + Long.BYTES;
  private static final long INTENT_TO_BALANCE = INTENT_FROM_BALANCE + Long.BYTES;
  private static final long COUNTS = INTENT_TO_BALANCE + Long.BYTES;
  private static final long BALANCES = COUNTS + (long) TELLERS * Long.BYTES;
  private static final long BYTES = BALANCES + (long) ACCOUNTS * Long.BYTES;

  private final ShmRegion region;

  Ledger(ShmFile file) {
    region = file.region("ledger-data", BYTES);
  }

  /** Funds the accounts, before any teller starts. */
  void openAccounts() {
    for (int account = 0; account < ACCOUNTS; account++) {
      region.putLong(balanceOffset(account), OPENING_BALANCE);
    }
  }

  /** The first half of a transfer: records the intent and debits the payer. */
  void debit(Transfer transfer) {
    long fromBalance = balance(transfer.from()) - transfer.amount();
    region.putLongRelease(INTENT_TELLER, transfer.teller());
    region.putLongRelease(INTENT_SEQUENCE, transfer.sequence());
    region.putLongRelease(INTENT_FROM_BALANCE, fromBalance);
    region.putLongRelease(INTENT_TO_BALANCE, balance(transfer.to()) + transfer.amount());
    region.putLongRelease(INTENT_PENDING, 1);
    region.putLongRelease(balanceOffset(transfer.from()), fromBalance);
  }

  /** The second half: credits the payee, counts the transfer and retires the intent. */
  void credit(Transfer transfer) {
    region.putLongRelease(balanceOffset(transfer.to()), region.getLong(INTENT_TO_BALANCE));
    region.putLongRelease(countOffset(transfer.teller()), transfer.sequence() + 1);
    region.putLongRelease(INTENT_PENDING, 0);
  }

  /** Finishes the transfer that a dead holder left, if it left one. */
  void repair() {
    pendingTransfer()
        .ifPresent(
            transfer -> {
              long fromBalance = region.getLong(INTENT_FROM_BALANCE);
              region.putLongRelease(balanceOffset(transfer.from()), fromBalance);
              credit(transfer);
            });
  }

  /** Returns the transfer that the intent record shows as begun and not finished. */
  Optional<Transfer> pendingTransfer() {
    if (region.getLongAcquire(INTENT_PENDING) == 0) {
      return Optional.empty();
    }
    int teller = (int) region.getLong(INTENT_TELLER);
    return Optional.of(Transfer.of(teller, region.getLong(INTENT_SEQUENCE)));
  }

  long balance(int account) {
    return region.getLong(balanceOffset(account));
  }

  long total() {
    long total = 0;
    for (int account = 0; account < ACCOUNTS; account++) {
      total += balance(account);
    }
    return total;
  }

  long transfersBy(int teller) {
    return region.getLong(countOffset(teller));
  }

  private static long balanceOffset(int account) {
    return BALANCES + (long) account * Long.BYTES;
  }

  private static long countOffset(int teller) {
    return COUNTS + (long) teller * Long.BYTES;
  }
}
