package io.shmlock.ipc;

import java.nio.ByteBuffer;

/** Receives one message. */
@FunctionalInterface
public interface MessageHandler {
  /**
   * Handles the message. If this throws, or the process dies in here, it is delivered again.
   *
   * @param message read-only and little-endian: the bytes from its position, which need not be 0,
   *     to its limit, valid until this call returns
   * @param redelivered whether a handler may have seen this message before
   */
  void onMessage(ByteBuffer message, boolean redelivered);
}
