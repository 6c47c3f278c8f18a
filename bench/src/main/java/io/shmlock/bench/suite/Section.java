package io.shmlock.bench.suite;

/** The critical sections of the papers. */
enum Section {
  EMPTY("empty"),
  TIMED("190 microseconds"),
  COUNTED("a million operations");

  private static final int TIMED_NANOS = 190_000;
  private static final int COUNTED_OPERATIONS = 1_000_000;

  /** A shift, an exclusive or and a multiplication. */
  private static final int OPERATIONS_PER_STEP = 3;

  private final String label;

  Section(String label) {
    this.label = label;
  }

  String label() {
    return label;
  }

  int steps(double nanosPerStep) {
    return switch (this) {
      case EMPTY -> 0;
      case TIMED -> (int) Math.round(TIMED_NANOS / nanosPerStep);
      case COUNTED -> COUNTED_OPERATIONS / OPERATIONS_PER_STEP;
    };
  }
}
