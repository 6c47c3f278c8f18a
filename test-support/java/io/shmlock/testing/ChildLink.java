package io.shmlock.testing;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;

/** The pipes to a {@link ChildMain}. A child that a test leaves idle serves the next test. */
final class ChildLink {
  private static final List<String> OPTIONS =
      List.of(
          "--enable-native-access=ALL-UNNAMED",
          "-XX:+UseSerialGC",
          "-XX:TieredStopAtLevel=1",
          "-Xmx128m",
          "-Djna.tmpdir=" + System.getProperty("java.io.tmpdir"), // Another user has no home.
          "-XX:-UsePerfData", // A killed JVM would leave that file behind.
          "-XX:+DisplayVMOutputToStderr",
          "-Xlog:disable",
          "-Xlog:all=warning:stderr");
  private static final Deque<ChildLink> IDLE = new ConcurrentLinkedDeque<>();
  private static final Queue<ChildLink> STARTED = new ConcurrentLinkedQueue<>();

  static {
    // A child ends by itself when its input does, but not while it is stopped.
    Runtime.getRuntime().addShutdownHook(new Thread(() -> STARTED.forEach(ChildLink::beginKill)));
  }

  private final Process process;
  private final Queue<CompletableFuture<Object>> unanswered = new ConcurrentLinkedQueue<>();
  private volatile boolean usable;

  /** A child that a launcher starts is unlike the others, and serves one test only. */
  ChildLink(List<String> launcher) throws IOException {
    usable = launcher.isEmpty();
    ProcessBuilder builder = JavaCommand.of(OPTIONS, ChildMain.class);
    builder.command().addAll(0, launcher);
    process = builder.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    STARTED.add(this);
    Thread reader = new Thread(this::readReplies, "replies-of-" + process.pid());
    reader.setDaemon(true);
    reader.start();
  }

  static ChildLink lease() throws IOException {
    ChildLink idle = IDLE.pollFirst();
    return idle == null ? new ChildLink(List.of()) : idle;
  }

  /** Keeps the child for another test, with its files closed and a new thread, or else kills it. */
  void giveBack() {
    if (usable && unanswered.isEmpty() && resets()) {
      IDLE.addFirst(this);
    } else {
      kill();
    }
  }

  Process process() {
    return process;
  }

  <T> Pending<T> submit(ChildJvm.Job<T> job) {
    return request(job);
  }

  void interrupt() {
    send(Wire.encode(Wire.Order.INTERRUPT));
  }

  void beginKill() {
    usable = false;
    process.toHandle().destroyForcibly();
  }

  void kill() {
    beginKill();
    process.onExit().join();
  }

  private boolean resets() {
    try {
      request(Wire.Order.RESET).get();
      return true;
    } catch (Exception | AssertionError unfit) {
      return false;
    }
  }

  @SuppressWarnings("unchecked") // The child answers with what the job returned.
  private synchronized <T> Pending<T> request(Object request) {
    byte[] message = Wire.encode(request);
    CompletableFuture<Object> reply = new CompletableFuture<>();
    unanswered.add(reply);
    send(message);
    return new Pending<>((CompletableFuture<T>) reply);
  }

  private synchronized void send(byte[] message) {
    try {
      Wire.write(process.getOutputStream(), message);
    } catch (IOException e) {
      throw new UncheckedIOException("Process " + process.pid() + " no longer takes tasks.", e);
    }
  }

  private void readReplies() {
    try (DataInputStream replies = new DataInputStream(process.getInputStream())) {
      while (true) {
        Object reply = Wire.read(replies);
        if (reply instanceof Wire.Thrown thrown) {
          unanswered.remove().completeExceptionally(thrown.cause);
        } else {
          unanswered.remove().complete(reply);
        }
      }
    } catch (IOException | ClassNotFoundException e) {
      usable = false;
      Error ended = new AssertionError("Process " + process.pid() + " ended without an answer.", e);
      unanswered.forEach(reply -> reply.completeExceptionally(ended));
    }
  }
}
