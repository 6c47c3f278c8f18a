package io.shmlock.bench.subject;

import java.util.List;

/** The cross-process locks that we compare ours with. */
public enum Peer implements Subject {
  /** glibc's robust process-shared mutex. */
  ROBUST("robust"),
  /** glibc's priority-inheritance process-shared mutex, which the kernel hands over in order. */
  PRIORITY_INHERITANCE("priority-inheritance"),
  /** Concurrency Kit's test-and-set spin lock. None of the kit's locks survives a crash. */
  CK_TAS("ck-tas"),
  CK_TICKET("ck-ticket"),
  CK_ANDERSON("ck-anderson"),
  CK_MCS("ck-mcs"),
  /** {@code FileChannel.lock}. */
  FILE_LOCK("FileLock"),
  /** The write lock of a Chronicle Map's segment. */
  CHRONICLE("Chronicle"),
  /** Peterson's spin lock for two processes, which needs no atomic instruction. */
  PETERSON("Peterson");

  private final String label;

  Peer(String label) {
    this.label = label;
  }

  @Override
  public String label() {
    return label;
  }

  @Override
  public boolean isNative() {
    return this != FILE_LOCK && this != CHRONICLE && this != PETERSON;
  }

  @Override
  public boolean survivesDeath() {
    return this == ROBUST || this == FILE_LOCK;
  }

  @Override
  public int mostProcesses() {
    return this == PETERSON ? 2 : Integer.MAX_VALUE;
  }

  @Override
  public List<String> jvmOptions() {
    return this == CHRONICLE ? ChronicleLock.JVM_OPTIONS : List.of();
  }
}
