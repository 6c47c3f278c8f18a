package io.shmlock.bench.simulated;

import io.shmlock.bench.BenchmarkException;
import io.shmlock.locks.Algorithm;
import io.shmlock.locks.ShmLock;
import io.shmlock.sim.internal.coherent.Multiprocessor;
import io.shmlock.sim.internal.coherent.Processor;
import java.io.IOException;
import java.util.List;
import org.agrona.concurrent.IdleStrategy;

/** Every processor of a simulated machine takes one shipped lock, again and again. */
final class SimulatedLock {
  /** The critical section, which touches no shared memory: all traffic is the lock's. */
  static final long HOLD_NANOS = 200;

  /** The work between acquisitions: long enough for a waiter to fetch the freed lock. */
  static final long REST_NANOS = 200;

  /** Waiters only spin, as in the papers. */
  private record Spinning(Processor processor) implements IdleStrategy {
    @Override
    public void idle(int workCount) {
      if (workCount == 0) {
        idle();
      }
    }

    @Override
    public void idle() {
      processor.pause();
    }

    @Override
    public void reset() {
      // Every turn is the same.
    }
  }

  private final Multiprocessor machine;
  private final Window window;
  private int inside;

  private SimulatedLock(int processors, int length) throws IOException {
    machine = new Multiprocessor(processors);
    window = new Window(machine, length);
  }

  static Window measure(Algorithm algorithm, int processors, int length) throws IOException {
    SimulatedLock run = new SimulatedLock(processors, length);
    List<Processor> all = run.machine.processors();
    for (int index = 0; index < processors; index++) {
      run.program(index, all.get(index), algorithm);
    }
    run.machine.run();
    return run.window;
  }

  private void program(int index, Processor processor, Algorithm algorithm) {
    Spinning spinning = new Spinning(processor);
    ShmLock lock =
        ShmLock.open(
            processor.file(),
            "lock",
            ShmLock.Options.defaults().withAlgorithm(algorithm).withIdleStrategy(() -> spinning));
    processor.start(
        () -> {
          while (!window.isOver()) {
            lock.lock();
            try {
              criticalSection(processor, algorithm);
              window.count(index, processor);
            } finally {
              lock.unlock();
            }
            processor.work(REST_NANOS);
          }
          machine.halt();
        });
  }

  private void criticalSection(Processor processor, Algorithm algorithm) {
    inside++;
    processor.work(HOLD_NANOS);
    if (inside != 1) {
      throw new BenchmarkException(algorithm + " let two simulated processors in at once.");
    }
    inside--;
  }
}
