package io.shmlock.bench.workload;

import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;

/** Each worker changes a flag that nobody else uses. Any contention is false sharing. */
final class Flags implements Workload {
  private final ShmRegion flags;
  private final long strideBytes;

  Flags(ShmFile file, int workers, long strideBytes) {
    this.strideBytes = strideBytes;
    flags = file.region("flags", workers * strideBytes);
  }

  @Override
  public void operate(int worker, long number) {
    flags.getAndAddLong(worker * strideBytes, 1);
  }

  @Override
  public void check(long[] operations) {
    for (int worker = 0; worker < operations.length; worker++) {
      Checks.require(
          flags.getLong(worker * strideBytes) == operations[worker], "a flag missed a change");
    }
  }
}
