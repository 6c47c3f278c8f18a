package io.shmlock.testing;

import com.sun.jna.Function;
import com.sun.jna.Platform;
import java.io.File;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;

/** An actor in a process of its own, which can be sent real signals. */
public final class ChildJvm implements Actor {
  private static final int SIGCONT = 18;
  private static final int SIGSTOP = 19;

  /** Work for which the file is not opened. */
  public interface Job<T> extends Serializable {
    T call() throws Exception;
  }

  private final ChildLink link;
  private final String path;
  private boolean stopped;

  ChildJvm(ChildLink link, Path path) {
    this.link = link;
    this.path = path.toString();
  }

  @Override
  public <T> Pending<T> start(Task<T> task) {
    String file = path;
    return submit(() -> task.call(ChildMain.file(file)));
  }

  /** Starts the job on the actor's thread. It must close whatever it opens. */
  public <T> Pending<T> submit(Job<T> job) {
    return link.submit(job);
  }

  @Override
  public void interrupt() {
    link.interrupt();
  }

  public long pid() {
    return link.process().pid();
  }

  /** Sends SIGKILL and waits until the process is gone. */
  public void kill() {
    link.kill();
  }

  /** Sends SIGKILL and returns while the process may still be running. */
  public void beginKill() {
    link.beginKill();
  }

  /** Sends SIGSTOP and waits until every thread has stopped. */
  public void stop() throws Exception {
    stopped = true;
    signal(SIGSTOP);
    Await.until("process " + pid() + " has stopped", this::hasStopped);
  }

  /** Sends SIGCONT. */
  public void resume() {
    signal(SIGCONT);
    stopped = false;
  }

  void dismiss() {
    if (stopped) {
      link.kill();
    } else {
      link.giveBack();
    }
  }

  private void signal(int signal) {
    Function kill = Function.getFunction(Platform.C_LIBRARY_NAME, "kill");
    // The id of a child that has ended may already be another's.
    if (!link.process().isAlive() || kill.invokeInt(new Object[] {(int) pid(), signal}) != 0) {
      throw new AssertionError("Cannot send signal " + signal + " to process " + pid() + ".");
    }
  }

  private boolean hasStopped() {
    try {
      for (File thread : new File("/proc/" + pid() + "/task").listFiles()) {
        String stat = Files.readString(thread.toPath().resolve("stat"));
        if (!stat.startsWith(") T", stat.lastIndexOf(')'))) {
          return false;
        }
      }
      return true;
    } catch (IOException threadEnded) {
      return false;
    }
  }
}
