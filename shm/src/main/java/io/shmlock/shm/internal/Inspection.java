package io.shmlock.shm.internal;

import java.io.IOException;
import java.nio.file.Path;

/**
 * A view of a file from outside: mapped read-only, without a slot.
 *
 * @param closer closes the descriptor that proof of death needs
 */
public record Inspection(
    FileLayout layout, Memory memory, SlotTable slots, Directory directory, Runnable closer)
    implements AutoCloseable {

  public static Inspection open(Path path) throws IOException {
    return BackEndChoice.inspect(path);
  }

  @Override
  public void close() {
    closer.run();
  }
}
