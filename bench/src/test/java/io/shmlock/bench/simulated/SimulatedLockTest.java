package io.shmlock.bench.simulated;

import static org.assertj.core.api.Assertions.assertThat;

import io.shmlock.locks.Algorithm;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SimulatedLockTest {
  @ParameterizedTest
  @EnumSource(names = {"TAS", "TICKET"})
  void trafficGrowsWhereAllWatchOneWord(Algorithm algorithm) throws IOException {
    assertThat(traffic(algorithm, 32)).isGreaterThan(4 * traffic(algorithm, 4));
  }

  @ParameterizedTest
  @EnumSource(names = {"ANDERSON", "MCS"})
  void trafficStaysFlatWhereEachWatchesItsOwn(Algorithm algorithm) throws IOException {
    assertThat(traffic(algorithm, 256)).isLessThan(1.5 * traffic(algorithm, 4));
  }

  @Test
  void aRunRepeatsExactly() throws IOException {
    assertThat(traffic(Algorithm.SHARED_ARRAY, 8)).isEqualTo(traffic(Algorithm.SHARED_ARRAY, 8));
  }

  private static double traffic(Algorithm algorithm, int processors) throws IOException {
    return SimulatedLock.measure(algorithm, processors, 1).transactionsEach();
  }
}
