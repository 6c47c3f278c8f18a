package io.shmlock.bench.ipc;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.agrona.BitUtil;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.RingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/**
 * Two of Agrona's rings at their best: written in place, read in batches, with no bounds checks.
 */
final class AgronaLink implements Link {
  static final List<String> JVM_OPTIONS =
      List.of(
          "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
          "-Dagrona.disable.bounds.checks=true");

  private static final int MESSAGE_TYPE = 1;

  /** As much memory as our channel takes for a message. Agrona's records are smaller. */
  private static final int BYTES_PER_MESSAGE = 64;

  private final RingBuffer out;
  private final RingBuffer in;
  private final MessageHandler handler;

  AgronaLink(
      Function<AtomicBuffer, RingBuffer> kind,
      Path directory,
      Side side,
      int capacity,
      Messages messages)
      throws IOException {
    int bytes =
        BitUtil.findNextPositivePowerOfTwo(capacity * BYTES_PER_MESSAGE)
            + RingBufferDescriptor.TRAILER_LENGTH;
    out = kind.apply(new UnsafeBuffer(Link.map(directory.resolve(side.name()), bytes)));
    in = kind.apply(new UnsafeBuffer(Link.map(directory.resolve(side.other().name()), bytes)));
    handler = (type, buffer, at, length) -> messages.accept(buffer, at, length);
  }

  @Override
  public boolean trySend(long number) {
    int at = out.tryClaim(MESSAGE_TYPE, Messages.BYTES);
    if (at < 0) {
      return false;
    }
    Messages.write(out.buffer(), at, number);
    out.commit(at);
    return true;
  }

  @Override
  public boolean tryReceive(int limit) {
    return in.read(handler, limit) > 0;
  }
}
