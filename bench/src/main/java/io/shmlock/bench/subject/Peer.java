package io.shmlock.bench.subject;

/** The cross-process locks that we compare ours with. */
public enum Peer implements Subject {
  /** glibc's robust process-shared mutex. */
  ROBUST("robust"),
  /** glibc's priority-inheritance process-shared mutex, which the kernel hands over in order. */
  PRIORITY_INHERITANCE("priority-inheritance"),
  /** Concurrency Kit's MCS spin lock, which survives no crash. */
  CK_MCS("ck-mcs"),
  /** {@code FileChannel.lock}. */
  FILE_LOCK("FileLock");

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
    return this != FILE_LOCK;
  }
}
