package io.shmlock.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.shmlock.testing.ChildJvm;
import io.shmlock.testing.Pending;
import org.junit.jupiter.api.Test;

/** Holders and waiters that are killed. */
class DeathTest extends ClusterSuite {
  @Test
  void aSurvivorOnTheHostTakesOverAndEveryHostIsToldUntilTheRepair() throws Exception {
    ChildJvm victim = hostA.jvm();
    long deadToken = lockIn(victim, LONG_SESSION_MILLIS).get();
    Party survivor = party(hostA);
    Party remote = party(hostB);
    Pending<Visit> waiting = survivor.beginLock();
    awaitLocalWaiter(hostA);
    assertThat(tickets()).hasSize(1);
    assertThat(remote.lock().isAbandoned()).isFalse();

    victim.kill();

    Visit takeover = waiting.get();
    assertThat(takeover.abandoned()).isTrue();
    assertThat(takeover.token()).isGreaterThan(deadToken);
    survivor.unlock();
    assertThat(remote.lock().isAbandoned()).isTrue();
    Visit repair = remote.take();
    assertThat(repair.abandoned()).isTrue();
    assertThat(repair.token()).isGreaterThan(takeover.token());
    remote.thread().run(file -> remote.lock().markRepaired());
    assertThat(survivor.lock().isAbandoned()).isFalse();
    remote.unlock();
    assertThat(survivor.visit().abandoned()).isFalse();
  }

  @Test
  void theHostKnowsOfADeathBeforeZooKeeperDoes() throws Exception {
    ChildJvm victim = hostA.jvm();
    lockIn(victim, LONG_SESSION_MILLIS).get();
    ClusterLock survivor = party(hostA).lock();
    assertThat(survivor.isAbandoned()).isFalse();

    victim.kill();

    assertThat(survivor.isAbandoned()).isTrue();
    assertThat(party(hostB).lock().tryLock()).isFalse();
    assertThat(survivor.tryLock()).isTrue();
    survivor.unlock();
  }

  @Test
  void anotherHostTakesOverWhenTheSessionExpires() throws Exception {
    ChildJvm victim = hostA.jvm();
    long deadToken = lockIn(victim, 2_000).get();
    Pending<Visit> waiting = party(hostB).beginLock();

    victim.kill();

    assertThat(waiting.get().abandoned()).isTrue();
    assertThat(waiting.get().token()).isGreaterThan(deadToken);
  }

  @Test
  void aWinnerOfItsHostThatDiesWaitingIsPassedOverAndNotReported() throws Exception {
    Party holder = party(hostB);
    holder.take();
    ChildJvm victim = hostA.jvm();
    lockIn(victim, LONG_SESSION_MILLIS);
    awaitTickets(2);

    victim.kill();
    holder.unlock(); // The dead ticket is now the lowest.

    Party survivor = party(hostA);
    assertThat(survivor.lock().isAbandoned()).isFalse();
    assertThat(survivor.visit().abandoned()).isFalse();
    awaitTickets(0);
  }

  @Test
  void aThreadThatEndsAbandonsTheLockThoughItsSessionLives() throws Exception {
    Party holder = party(hostA);
    holder.take();
    Pending<Visit> waiting = party(hostB).beginLock();
    awaitTickets(2);

    holder.thread().end();

    assertThat(waiting.get().abandoned()).isTrue();
  }

  private Pending<Long> lockIn(ChildJvm jvm, int sessionMillis) {
    int port = server.getPort();
    String lockName = name;
    return jvm.start(
        file -> {
          ClusterLock lock = ClusterLock.open(file, lockName, connect(port, sessionMillis));
          lock.lock();
          return lock.fencingToken();
        });
  }
}
