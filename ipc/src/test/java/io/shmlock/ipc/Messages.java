package io.shmlock.ipc;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Messages whose length and every byte follow from an id, so that a torn one shows. */
public final class Messages {
  public static final int MAX_BYTES = 40;

  private Messages() {}

  public static ByteBuffer of(int id) {
    ByteBuffer message = ByteBuffer.allocate(MAX_BYTES).order(ByteOrder.LITTLE_ENDIAN).putInt(id);
    int length = MAX_BYTES - Math.floorMod(7 * id, 32);
    while (message.position() < length) {
      message.put((byte) (id + message.position()));
    }
    return message.flip();
  }

  /** Fails unless the message is whole. */
  public static int idOf(ByteBuffer message) {
    int id = message.getInt(message.position());
    if (!message.equals(of(id))) {
      throw new AssertionError("Message " + id + " is torn.");
    }
    return id;
  }

  /** A snapshot's version and the id of its value, which is 0 if there is none. */
  public record Reading(long version, int id) {
    public static Reading of(ShmSnapshot snapshot) {
      ByteBuffer into = ByteBuffer.allocate(MAX_BYTES).order(ByteOrder.LITTLE_ENDIAN);
      long version = snapshot.read(into);
      return new Reading(version, version == 0 ? 0 : idOf(into.flip()));
    }
  }
}
