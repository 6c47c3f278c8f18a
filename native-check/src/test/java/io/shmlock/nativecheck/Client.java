package io.shmlock.nativecheck;

import static org.assertj.core.api.Assertions.assertThat;

import io.shmlock.testing.Await;
import java.io.IOException;
import java.nio.file.Path;

/** A running {@code client.c}. */
final class Client {
  static final String SUCCESS = "success";

  private final Process process;

  Client(Path program) throws IOException {
    process = new ProcessBuilder(program.toString()).redirectErrorStream(true).start();
  }

  void send(String command) throws IOException {
    process.outputWriter().write(command + "\n");
    process.outputWriter().flush();
  }

  String receive() throws Exception {
    Await.until("the client answers", () -> process.inputReader().ready() || !process.isAlive());
    return process.inputReader().readLine();
  }

  String ask(String command) throws Exception {
    send(command);
    return receive();
  }

  void run(String... commands) throws Exception {
    for (String command : commands) {
      assertThat(ask(command)).as(command).isEqualTo(SUCCESS);
    }
  }

  long pid() {
    return process.pid();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }
}
