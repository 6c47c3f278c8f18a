package io.shmlock.bench.workload;

import static io.shmlock.bench.workload.Checks.LINE;

import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A bitonic counting network. A token passes one balancer in each layer, and then draws from its
 * wire's counter. A network of width 1 has no layers: it is one fetch-add counter.
 */
final class CountingNetwork implements Workload {
  private final int width;

  /** In each layer, a balancer joins the two wires whose numbers differ in these bits. */
  private final int[] layers;

  private final ShmRegion words;
  private final Checks checks;

  /** The width is a power of two. */
  CountingNetwork(ShmFile file, int workers, int width) {
    this.width = width;
    IntStream.Builder masks = IntStream.builder();
    for (int merged = 2; merged <= width; merged *= 2) {
      masks.add(merged - 1);
      for (int distance = merged / 4; distance > 0; distance /= 2) {
        masks.add(distance);
      }
    }
    layers = masks.build().toArray();
    words = file.region("network", offsetOf(layers.length + 1, 0));
    checks = new Checks(file, workers);
  }

  @Override
  public void operate(int worker, long number) {
    int wire = worker % width;
    for (int layer = 0; layer < layers.length; layer++) {
      int upper = Math.min(wire, wire ^ layers[layer]);
      boolean even = (words.getAndAddLong(offsetOf(layer, upper), 1) & 1) == 0;
      wire = even ? upper : upper ^ layers[layer];
    }
    checks.took(worker, words.getAndAddLong(offsetOf(layers.length, wire), 1) * width + wire);
  }

  /** The numbers drawn must be those from 0 on, each once and with no gap. */
  @Override
  public void check(long[] operations) {
    for (long value = Arrays.stream(operations).sum() - 1; value >= 0; value--) {
      checks.put(0, value);
    }
    checks.requireBalance();
  }

  private long offsetOf(int layer, int wire) {
    return ((long) layer * width + wire) * LINE;
  }
}
