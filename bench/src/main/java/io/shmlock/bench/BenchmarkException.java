package io.shmlock.bench;

/** A run went wrong in a way that makes its figures worthless. */
public final class BenchmarkException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public BenchmarkException(String message) {
    super(message);
  }
}
