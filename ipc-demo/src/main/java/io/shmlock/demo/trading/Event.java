package io.shmlock.demo.trading;

import net.openhft.chronicle.bytes.BytesIn;
import net.openhft.chronicle.bytes.BytesOut;

/**
 * An entry of the journal, and the message that tells the order's gateway of it.
 *
 * @param number the place in the journal, from 0
 * @param token the fencing token of the engine that wrote it
 */
record Event(long number, long token, Kind kind, Order order) {
  static final int BYTES = 3 * Long.BYTES + Order.BYTES;

  enum Kind {
    ACCEPTED,
    FILLED;

    static Kind of(long code) {
      return code == 0 ? ACCEPTED : FILLED;
    }

    long code() {
      return this == ACCEPTED ? 0 : 1;
    }
  }

  static Event read(BytesIn<?> in) {
    return new Event(in.readLong(), in.readLong(), Kind.of(in.readLong()), Order.read(in));
  }

  void write(BytesOut<?> out) {
    order.write(out.writeLong(number).writeLong(token).writeLong(kind.code()));
  }
}
