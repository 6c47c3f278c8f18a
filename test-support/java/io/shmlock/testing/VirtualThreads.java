package io.shmlock.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.concurrent.ThreadFactory;

/** Virtual threads for tests that are compiled for Java 17. */
public final class VirtualThreads {
  private VirtualThreads() {}

  /** Returns their factory, or skips the test on a JDK that has none. */
  public static ThreadFactory factory() throws ReflectiveOperationException {
    assumeTrue(Runtime.version().feature() >= 21, "Virtual threads need Java 21.");
    Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
    return (ThreadFactory)
        Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
  }
}
