package io.shmlock.demo.trading;

import io.shmlock.ipc.Transaction;

/**
 * The resting orders of one side: a binary heap, best price first and then earliest.
 *
 * <pre>
 * size, then for each order: rank * 2^32 + arrival | gateway * 2^32 + sequence | shares
 * </pre>
 *
 * <p>The rank is the price for a seller and minus the price for a buyer, so the least key is best.
 */
record BookSide(long start, int capacity) {
  private static final int KEY = 0;
  private static final int ID = KEY + Long.BYTES;
  private static final int SHARES = ID + Long.BYTES;
  private static final int ENTRY_BYTES = SHARES + Long.BYTES;

  static long bytes(int capacity) {
    return Long.BYTES + (long) capacity * ENTRY_BYTES;
  }

  boolean isEmpty(Transaction tx) {
    return tx.getLong(start) == 0;
  }

  Order best(Transaction tx) {
    long id = tx.getLong(entry(0) + ID);
    int price = Math.abs((int) (key(tx, 0) >> Integer.SIZE));
    return new Order(
        (int) (id >> Integer.SIZE), (int) id, price, (int) tx.getLong(entry(0) + SHARES));
  }

  int bestPrice(Transaction tx) {
    return isEmpty(tx) ? 0 : best(tx).price();
  }

  void add(Transaction tx, Order order, long arrival) {
    long place = tx.getLong(start);
    if (place == capacity) {
      throw new IllegalStateException("Cannot add " + order + ": the book is full.");
    }
    tx.putLong(start, place + 1);
    long rank = order.isBuy() ? -order.price() : order.price();
    long key = (rank << Integer.SIZE) + arrival;
    for (; place > 0 && key(tx, (place - 1) / 2) > key; place = (place - 1) / 2) {
      move(tx, (place - 1) / 2, place);
    }
    tx.putLong(entry(place) + KEY, key);
    tx.putLong(entry(place) + ID, ((long) order.gateway() << Integer.SIZE) + order.sequence());
    tx.putLong(entry(place) + SHARES, order.shares());
  }

  /** Takes a fill off the best order, and removes that once nothing is left of it. */
  void reduceBest(Transaction tx, Order fill) {
    long left = tx.getLong(entry(0) + SHARES) - fill.shares();
    tx.putLong(entry(0) + SHARES, left);
    if (left == 0) {
      removeBest(tx);
    }
  }

  private void removeBest(Transaction tx) {
    long last = tx.getLong(start) - 1;
    tx.putLong(start, last);
    long place = 0;
    for (long child = 1; child < last; child = 2 * place + 1) {
      long better = child + 1 < last && key(tx, child + 1) < key(tx, child) ? child + 1 : child;
      if (key(tx, last) < key(tx, better)) {
        break;
      }
      move(tx, better, place);
      place = better;
    }
    move(tx, last, place);
  }

  private void move(Transaction tx, long from, long to) {
    for (int field = 0; field < ENTRY_BYTES; field += Long.BYTES) {
      tx.putLong(entry(to) + field, tx.getLong(entry(from) + field));
    }
  }

  private long key(Transaction tx, long place) {
    return tx.getLong(entry(place) + KEY);
  }

  private long entry(long place) {
    return start + Long.BYTES + place * ENTRY_BYTES;
  }
}
