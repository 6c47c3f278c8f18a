package io.shmlock.demo.trading;

import io.shmlock.demo.trading.Event.Kind;
import io.shmlock.ipc.ShmAtomicRegion;
import io.shmlock.ipc.Transaction;
import java.util.function.Consumer;

/**
 * All of the engine's state. Each order is one transaction, so a kill leaves it matched in full or
 * not at all, and there is nothing to repair.
 *
 * <pre>
 * events in the journal | each gateway's next sequence | the bids | the asks
 * </pre>
 */
final class OrderBook {
  private static final long EVENTS = 0;
  private static final long NEXT_SEQUENCES = EVENTS + Long.BYTES;
  private static final long SIDES = NEXT_SEQUENCES + Session.GATEWAYS * Long.BYTES;

  /** Where events go, and the token that marks them. It may be given a number more than once. */
  record Scribe(long token, Consumer<Event> journal) {}

  private final ShmAtomicRegion region;
  private final BookSide bids;
  private final BookSide asks;

  OrderBook(ShmAtomicRegion region, int capacity) {
    this.region = region;
    bids = new BookSide(SIDES, capacity);
    asks = new BookSide(SIDES + BookSide.bytes(capacity), capacity);
  }

  static long bytes(int capacity) {
    return SIDES + 2 * BookSide.bytes(capacity);
  }

  void submit(Order order, Duplicates duplicates, Scribe scribe) {
    long nextSequence = NEXT_SEQUENCES + (long) order.gateway() * Long.BYTES;
    region.update(
        tx -> {
          long expected = tx.getLong(nextSequence);
          if (order.sequence() > expected) {
            throw new IllegalStateException(order + " came before order " + expected + ".");
          }
          if (order.sequence() == expected) {
            tx.putLong(nextSequence, expected + 1);
            match(tx, order, scribe);
          } else if (duplicates == Duplicates.MATCH_AGAIN) {
            match(tx, order, scribe);
          }
        });
  }

  long events() {
    return region.read(tx -> tx.getLong(EVENTS));
  }

  Quote top() {
    return region.read(tx -> new Quote(bids.bestPrice(tx), asks.bestPrice(tx)));
  }

  private void match(Transaction tx, Order order, Scribe scribe) {
    long arrival = record(tx, Kind.ACCEPTED, order, scribe);
    BookSide opposite = order.isBuy() ? asks : bids;
    int left = order.quantity();
    while (left > 0 && !opposite.isEmpty(tx)) {
      Order resting = opposite.best(tx);
      if (order.isBuy() ? resting.price() > order.price() : resting.price() < order.price()) {
        break;
      }
      int quantity = Math.min(left, resting.quantity());
      Order fill = resting.part(resting.price(), quantity);
      record(tx, Kind.FILLED, fill, scribe);
      record(tx, Kind.FILLED, order.part(resting.price(), quantity), scribe);
      opposite.reduceBest(tx, fill);
      left -= quantity;
    }
    if (left > 0) {
      (order.isBuy() ? bids : asks).add(tx, order.part(order.price(), left), arrival);
    }
  }

  private static long record(Transaction tx, Kind kind, Order order, Scribe scribe) {
    long number = tx.getLong(EVENTS);
    tx.putLong(EVENTS, number + 1);
    scribe.journal().accept(new Event(number, scribe.token(), kind, order));
    return number;
  }
}
