package io.shmlock.demo.trading;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * What the system did, against a replay of the customers' orders. From the journal the replay takes
 * only the order in which they first arrived.
 *
 * @param wrongFills places at which the journal's fills and the replay's differ
 * @param terms how many engines wrote the journal, going by their fencing tokens
 * @param staleEvents events with a lower token than one before them
 */
record Audit(
    int lost,
    int repeated,
    int fills,
    int wrongFills,
    int wrongAccounts,
    int terms,
    int staleEvents,
    Quote seenTop,
    Quote replayedTop) {

  static Audit of(int ordersEach, List<Event> journal, List<Position> accounts, Quote seenTop) {
    Set<Order> missing = new HashSet<>();
    for (int gateway = 0; gateway < accounts.size(); gateway++) {
      for (int sequence = 0; sequence < ordersEach; sequence++) {
        missing.add(Order.of(gateway, sequence));
      }
    }
    Replay replay = new Replay();
    List<Order> fills = new ArrayList<>();
    int repeated = 0;
    int terms = 0;
    int stale = 0;
    long token = Long.MIN_VALUE;
    for (Event event : journal) {
      terms += event.token() > token ? 1 : 0;
      stale += event.token() < token ? 1 : 0;
      token = Math.max(token, event.token());
      if (event.kind() == Event.Kind.FILLED) {
        fills.add(event.order());
      } else if (missing.remove(event.order())) {
        replay.submit(event.order());
      } else {
        repeated++;
      }
    }
    int wrongAccounts = 0;
    for (int gateway = 0; gateway < accounts.size(); gateway++) {
      wrongAccounts += accounts.get(gateway).equals(replay.position(gateway)) ? 0 : 1;
    }
    return new Audit(
        missing.size(),
        repeated,
        fills.size(),
        differences(fills, replay.fills()),
        wrongAccounts,
        terms,
        stale,
        seenTop,
        replay.top());
  }

  boolean passed() {
    return lost + repeated + wrongFills + wrongAccounts + staleEvents == 0
        && seenTop.equals(replayedTop);
  }

  private static int differences(List<Order> actual, List<Order> expected) {
    int count = Math.abs(actual.size() - expected.size());
    for (int index = 0; index < Math.min(actual.size(), expected.size()); index++) {
      count += actual.get(index).equals(expected.get(index)) ? 0 : 1;
    }
    return count;
  }
}
