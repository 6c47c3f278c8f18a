package io.shmlock.ipc.hosts;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.shmlock.ipc.ShmChannel;
import io.shmlock.locks.Algorithm;
import io.shmlock.locks.ShmLock;
import io.shmlock.locks.ShmReadWriteLock;
import io.shmlock.locks.ShmSemaphore;
import io.shmlock.shm.ShmFile;
import io.shmlock.testing.Await;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** One of everything that a process can hold, so that one process tests them all. */
final class Holdings {
  private static final long WAIT_MILLIS = 25;

  private Holdings() {}

  static void take(ShmFile file) throws InterruptedException {
    exclusiveLocks(file).forEach(ShmLock::lock);
    readers(file).readLock().lock();
    semaphore(file).acquire();
    assertThat(send(file)).isTrue();
  }

  static void assertHeldByAnother(ShmFile file) throws InterruptedException {
    for (ShmLock lock : exclusiveLocks(file)) {
      assertThat(lock.tryLock(WAIT_MILLIS, MILLISECONDS)).as("took %s", lock).isFalse();
    }
    assertThat(readers(file).writeLock().tryLock(WAIT_MILLIS, MILLISECONDS)).isFalse();
    assertThat(semaphore(file).tryAcquire(WAIT_MILLIS, MILLISECONDS)).isFalse();
    assertThatIllegalStateException().isThrownBy(() -> send(file));
  }

  /** Takes all from a holder that is dead or dying, and repairs it. */
  static void inherit(ShmFile file) throws InterruptedException {
    for (ShmLock lock : exclusiveLocks(file)) {
      assertThat(lock.tryLock(Await.LIMIT_SECONDS, SECONDS)).as("took %s", lock).isTrue();
      assertThat(lock.isAbandoned()).as("%s is abandoned", lock).isTrue();
      lock.markRepaired();
    }
    assertThat(readers(file).writeLock().tryLock(Await.LIMIT_SECONDS, SECONDS)).isTrue();
    readers(file).readLock().lock();
    readers(file).writeLock().unlock();
    assertThat(semaphore(file).tryAcquire(Await.LIMIT_SECONDS, SECONDS)).isTrue();
    assertThat(send(file)).isTrue();
  }

  static List<ShmLock> exclusiveLocks(ShmFile file) {
    List<ShmLock> locks = new ArrayList<>();
    for (Algorithm algorithm : Algorithm.values()) {
      locks.add(ShmLock.open(file, algorithm.name(), algorithm));
    }
    locks.add(ShmReadWriteLock.open(file, "written").writeLock());
    return locks;
  }

  static ShmSemaphore semaphore(ShmFile file) {
    return ShmSemaphore.open(file, "permit", 1);
  }

  private static ShmReadWriteLock readers(ShmFile file) {
    return ShmReadWriteLock.open(file, "read");
  }

  private static boolean send(ShmFile file) {
    return ShmChannel.open(file, "channel", 32, 8).offer(ByteBuffer.allocate(8));
  }
}
