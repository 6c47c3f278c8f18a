package io.shmlock.bench.workload;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.shmlock.bench.BenchmarkException;
import io.shmlock.sim.internal.coherent.Multiprocessor;
import io.shmlock.sim.internal.coherent.Processor;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The simulated multiprocessor interleaves the workers at every miss, the same way each time. */
class WorkloadTest {
  private static final int WORKERS = 5;
  private static final int OPERATIONS = 120;

  static List<Variant> variants() {
    return Variant.ALL;
  }

  @ParameterizedTest
  @MethodSource("variants")
  void passesItsCheckAfterAConcurrentRun(Variant variant) throws IOException {
    Multiprocessor machine = new Multiprocessor(WORKERS);
    for (int index = 0; index < WORKERS; index++) {
      int worker = index;
      Processor processor = machine.processors().get(worker);
      Workload workload = open(variant, machine, worker);
      Random delays = new Random(worker);
      processor.start(
          () -> {
            for (int number = 0; number < OPERATIONS; number++) {
              workload.operate(worker, number);
              processor.work(delays.nextInt(200));
            }
          });
    }
    Workload whole = open(variant, machine, 0);
    whole.prepare();
    machine.run();
    assertThatCode(() -> whole.check(each(OPERATIONS))).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @MethodSource("variants")
  void failsItsCheckIfWorkIsLost(Variant variant) throws IOException {
    Multiprocessor machine = new Multiprocessor(1);
    Workload workload = open(variant, machine, 0);
    workload.prepare();
    // Nothing has run: some checks miss the operations, and the others this item.
    new Checks(machine.processors().get(0).file(), WORKERS).put(0, -1);
    assertThatThrownBy(() -> workload.check(each(1))).isInstanceOf(BenchmarkException.class);
  }

  private static Workload open(Variant variant, Multiprocessor machine, int worker) {
    return variant.opener().open(machine.processors().get(worker).file(), WORKERS);
  }

  private static long[] each(long count) {
    long[] operations = new long[WORKERS];
    Arrays.fill(operations, count);
    return operations;
  }
}
