package io.shmlock.bench.ipc;

import java.io.EOFException;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A Unix domain socket with direct buffers: one system call to send, and one to receive. */
final class SocketLink implements Link {
  private final ByteBuffer outgoing = newBuffer();
  private final ByteBuffer incoming = newBuffer();
  private final Transport transport;
  private final UnixDomainSocketAddress address;
  private final Messages messages;
  private final @Nullable ServerSocketChannel listener;

  @SuppressWarnings("NullAway.Init") // Set by awaitOtherSide.
  private SocketChannel socket;

  SocketLink(Transport transport, Path path, Side side, Messages messages) throws IOException {
    this.transport = transport;
    this.messages = messages;
    address = UnixDomainSocketAddress.of(path);
    listener =
        side == Side.LEADER
            ? ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address)
            : null;
  }

  @Override
  public void awaitOtherSide() throws IOException {
    socket = listener == null ? SocketChannel.open(address) : listener.accept();
    socket.configureBlocking(transport == Transport.SOCKET);
  }

  @Override
  public boolean trySend(long number) throws IOException {
    Messages.write(outgoing, number);
    outgoing.rewind();
    while (outgoing.hasRemaining()) {
      socket.write(outgoing);
    }
    return true;
  }

  @Override
  public boolean tryReceive(int limit) throws IOException {
    if (socket.read(incoming) < 0) {
      throw new EOFException("The other process has closed the socket.");
    }
    if (incoming.hasRemaining()) {
      return false;
    }
    messages.accept(incoming.flip());
    incoming.clear();
    return true;
  }

  private static ByteBuffer newBuffer() {
    return ByteBuffer.allocateDirect(Messages.BYTES).order(ByteOrder.nativeOrder());
  }
}
