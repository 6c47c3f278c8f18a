package io.shmlock.shm.internal.linux;

import io.shmlock.shm.internal.DamagedFileException;
import io.shmlock.shm.internal.FileLayout;
import io.shmlock.shm.internal.Header;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/*
 * Whoever finds the file empty or unfinished takes a descriptor lock on byte 0, looks again, and
 * builds it from the start. Each header is one write, which a kill does not tear.
 *
 * Killed after                Leaves                    Repaired by
 * --------------------------  ------------------------  ---------------------------
 * creating the name           an empty file             the next opener, as new
 * writing the first header    a file marked unfinished  the next opener, who empties it
 * sizing and reserving        the same                  the same
 * writing the second header   a finished file           nobody need
 */

/** Turns an empty file into a finished one, exactly once among racing processes. */
final class Creation {
  private static final long CREATION_BYTE = 0;
  private static final long PATIENCE_SECONDS = 10;
  private static final long POLL_NANOS = 1_000_000;

  private Creation() {}

  /** A step to take before a file is built. */
  @FunctionalInterface
  interface Preparation {
    void run() throws IOException;
  }

  /** Returns the layout of the file, which is {@code wanted} only if this call built it. */
  static FileLayout finish(Descriptor file, FileLayout wanted, Preparation preparation)
      throws IOException {
    try {
      return finishedLayout(file);
    } catch (IOException unusable) {
      // Ours may be in the making, and its header read half-written. Any other is refused at once.
      if (!Header.hasMagic(file.readStart(Header.SIZE))) {
        throw unusable;
      }
    }
    lock(file);
    try {
      byte[] start = file.readStart(Header.SIZE);
      if (start.length == 0 || !Header.decode(start).finished()) {
        checkUnused(file);
        preparation.run();
        build(file, wanted);
      }
      return finishedLayout(file);
    } finally {
      file.unlockAll();
    }
  }

  /** Reads and checks the header without changing anything. */
  static FileLayout finishedLayout(Descriptor file) throws IOException {
    byte[] start = file.readStart(Header.SIZE);
    if (start.length == 0) {
      throw new IOException("it is empty: no process has opened it yet.");
    }
    Header header = Header.decode(start);
    if (!header.finished()) {
      throw new IOException("its creation is not finished; the next process to open it does that.");
    }
    long size = file.status().size();
    if (size < header.layout().capacity()) {
      throw new DamagedFileException(
          "it is cut short, to " + size + " of " + header.layout().capacity() + " bytes");
    }
    return header.layout();
  }

  /** Building a file that was emptied under its users would hand out the locks that they hold. */
  private static void checkUnused(Descriptor file) throws IOException {
    long from = FileLayout.slotRecord(0);
    if (!file.isProvablyUnlocked(from, FileLayout.slotRecord(FileLayout.MAX_SLOTS) - from)) {
      throw new DamagedFileException("it was emptied while processes had it open");
    }
  }

  private static void build(Descriptor file, FileLayout layout) throws IOException {
    file.setSize(0);
    try {
      file.writeStart(new Header(layout, false).encode());
      file.setSize(layout.capacity());
      file.reserve(0, layout.firstObject());
    } catch (IOException e) {
      file.setSize(0);
      throw e;
    }
    file.writeStart(new Header(layout, true).encode());
  }

  private static void lock(Descriptor file) throws IOException {
    long start = System.nanoTime();
    while (!file.tryLock(CREATION_BYTE)) {
      if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(PATIENCE_SECONDS)) {
        throw new IOException(
            "another process has been creating it for "
                + PATIENCE_SECONDS
                + " seconds. If that one is stopped, resume it or end it.");
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
  }
}
