package io.shmlock.bench.workload;

import static org.assertj.core.api.Assertions.assertThat;

import io.shmlock.sim.internal.coherent.Multiprocessor;
import io.shmlock.sim.internal.coherent.Processor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class StealingDequesTest {
  private static final int WORKERS = 3;
  private static final int TASKS = 200;

  @Test
  void ownerAndThievesWhoRaceForTheLastTaskGetItOnce() throws IOException {
    Multiprocessor machine = new Multiprocessor(WORKERS);
    List<Long> taken = new ArrayList<>();
    for (int index = 0; index < WORKERS; index++) {
      int worker = index;
      Processor processor = machine.processors().get(worker);
      StealingDeques deques = new StealingDeques(processor.file(), WORKERS);
      Random delays = new Random(worker);
      processor.start(
          () -> {
            for (long task = 0; task < TASKS; task++) {
              if (worker == 0) {
                deques.add(worker, task);
              }
              processor.work(delays.nextInt(400));
              taken.add(deques.take(worker));
            }
          });
    }
    machine.run();
    assertThat(taken.stream().filter(task -> task != TaskPool.NO_TASK).sorted())
        .isEqualTo(LongStream.range(0, TASKS).boxed().toList());
  }
}
