package io.shmlock.cli.run;

/** Why the command was not run, with the exit code that flock(1) takes from {@code sysexits.h}. */
final class Failure extends Exception {
  static final int USAGE = 64;
  static final int WRONG_OBJECT = 65;
  static final int NO_FILE = 66;
  static final int NO_COMMAND = 69;
  static final int SYSTEM_ERROR = 71;

  private static final long serialVersionUID = 1;

  private final int exitCode;

  Failure(int exitCode, String message) {
    super(message);
    this.exitCode = exitCode;
  }

  Failure(int exitCode, Exception cause) {
    super(cause.getMessage(), cause);
    this.exitCode = exitCode;
  }

  int exitCode() {
    return exitCode;
  }
}
