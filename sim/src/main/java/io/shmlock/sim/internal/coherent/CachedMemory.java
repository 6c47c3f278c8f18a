package io.shmlock.sim.internal.coherent;

import io.shmlock.shm.internal.Memory;
import io.shmlock.sim.internal.coherent.Caches.Access;
import java.nio.ByteBuffer;

/** The bytes as one processor sees them through its cache. Fences are free. */
record CachedMemory(Core core, ByteBuffer bytes) implements Memory {
  @Override
  public long getLong(long offset) {
    return bytes.getLong(read(offset));
  }

  @Override
  public long getLongAcquire(long offset) {
    return bytes.getLong(read(offset));
  }

  @Override
  public long getLongVolatile(long offset) {
    return bytes.getLong(read(offset));
  }

  @Override
  public void putLong(long offset, long value) {
    bytes.putLong(write(offset), value);
  }

  @Override
  public void putLongRelease(long offset, long value) {
    bytes.putLong(write(offset), value);
  }

  @Override
  public void putLongVolatile(long offset, long value) {
    bytes.putLong(write(offset), value);
  }

  @Override
  public boolean compareAndSetLong(long offset, long expected, long value) {
    long old = bytes.getLong(atomic(offset));
    bytes.putLong((int) offset, old == expected ? value : old);
    return old == expected;
  }

  @Override
  public long getAndAddLong(long offset, long delta) {
    long old = bytes.getLong(atomic(offset));
    bytes.putLong((int) offset, old + delta);
    return old;
  }

  @Override
  public long getAndSetLong(long offset, long value) {
    long old = bytes.getLong(atomic(offset));
    bytes.putLong((int) offset, value);
    return old;
  }

  @Override
  public int getInt(long offset) {
    return bytes.getInt(read(offset));
  }

  @Override
  public int getIntAcquire(long offset) {
    return bytes.getInt(read(offset));
  }

  @Override
  public int getIntVolatile(long offset) {
    return bytes.getInt(read(offset));
  }

  @Override
  public void putInt(long offset, int value) {
    bytes.putInt(write(offset), value);
  }

  @Override
  public void putIntRelease(long offset, int value) {
    bytes.putInt(write(offset), value);
  }

  @Override
  public void putIntVolatile(long offset, int value) {
    bytes.putInt(write(offset), value);
  }

  @Override
  public boolean compareAndSetInt(long offset, int expected, int value) {
    int old = bytes.getInt(atomic(offset));
    bytes.putInt((int) offset, old == expected ? value : old);
    return old == expected;
  }

  @Override
  public int getAndAddInt(long offset, int delta) {
    int old = bytes.getInt(atomic(offset));
    bytes.putInt((int) offset, old + delta);
    return old;
  }

  @Override
  public int getAndSetInt(long offset, int value) {
    int old = bytes.getInt(atomic(offset));
    bytes.putInt((int) offset, value);
    return old;
  }

  @Override
  public void getBytes(long offset, byte[] into, int from, int length) {
    for (int index = 0; index < length; index++) {
      into[from + index] = bytes.get(read(offset + index));
    }
  }

  @Override
  public void putBytes(long offset, byte[] source, int from, int length) {
    for (int index = 0; index < length; index++) {
      bytes.put(write(offset + index), source[from + index]);
    }
  }

  /** Accesses through the view are not charged. */
  @Override
  public ByteBuffer slice(long offset, int length) {
    return bytes.slice((int) offset, length).order(bytes.order());
  }

  private int read(long offset) {
    core.access(offset, Access.READ, 0);
    return (int) offset;
  }

  private int write(long offset) {
    core.access(offset, Access.WRITE, 0);
    return (int) offset;
  }

  /** Even a CAS that fails takes the line from everyone else. */
  private int atomic(long offset) {
    core.access(offset, Access.WRITE, Multiprocessor.ATOMIC_NANOS);
    return (int) offset;
  }
}
