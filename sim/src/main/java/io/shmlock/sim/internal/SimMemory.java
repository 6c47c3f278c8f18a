package io.shmlock.sim.internal;

import io.shmlock.shm.internal.Memory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.LongUnaryOperator;

/**
 * One process's view of the bytes. Every access is one sequentially consistent step, except that a
 * bulk copy is two, so that it can be torn.
 */
final class SimMemory implements Memory {
  private final Scheduler scheduler;
  private final Task task;
  private final SimFile file;

  SimMemory(Scheduler scheduler, Task task, SimFile file) {
    this.scheduler = scheduler;
    this.task = task;
    this.file = file;
  }

  @Override
  public long getLong(long offset) {
    return load(offset, Long.BYTES);
  }

  @Override
  public long getLongAcquire(long offset) {
    return getLongVolatile(offset);
  }

  @Override
  public long getLongVolatile(long offset) {
    return getLong(aligned(offset, Long.BYTES));
  }

  @Override
  public void putLong(long offset, long value) {
    update("store", offset, Long.BYTES, old -> value);
  }

  @Override
  public void putLongRelease(long offset, long value) {
    putLongVolatile(offset, value);
  }

  @Override
  public void putLongVolatile(long offset, long value) {
    putLong(aligned(offset, Long.BYTES), value);
  }

  @Override
  public boolean compareAndSetLong(long offset, long expected, long value) {
    return atomic("CAS", offset, Long.BYTES, old -> old == expected ? value : old) == expected;
  }

  @Override
  public long getAndAddLong(long offset, long delta) {
    return atomic("add", offset, Long.BYTES, old -> old + delta);
  }

  @Override
  public long getAndSetLong(long offset, long value) {
    return atomic("swap", offset, Long.BYTES, old -> value);
  }

  @Override
  public int getInt(long offset) {
    return (int) load(offset, Integer.BYTES);
  }

  @Override
  public int getIntAcquire(long offset) {
    return getIntVolatile(offset);
  }

  @Override
  public int getIntVolatile(long offset) {
    return getInt(aligned(offset, Integer.BYTES));
  }

  @Override
  public void putInt(long offset, int value) {
    update("store", offset, Integer.BYTES, old -> value);
  }

  @Override
  public void putIntRelease(long offset, int value) {
    putIntVolatile(offset, value);
  }

  @Override
  public void putIntVolatile(long offset, int value) {
    putInt(aligned(offset, Integer.BYTES), value);
  }

  @Override
  public boolean compareAndSetInt(long offset, int expected, int value) {
    return atomic("CAS", offset, Integer.BYTES, old -> old == expected ? value : old) == expected;
  }

  @Override
  public int getAndAddInt(long offset, int delta) {
    return (int) atomic("add", offset, Integer.BYTES, old -> old + delta);
  }

  @Override
  public int getAndSetInt(long offset, int value) {
    return (int) atomic("swap", offset, Integer.BYTES, old -> value);
  }

  @Override
  public void getBytes(long offset, byte[] into, int from, int length) {
    int half = length / 2;
    readPart(offset, into, from, half);
    readPart(offset + half, into, from + half, length - half);
  }

  @Override
  public void putBytes(long offset, byte[] bytes, int from, int length) {
    int half = length / 2;
    writePart(offset, bytes, from, half);
    writePart(offset + half, bytes, from + half, length - half);
  }

  /** Accesses through the view are not steps: they fall between two, and are not traced. */
  @Override
  public ByteBuffer slice(long offset, int length) {
    bulkStep("view", offset, length);
    task.viewed = file.bytes.array();
    return file.bytes.slice((int) offset, length).order(ByteOrder.LITTLE_ENDIAN);
  }

  private long load(long offset, int width) {
    scheduler.look(task, offset);
    long value = read(offset, width);
    if (scheduler.isTracing()) {
      scheduler.note(task, "load  %s = %x", file.place(offset), value);
    }
    return value;
  }

  private long atomic(String verb, long offset, int width, LongUnaryOperator function) {
    return update(verb, aligned(offset, width), width, function);
  }

  private long update(String verb, long offset, int width, LongUnaryOperator function) {
    scheduler.step(task, offset);
    long old = read(offset, width);
    long value = function.applyAsLong(old);
    if (width == Long.BYTES) {
      change(offset, width, () -> file.bytes.putLong((int) offset, value));
    } else {
      change(offset, width, () -> file.bytes.putInt((int) offset, (int) value));
    }
    if (scheduler.isTracing()) {
      scheduler.note(task, "%-5s %s: %x -> %x", verb, file.place(offset), old, value);
    }
    return old;
  }

  private long read(long offset, int width) {
    int index = Math.toIntExact(offset);
    return width == Long.BYTES ? file.bytes.getLong(index) : file.bytes.getInt(index);
  }

  private void readPart(long offset, byte[] into, int from, int length) {
    bulkStep("read", offset, length);
    file.bytes.get((int) offset, into, from, length);
  }

  private void writePart(long offset, byte[] bytes, int from, int length) {
    bulkStep("write", offset, length);
    change(offset, length, () -> file.bytes.put((int) offset, bytes, from, length));
  }

  private void bulkStep(String verb, long offset, int length) {
    scheduler.step(task, offset);
    if (scheduler.isTracing()) {
      scheduler.note(task, "%-5s %s, %d bytes", verb, file.place(offset), length);
    }
  }

  private void change(long offset, int length, Runnable write) {
    if (file.change(offset, length, write)) {
      task.spinsSinceWrite = 0;
      scheduler.wakeIf(
          other -> other.spinsOn + Long.BYTES > offset && other.spinsOn < offset + length);
    }
  }

  private static long aligned(long offset, int width) {
    if (offset % width != 0) {
      throw new IllegalStateException("Offset " + offset + " is not a multiple of " + width + ".");
    }
    return offset;
  }
}
