package io.shmlock.bench.stress;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** What is done to a worker. */
enum Fault {
  /** SIGKILL wherever it happens to be. */
  KILL("SIGKILL"),
  /** SIGKILL in the critical section, so that the next holder must be told. */
  KILL_HOLDER("SIGKILL in the critical section"),
  /** SIGSTOP and at once SIGCONT, so that it may wake before it has been passed over. */
  PAUSE("a brief SIGSTOP"),
  /** SIGSTOP until all the others have had the lock, unless it holds the lock itself. */
  STOP("SIGSTOP"),
  /** SIGSTOP in the critical section, which nobody else may enter meanwhile. */
  STOP_HOLDER("SIGSTOP in the critical section");

  private final String description;

  Fault(String description) {
    this.description = description;
  }

  /** Every fault once, in random order. */
  static List<Fault> round(Random random) {
    List<Fault> faults = new ArrayList<>(List.of(values()));
    Collections.shuffle(faults, random);
    return faults;
  }

  String describe(long pid) {
    return description + " to process " + pid;
  }
}
