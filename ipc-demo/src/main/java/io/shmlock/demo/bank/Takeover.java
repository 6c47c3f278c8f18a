package io.shmlock.demo.bank;

/**
 * A teller's account of finding the lock abandoned.
 *
 * @param lockedAtNanos when {@code lock()} returned. On Linux {@code nanoTime} is the monotonic
 *     clock, which a process shares with its children
 * @param totalFound the sum of the balances as the dead holder left them
 * @param totalLeft that sum when the lock was marked repaired
 */
record Takeover(int teller, long lockedAtNanos, long totalFound, long totalLeft) {
  static Takeover decode(String line) {
    String[] words = line.split(" ", -1);
    return new Takeover(
        Integer.parseInt(words[0]),
        Long.parseLong(words[1]),
        Long.parseLong(words[2]),
        Long.parseLong(words[3]));
  }

  String encode() {
    return teller + " " + lockedAtNanos + " " + totalFound + " " + totalLeft;
  }
}
