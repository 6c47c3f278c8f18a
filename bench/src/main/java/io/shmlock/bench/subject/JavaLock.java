package io.shmlock.bench.subject;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import io.shmlock.shm.ShmFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A subject as a child JVM uses it. Each child opens one kind only, so the JIT inlines these calls.
 */
public interface JavaLock extends Closeable {
  void lock() throws IOException;

  void unlock() throws IOException;

  /** As {@link Subject#isShared}. */
  default boolean isShared() {
    return false;
  }

  /**
   * Opens the subject with this {@linkplain Subject#label label}, for at most that many processes.
   */
  static JavaLock open(String label, Path path, int processes) throws IOException {
    if (label.equals(Peer.FILE_LOCK.label())) {
      return fileLock(path);
    }
    int defaultSlots = 64;
    ShmFile file =
        ShmFile.open(path, ShmFile.Options.defaults().withSlots(Math.max(defaultSlots, processes)));
    return InShmFile.open(label, file);
  }

  private static JavaLock fileLock(Path path) throws IOException {
    FileChannel channel = FileChannel.open(path, CREATE, WRITE);
    return new JavaLock() {
      private @Nullable FileLock held;

      @Override
      public void lock() throws IOException {
        held = channel.lock();
      }

      @Override
      public void unlock() throws IOException {
        if (held == null) {
          throw new IllegalMonitorStateException("The file has not been locked.");
        }
        held.release();
      }

      @Override
      public void close() throws IOException {
        channel.close();
      }
    };
  }
}
