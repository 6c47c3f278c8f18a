package io.shmlock.bench.stress;

/** The promises that a holder can find broken. */
enum Violation {
  EXCLUSION("shared the critical section with another living thread"),
  TOKEN("got a fencing token no greater than the one before"),
  UNREPORTED_DEATH("was not told that the last holder had died in the critical section"),
  FALSE_REPORT("found the lock abandoned although no holder had died");

  private final String finding;

  Violation(String finding) {
    this.finding = finding;
  }

  String describe(long pid) {
    return "Process " + pid + " " + finding + ".";
  }
}
