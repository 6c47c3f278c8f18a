package io.shmlock.demo.trading;

/** What a gateway's fills add up to. */
record Position(long fills, long shares, long cents) {
  static final Position FLAT = new Position(0, 0, 0);

  Position after(Order fill) {
    return new Position(
        fills + 1, shares + fill.shares(), cents - (long) fill.shares() * fill.price());
  }
}
