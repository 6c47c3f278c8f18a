package io.shmlock.demo.trading;

import io.shmlock.ipc.ShmSnapshot;
import java.nio.ByteBuffer;
import org.agrona.concurrent.Agent;

/** Follows the top of the book. It may miss quotes, but holds nobody up and waits for nobody. */
final class MarketDataReader implements Agent {
  static final String JOB = "market-data";

  private final ShmSnapshot top;
  private final ByteBuffer value = ByteBuffer.allocate(Envelope.MAX_BYTES);
  private final Envelope envelope = new Envelope();
  private long version;
  private long quotes;
  private Quote last = new Quote(0, 0);

  MarketDataReader(Exchange exchange) {
    top = exchange.top();
  }

  @Override
  public int doWork() {
    long latest = top.read(value.clear());
    if (latest == version) {
      return 0;
    }
    version = latest;
    quotes++;
    last = Quote.read(envelope.unpack(value.flip()));
    if (last.isCrossed()) {
      throw new IllegalStateException("The book is crossed: " + last + ".");
    }
    return 1;
  }

  @Override
  public String roleName() {
    return JOB;
  }

  long quotes() {
    return quotes;
  }

  Quote last() {
    return last;
  }
}
