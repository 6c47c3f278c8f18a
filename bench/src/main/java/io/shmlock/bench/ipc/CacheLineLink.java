package io.shmlock.bench.ipc;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;

/** A word for each side in one cache line. It has no flow control, so the sides must take turns. */
final class CacheLineLink implements Link {
  private static final VarHandle LONG =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private final ByteBuffer line;
  private final int out;
  private final int in;
  private final Messages messages;
  private long lastSeen;

  CacheLineLink(Path path, Side side, Messages messages) throws IOException {
    this.messages = messages;
    line = Link.map(path, 2 * Long.BYTES);
    out = side == Side.LEADER ? 0 : Long.BYTES;
    in = Long.BYTES - out;
  }

  @Override
  public boolean trySend(long number) {
    LONG.setRelease(line, out, number);
    return true;
  }

  @Override
  public boolean tryReceive(int limit) {
    long number = (long) LONG.getAcquire(line, in);
    if (number == lastSeen) {
      return false;
    }
    lastSeen = number;
    messages.accept(number);
    return true;
  }
}
