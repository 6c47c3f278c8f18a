package io.shmlock.demo.trading;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesIn;
import net.openhft.chronicle.bytes.BytesOut;

/** One reusable message: a {@link ByteBuffer} to shmlock, and {@link Bytes} to the codecs. */
final class Envelope {
  /** With a channel's or a queue's header, a message still fits one cache line. */
  static final int MAX_BYTES = 40;

  private final ByteBuffer buffer = ByteBuffer.allocateDirect(MAX_BYTES);
  private final Bytes<ByteBuffer> bytes = Bytes.wrapForWrite(buffer);

  /** The result is valid until the next call of either method. */
  ByteBuffer pack(Consumer<BytesOut<?>> encoder) {
    encoder.accept(bytes.clear());
    return buffer.clear().limit((int) bytes.writePosition());
  }

  BytesIn<?> unpack(ByteBuffer message) {
    return bytes.readPositionRemaining(0, buffer.clear().put(message).position());
  }
}
