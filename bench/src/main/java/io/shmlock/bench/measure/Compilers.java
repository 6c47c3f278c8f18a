package io.shmlock.bench.measure;

import java.util.List;

/** What every benchmark must allow for in its workers' JIT compilers. */
public final class Compilers {
  private Compilers() {}

  /**
   * Returns JVM options that keep a worker's methods named {@code *Batch} from being inlined.
   * Called millions of times, they get an ordinary compilation. Inlined into a round's endless
   * loop, they would run as on-stack-replacement code and be thrown away when the round ends.
   */
  public static List<String> keepBatchesApart(Class<?> worker) {
    return List.of(
        "-XX:CompileCommand=quiet",
        "-XX:CompileCommand=dontinline," + worker.getName() + "::*Batch");
  }

  /**
   * Returns how many of that many JVMs share each core. They take turns, and need longer to warm.
   */
  public static int turns(int processes) {
    return Math.max(1, processes / Runtime.getRuntime().availableProcessors());
  }
}
