package io.shmlock.bench.report;

/** Is told of each step of a long run as it begins. */
public interface Progress {
  /** Reports that a share of the run, from 0 to 1, is done, and what comes next. */
  void show(double done, String step);
}
