package io.shmlock.demo.trading;

import io.shmlock.ipc.ShmAtomicRegion;
import io.shmlock.ipc.Transaction;

/** All of a gateway's state. Each event is one transaction, and counts once however often sent. */
record Account(ShmAtomicRegion region) {
  private static final long NEXT_EVENT = 0;
  private static final long ACCEPTED = NEXT_EVENT + Long.BYTES;
  private static final long FILLS = ACCEPTED + Long.BYTES;
  private static final long SHARES = FILLS + Long.BYTES;
  private static final long CENTS = SHARES + Long.BYTES;

  static final long BYTES = CENTS + Long.BYTES;

  void apply(Event event) {
    region.update(
        tx -> {
          if (event.number() < tx.getLong(NEXT_EVENT)) {
            return;
          }
          tx.putLong(NEXT_EVENT, event.number() + 1);
          if (event.kind() == Event.Kind.ACCEPTED) {
            tx.putLong(ACCEPTED, Math.max(tx.getLong(ACCEPTED), event.order().sequence() + 1L));
          } else {
            Position position = positionIn(tx).after(event.order());
            tx.putLong(FILLS, position.fills());
            tx.putLong(SHARES, position.shares());
            tx.putLong(CENTS, position.cents());
          }
        });
  }

  /** How many orders the engine is known to have. */
  int accepted() {
    return region.read(tx -> (int) tx.getLong(ACCEPTED));
  }

  Position position() {
    return region.read(Account::positionIn);
  }

  private static Position positionIn(Transaction tx) {
    return new Position(tx.getLong(FILLS), tx.getLong(SHARES), tx.getLong(CENTS));
  }
}
