package io.shmlock.nativecheck;

import org.jspecify.annotations.Nullable;

/**
 * The outcome of one check.
 *
 * @param check its name
 * @param detail what was seen
 * @param advice what to do about it; null for a pass
 */
public record Finding(String check, Result result, String detail, @Nullable String advice) {
  /** From good to bad. */
  public enum Result {
    PASS,
    /** The locks work, but more slowly or with a risk. */
    WARN,
    /** The locks must not be used here. */
    FAIL
  }

  static Finding pass(String check, String detail) {
    return new Finding(check, Result.PASS, detail, null);
  }

  static Finding warn(String check, String detail, String advice) {
    return new Finding(check, Result.WARN, detail, advice);
  }

  static Finding fail(String check, String detail, String advice) {
    return new Finding(check, Result.FAIL, detail, advice);
  }
}
