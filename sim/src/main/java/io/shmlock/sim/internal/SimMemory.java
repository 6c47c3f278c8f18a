package io.shmlock.sim.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.LongUnaryOperator;

/**
 * One process's view of the bytes. Every access is one sequentially consistent step, except that a
 * bulk copy is two, so that it can be torn.
 */
final class SimMemory extends SequentialMemory {
  private final Scheduler scheduler;
  private final Task task;
  private final SimFile file;

  SimMemory(Scheduler scheduler, Task task, SimFile file) {
    super(file.bytes);
    this.scheduler = scheduler;
    this.task = task;
    this.file = file;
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

  @Override
  protected long load(long offset, int width) {
    scheduler.look(task, offset);
    long value = peek(offset, width);
    if (scheduler.isTracing()) {
      scheduler.note(task, "load  %s = %x", file.place(offset), value);
    }
    return value;
  }

  @Override
  protected void store(long offset, int width, long value) {
    update("store", offset, width, old -> value);
  }

  @Override
  protected long update(String verb, long offset, int width, LongUnaryOperator function) {
    scheduler.step(task, offset);
    long old = peek(offset, width);
    long value = function.applyAsLong(old);
    change(offset, width, () -> poke(offset, width, value));
    if (scheduler.isTracing()) {
      scheduler.note(task, "%-5s %s: %x -> %x", verb, file.place(offset), old, value);
    }
    return old;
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
}
