package io.shmlock.demo.trading;

import java.util.Locale;
import net.openhft.chronicle.bytes.BytesIn;
import net.openhft.chronicle.bytes.BytesOut;

/** The top of the book, in cents; 0 for a side that is empty. */
record Quote(int bid, int ask) {
  static Quote read(BytesIn<?> in) {
    return new Quote(in.readInt(), in.readInt());
  }

  void write(BytesOut<?> out) {
    out.writeInt(bid).writeInt(ask);
  }

  boolean isCrossed() {
    return ask != 0 && bid >= ask;
  }

  @Override
  public String toString() {
    return String.format(Locale.ROOT, "%.2f bid, %.2f asked", bid / 100.0, ask / 100.0);
  }
}
