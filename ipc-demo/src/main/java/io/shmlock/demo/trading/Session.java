package io.shmlock.demo.trading;

import java.nio.file.Path;
import java.util.List;

/** What every process is told on its command line. */
record Session(Path directory, int ordersEach, Duplicates duplicates) {
  static final int GATEWAYS = 2;
  static final int ORDERS_PER_SECOND_EACH = 2_000;

  static Session parse(List<String> words) {
    return new Session(
        Path.of(words.get(0)), Integer.parseInt(words.get(1)), Duplicates.valueOf(words.get(2)));
  }

  List<String> words() {
    return List.of(directory.toString(), Integer.toString(ordersEach), duplicates.name());
  }

  int orders() {
    return GATEWAYS * ordersEach;
  }
}
