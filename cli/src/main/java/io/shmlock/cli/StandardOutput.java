package io.shmlock.cli;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Standard output that, unlike {@code System.out}, passes a failure on and remembers it. */
final class StandardOutput extends OutputStream {
  private static final int FILE_TYPE = 0xF000;
  private static final int PIPE = 0x1000;

  private final OutputStream descriptor = new FileOutputStream(FileDescriptor.out);
  private @Nullable IOException failure;

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int from, int length) throws IOException {
    try {
      descriptor.write(bytes, from, length);
    } catch (IOException e) {
      failure = e;
      throw e;
    }
  }

  /**
   * Why output was lost. A pipe's reader may leave early, as {@code head} does: that is no loss.
   */
  Optional<IOException> loss() {
    return failure == null || isPipe() ? Optional.empty() : Optional.of(failure);
  }

  private static boolean isPipe() {
    try {
      return ((Integer) Files.getAttribute(Path.of("/dev/stdout"), "unix:mode") & FILE_TYPE)
          == PIPE;
    } catch (IOException | UnsupportedOperationException unknown) {
      return false;
    }
  }
}
