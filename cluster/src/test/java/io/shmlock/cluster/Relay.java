package io.shmlock.cluster;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Stands between a client and the server on loopback, and loses what it is told to. */
final class Relay implements AutoCloseable {
  enum Loss {
    REQUESTS,
    ANSWERS
  }

  private final ServerSocket entrance = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();

  /** Losses belong to connections, or one made during a reset could lose its greeting. */
  private final Map<Socket, Loss> losses = new ConcurrentHashMap<>();

  Relay(int serverPort) throws IOException {
    inBackground(
        () -> {
          while (true) {
            Socket client = entrance.accept();
            Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort);
            sockets.addAll(List.of(client, server));
            inBackground(() -> carry(client, server, Loss.REQUESTS));
            inBackground(() -> carry(server, client, Loss.ANSWERS));
          }
        });
  }

  int port() {
    return entrance.getLocalPort();
  }

  /** Applies to the connections so far. */
  void lose(Loss what) {
    sockets.forEach(socket -> losses.put(socket, what));
  }

  /** Breaks the connections so far, and lets new ones work. */
  void reset() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  @Override
  public void close() throws IOException {
    entrance.close();
    reset();
  }

  private void carry(Socket from, Socket to, Loss direction) throws IOException {
    try (from;
        to) {
      byte[] bytes = new byte[8192];
      int count = from.getInputStream().read(bytes);
      for (; count > 0; count = from.getInputStream().read(bytes)) {
        if (losses.get(from) != direction) {
          to.getOutputStream().write(bytes, 0, count);
        }
      }
    }
  }

  private interface Job {
    void run() throws IOException;
  }

  private static void inBackground(Job job) {
    Background.sideBySide("relay")
        .execute(
            () -> {
              try {
                job.run();
              } catch (IOException closed) {
                // Closing its socket is how a job is ended.
              }
            });
  }
}
