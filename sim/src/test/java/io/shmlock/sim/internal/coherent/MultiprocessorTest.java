package io.shmlock.sim.internal.coherent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.shmlock.shm.ShmRegion;
import java.io.IOException;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;

class MultiprocessorTest {
  private static final long LATER = 1_000_000;

  private final Multiprocessor machine = new Multiprocessor(3);

  MultiprocessorTest() throws IOException {}

  @Test
  void aLineThatOneCacheHoldsIsWrittenForFree() {
    program(
        0,
        (processor, words) -> {
          words.putLong(0, words.getLong(0) + 1);
          words.getAndAddLong(8, 1);
        });
    machine.run();
    assertThat(machine.traffic()).isEqualTo(new Traffic(1, 0, 0));
  }

  @Test
  void aSpinCostsNothingUntilAStoreInvalidatesIt() {
    for (int spinner = 1; spinner < 3; spinner++) {
      program(
          spinner,
          (processor, words) -> {
            while (words.getLongAcquire(0) == 0) {
              processor.pause();
            }
            assertThat(processor.nowNanos())
                .isBetween(LATER, LATER + 4 * Multiprocessor.MISS_NANOS);
          });
    }
    program(
        0,
        (processor, words) -> {
          processor.work(LATER);
          assertThat(machine.traffic()).isEqualTo(new Traffic(2, 0, 0));
          words.putLongRelease(0, 1);
        });
    machine.run();
    assertThat(machine.traffic()).isEqualTo(new Traffic(4, 1, 2));
  }

  @Test
  void aFailedCasOnASharedLineInvalidatesItsNeighbours() {
    program(0, (processor, words) -> words.getLong(8));
    program(
        1,
        (processor, words) -> {
          words.getLong(0);
          assertThat(words.compareAndSetLong(0, 1, 2)).isFalse();
        });
    machine.run();
    assertThat(machine.traffic()).isEqualTo(new Traffic(2, 1, 1));
  }

  @Test
  void missesQueueForOneLineButNotForTwo() {
    program(0, (processor, words) -> words.putLong(0, 1));
    program(1, (processor, words) -> words.putLong(8, 1));
    program(2, (processor, words) -> words.putLong(Multiprocessor.LINE_BYTES, 1));
    machine.run();
    assertThat(machine.processors())
        .map(processor -> processor.nowNanos() / Multiprocessor.MISS_NANOS)
        .containsExactly(1L, 2L, 1L);
  }

  @Test
  void aFailureEndsTheRunThoughOthersStillSpin() {
    program(
        0,
        (processor, words) -> {
          while (words.getLongAcquire(0) == 0) {
            processor.pause();
          }
        });
    program(
        1,
        (processor, words) -> {
          throw new ArithmeticException("on purpose");
        });
    assertThatThrownBy(machine::run).hasRootCauseMessage("on purpose");
  }

  private void program(int index, BiConsumer<Processor, ShmRegion> body) {
    Processor processor = machine.processors().get(index);
    ShmRegion words = processor.file().region("words", 256);
    processor.start(() -> body.accept(processor, words));
  }
}
