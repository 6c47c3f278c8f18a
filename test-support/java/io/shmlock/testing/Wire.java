package io.shmlock.testing;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;

/** Messages between a test and its own child: a length, then one serialized object. */
final class Wire {
  enum Order {
    INTERRUPT,
    RESET
  }

  /** The reply of a job that threw. */
  static final class Thrown implements Serializable {
    private static final long serialVersionUID = 1;

    final Throwable cause;

    Thrown(Throwable cause) {
      this.cause = cause;
    }
  }

  private Wire() {}

  static byte[] encode(Object message) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream objects = new ObjectOutputStream(bytes)) {
      objects.writeObject(message);
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "A task for another JVM may capture and return only serializable values.", e);
    }
    return bytes.toByteArray();
  }

  static void write(OutputStream stream, byte[] message) throws IOException {
    DataOutputStream out = new DataOutputStream(stream);
    out.writeInt(message.length);
    out.write(message);
    out.flush();
  }

  static Object read(DataInputStream in) throws IOException, ClassNotFoundException {
    byte[] message = in.readNBytes(in.readInt());
    return new ObjectInputStream(new ByteArrayInputStream(message)).readObject();
  }
}
