package io.shmlock.demo.trading;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Price-time matching on one thread and the Java heap. It shares no logic with the engine. */
final class Replay {
  private final NavigableMap<Integer, Deque<Order>> bids = new TreeMap<>(Comparator.reverseOrder());
  private final NavigableMap<Integer, Deque<Order>> asks = new TreeMap<>();
  private final List<Order> fills = new ArrayList<>();

  void submit(Order order) {
    NavigableMap<Integer, Deque<Order>> within =
        (order.isBuy() ? asks : bids).headMap(order.price(), true);
    int left = order.quantity();
    while (left > 0 && !within.isEmpty()) {
      Deque<Order> level = within.firstEntry().getValue();
      Order maker = level.removeFirst();
      int traded = Math.min(left, maker.quantity());
      fills.add(maker.part(maker.price(), traded));
      fills.add(order.part(maker.price(), traded));
      left -= traded;
      if (traded < maker.quantity()) {
        level.addFirst(maker.part(maker.price(), maker.quantity() - traded));
      } else if (level.isEmpty()) {
        within.remove(maker.price());
      }
    }
    if (left > 0) {
      (order.isBuy() ? bids : asks)
          .computeIfAbsent(order.price(), price -> new ArrayDeque<>())
          .addLast(order.part(order.price(), left));
    }
  }

  List<Order> fills() {
    return fills;
  }

  Position position(int gateway) {
    Position position = Position.FLAT;
    for (Order fill : fills) {
      position = fill.gateway() == gateway ? position.after(fill) : position;
    }
    return position;
  }

  Quote top() {
    return new Quote(bids.isEmpty() ? 0 : bids.firstKey(), asks.isEmpty() ? 0 : asks.firstKey());
  }
}
