package io.shmlock.bench.subject;

/** Our read-write lock and semaphore, and glibc's process-shared equivalents. */
public enum Primitive implements Subject {
  READ_LOCK("read-lock"),
  WRITE_LOCK("write-lock"),
  /** With one permit, which is borrowed and returned. */
  SEMAPHORE("semaphore"),
  /** Of the default kind, which prefers readers and is the fastest for them. */
  GLIBC_READ_LOCK("pthread_rwlock_rdlock"),
  GLIBC_WRITE_LOCK("pthread_rwlock_wrlock"),
  GLIBC_SEMAPHORE("sem_t");

  private final String label;

  Primitive(String label) {
    this.label = label;
  }

  @Override
  public String label() {
    return label;
  }

  @Override
  public boolean isNative() {
    return this == GLIBC_READ_LOCK || this == GLIBC_WRITE_LOCK || this == GLIBC_SEMAPHORE;
  }

  @Override
  public boolean isShared() {
    return this == READ_LOCK || this == GLIBC_READ_LOCK;
  }
}
