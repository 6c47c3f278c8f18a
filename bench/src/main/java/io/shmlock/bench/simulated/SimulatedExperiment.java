package io.shmlock.bench.simulated;

import io.shmlock.bench.report.Progress;
import io.shmlock.bench.report.Report;
import io.shmlock.bench.report.Table;
import io.shmlock.bench.report.Table.Column;
import io.shmlock.bench.report.Unit;
import io.shmlock.bench.workload.Variant;
import io.shmlock.bench.workload.Workload;
import io.shmlock.locks.Algorithm;
import io.shmlock.sim.internal.coherent.Multiprocessor;
import io.shmlock.sim.internal.coherent.Processor;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** Coherence traffic and time for each operation, on more processors than the host has. */
public final class SimulatedExperiment {
  public static final int MOST_PROCESSORS = 256;

  public static final String METHOD =
      ("The shipped locks run on a model of MESI caches with %d-byte lines, and their waiters only"
              + " spin. A hit costs %d ns, an atomic instruction %d ns more, and a miss occupies"
              + " its line for %d ns. A spin on a cached line causes no traffic until the line is"
              + " invalidated. Each processor holds the lock for %d ns, in which it touches no"
              + " shared memory, and rests for %d ns. The counts of transactions follow from the"
              + " code; the times depend on these costs and describe no real machine. A lock"
              + " with heavy traffic is slow to simulate, so few of its operations are counted, and"
              + " on a large machine it may not have settled: SHARED_ARRAY then looks quick, because most"
              + " of its waiters are still seeking a position. Every"
              + " critical section checks that it is alone.")
          .formatted(
              Multiprocessor.LINE_BYTES,
              Multiprocessor.HIT_NANOS,
              Multiprocessor.ATOMIC_NANOS,
              Multiprocessor.MISS_NANOS,
              SimulatedLock.HOLD_NANOS,
              SimulatedLock.REST_NANOS);

  private static final List<Integer> SIZES =
      IntStream.iterate(2, size -> size <= MOST_PROCESSORS, size -> size * 2).boxed().toList();
  private static final List<Variant> COUNTERS = List.of(Variant.FETCH_ADD, Variant.NETWORK);

  private SimulatedExperiment() {}

  /** Makes each run {@code length} times as long as the shortest that gives a steady figure. */
  public static void run(int length, Report report, Progress progress) throws IOException {
    Table locks = addTable(report, "simulated", "Simulated processors: cost of one acquisition");
    List<Algorithm> algorithms = List.of(Algorithm.values());
    double steps = algorithms.size() + 1;
    for (Algorithm algorithm : algorithms) {
      progress.show(algorithms.indexOf(algorithm) / steps, algorithm.name());
      for (int processors : SIZES) {
        Window window = SimulatedLock.measure(algorithm, processors, length);
        addRow(locks, processors, algorithm.name(), window);
      }
    }
    progress.show(algorithms.size() / steps, "counters");
    Table counters =
        addTable(report, "simulatedCounters", "Simulated processors: cost of drawing a number");
    for (Variant counter : COUNTERS) {
      for (int processors : SIZES) {
        addRow(counters, processors, counter.label(), measure(counter, processors, length));
      }
    }
  }

  private static Window measure(Variant variant, int processors, int length) throws IOException {
    Multiprocessor machine = new Multiprocessor(processors);
    Window window = new Window(machine, length);
    long[] operations = new long[processors];
    for (int index = 0; index < processors; index++) {
      int worker = index;
      Processor processor = machine.processors().get(worker);
      Workload workload = variant.opener().open(processor.file(), processors);
      processor.start(
          () -> {
            while (!window.isOver()) {
              workload.operate(worker, operations[worker]++);
              window.count(worker, processor);
              processor.work(SimulatedLock.REST_NANOS);
            }
          });
    }
    Workload whole = variant.opener().open(machine.processors().get(0).file(), processors);
    whole.prepare();
    machine.run();
    whole.check(operations);
    return window;
  }

  private static Table addTable(Report report, String key, String title) {
    return report.addTable(
        key,
        title,
        Column.SUBJECT,
        new Column("processors", "Simulated processors", Unit.COUNT),
        new Column("transactions", "Coherence transactions", Unit.NUMBER),
        new Column("invalidations", "Invalidations", Unit.NUMBER),
        new Column("simulatedNanos", "Simulated time", Unit.NANOS),
        new Column("operations", "Operations counted", Unit.COUNT),
        new Column("servedShare", "Processors served", Unit.SHARE));
  }

  private static void addRow(Table table, int processors, String label, Window window) {
    table.addRow(
        label,
        processors,
        window.transactionsEach(),
        window.invalidationsEach(),
        window.nanosEach(),
        window.operations(),
        window.servedShare());
  }
}
