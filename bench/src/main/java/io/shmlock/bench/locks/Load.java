package io.shmlock.bench.locks;

/** How many processes contend, and how long each works between two acquisitions. */
record Load(int processes, int workNanos) {
  String describe() {
    return processes
        + (processes == 1 ? " process" : " processes")
        + (workNanos == 0 ? "" : ", " + workNanos + " ns of work");
  }
}
