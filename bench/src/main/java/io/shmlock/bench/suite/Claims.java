package io.shmlock.bench.suite;

import static io.shmlock.bench.report.Unit.NUMBER;
import static io.shmlock.bench.report.Unit.TEXT;
import static io.shmlock.locks.Algorithm.ANDERSON;
import static io.shmlock.locks.Algorithm.MCS;
import static io.shmlock.locks.Algorithm.SHARED_ARRAY;
import static io.shmlock.locks.Algorithm.TAS;
import static io.shmlock.locks.Algorithm.TAS_BACKOFF;
import static io.shmlock.locks.Algorithm.TICKET;
import static io.shmlock.locks.Algorithm.TICKET_BACKOFF;
import static io.shmlock.locks.Algorithm.TTAS;

import io.shmlock.bench.report.Report;
import io.shmlock.bench.report.Table;
import io.shmlock.bench.report.Table.Column;
import io.shmlock.bench.report.Target;
import io.shmlock.bench.subject.Peer;
import io.shmlock.bench.workload.Variant;
import io.shmlock.locks.Algorithm;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** What the papers say, each claim with the figure and the limit that decide it. */
final class Claims {
  private static final String METHOD =
      "Each claim is held against one figure of this run. Where a paper gives no number the limit"
          + " is ours, and better or worse means by 5% or more. The locks are shmlock's versions,"
          + " which also take an owner word and keep records for recovery, and on real processes"
          + " their waiters sleep. Dave: Dave, Islam and Campbell, A Low-Latency Scalable Locking"
          + " Algorithm for Shared Memory Multiprocessors. Grammatikakis: Grammatikakis, Dollani"
          + " and Liesche, Synchronization on Cray-T3E Virtual Shared Memory. Herlihy: Herlihy,"
          + " Shavit et al., The Art of Multiprocessor Programming. Sestoft: Practical Concurrent"
          + " and Parallel Programming, lecture 12.";

  private static final String DAVE = "Dave";
  private static final String CRAY = "Grammatikakis";
  private static final Target BETTER = Target.atLeast(1.05, NUMBER);

  private final Figures figures;
  private final Plan plan;
  private final Table table;

  private Claims(Report report, Plan plan) {
    figures = new Figures(report);
    this.plan = plan;
    table =
        report.addTable(
            "claims",
            "Whether each claim reproduces here",
            new Column("paper", "Paper", TEXT),
            new Column("claim", "Claim", TEXT),
            new Column("figure", "Figure", TEXT),
            new Column("measured", "Measured", NUMBER),
            new Column("needs", "Needs", TEXT),
            new Column("verdict", "Verdict", TEXT));
  }

  static void judge(Report report, Plan plan) {
    report.explain("claims", METHOD);
    Claims claims = new Claims(report, plan);
    claims.onLatency();
    claims.onSmallMachines();
    claims.onLongSectionsAndPreemption();
    claims.onLargeMachines();
    claims.onDataStructures();
  }

  private void onLatency() {
    add(
        DAVE,
        "The shared array lock's latency is 13% lower than Anderson's",
        "real, 1 process: time of SHARED_ARRAY over ANDERSON",
        figures.latency(SHARED_ARRAY) / figures.latency(ANDERSON),
        Target.atMost(0.87, NUMBER));
    add(
        DAVE,
        "No lock has a lower latency than test-and-set",
        "real, 1 process: time of TAS over the best of the paper's other locks",
        figures.latency(TAS) / least(figures::latency, TTAS, TAS_BACKOFF, ANDERSON, SHARED_ARRAY),
        Target.under(1.05, NUMBER));
    add(
        CRAY,
        "With two processors, test-and-set is the best choice",
        "real, 2 processes, empty: time of TAS over the best of TICKET, ANDERSON and MCS",
        1
            / figures.rate(TAS.name(), Section.EMPTY, 2)
            / least(each -> 1 / figures.rate(each.name(), Section.EMPTY, 2), TICKET, ANDERSON, MCS),
        Target.under(1, NUMBER));
  }

  private void onSmallMachines() {
    add(
        DAVE,
        "Under high contention Anderson's lock beats the test-and-set locks",
        "simulated, 16: time of the best of TAS, TTAS and TAS_BACKOFF over ANDERSON",
        least(each -> figures.time(each, 16), TAS, TTAS, TAS_BACKOFF) / figures.time(ANDERSON, 16),
        BETTER);
    add(
        DAVE,
        "Test-and-set with backoff scales well",
        "simulated: time of TAS_BACKOFF with 16 over that with 2",
        figures.time(TAS_BACKOFF, 16) / figures.time(TAS_BACKOFF, 2),
        Target.atMost(2, NUMBER));
    add(
        DAVE,
        "The shared array lock scales about as well as Anderson's",
        "simulated, 16: time of SHARED_ARRAY over ANDERSON",
        figures.time(SHARED_ARRAY, 16) / figures.time(ANDERSON, 16),
        Target.atMost(1.25, NUMBER));
    add(
        DAVE,
        "The shared array lock needs more bus transactions than Anderson's",
        "simulated, 16: traffic of SHARED_ARRAY over ANDERSON",
        figures.traffic(SHARED_ARRAY, 16) / figures.traffic(ANDERSON, 16),
        BETTER);
    add(
        DAVE,
        "Anderson's lock needs two transactions for each critical section",
        "simulated, 16: traffic of ANDERSON",
        figures.traffic(ANDERSON, 16),
        Target.atMost(2, NUMBER));
  }

  private void onLongSectionsAndPreemption() {
    int cores = Runtime.getRuntime().availableProcessors();
    int most = plan.mostProcesses();
    double ifCrowded = most > cores ? 1 : Double.NaN;
    String crowd = "real, " + most + " processes, ";
    add(
        DAVE,
        "With a 190 microsecond section the shared array lock is a little ahead of Anderson's at every level of contention",
        "real: least throughput of SHARED_ARRAY over ANDERSON",
        plan.processes().stream()
            .mapToDouble(count -> figures.lead(SHARED_ARRAY, ANDERSON, Section.TIMED, count))
            .min()
            .orElseThrow(),
        Target.atLeast(1, NUMBER));
    add(
        DAVE,
        "Test-and-test-and-set pays off with long critical sections",
        crowd + "190 microseconds: throughput of TTAS over TAS",
        figures.lead(TTAS, TAS, Section.TIMED, most),
        BETTER);
    add(
        CRAY,
        "Proportional backoff harms the ticket lock, most of all with long sections",
        crowd + "a million operations: throughput of TICKET over TICKET_BACKOFF",
        figures.lead(TICKET, TICKET_BACKOFF, Section.COUNTED, most),
        BETTER);
    add(
        DAVE,
        "A preempted waiter holds up a spinning queue lock",
        crowd + "empty: throughput of ck-anderson over robust",
        ifCrowded
            * figures.rate(Peer.CK_ANDERSON.label(), Section.EMPTY, most)
            / figures.rate(Peer.ROBUST.label(), Section.EMPTY, most),
        Target.atMost(0.1, NUMBER));
    add(
        DAVE,
        "The shared array lock bears preemption better than Anderson's",
        crowd + "empty: throughput of SHARED_ARRAY over ANDERSON",
        ifCrowded * figures.lead(SHARED_ARRAY, ANDERSON, Section.EMPTY, most),
        BETTER);
  }

  private void onLargeMachines() {
    for (Algorithm algorithm : List.of(TAS, TICKET)) {
      addGrowth(algorithm, "grows with the processors", Target.atLeast(4, NUMBER));
    }
    for (Algorithm algorithm : List.of(ANDERSON, MCS)) {
      addGrowth(algorithm, "stays constant", Target.atMost(1.5, NUMBER));
    }
    double slowerQueue = Math.max(figures.time(ANDERSON, 64), figures.time(MCS, 64));
    add(
        CRAY,
        "Anderson's and the MCS lock are far ahead of any test-and-set or ticket lock",
        "simulated, 64: time of the best of those over the slower of ANDERSON and MCS",
        least(each -> figures.time(each, 64), TAS, TTAS, TAS_BACKOFF, TICKET, TICKET_BACKOFF)
            / slowerQueue,
        Target.atLeast(2, NUMBER));
    add(
        CRAY,
        "Their lead over plain test-and-set is of orders of magnitude",
        "simulated, 64: time of TAS over the slower of ANDERSON and MCS",
        figures.time(TAS, 64) / slowerQueue,
        Target.atLeast(100, NUMBER));
    add(
        CRAY,
        "Exponential backoff improves test-and-set only slightly",
        "simulated, 64: time of TAS over TAS_BACKOFF",
        figures.time(TAS, 64) / figures.time(TAS_BACKOFF, 64),
        Target.atMost(1.5, NUMBER));
    add(
        "Herlihy",
        "Test-and-test-and-set beats test-and-set",
        "simulated, 64: time of TAS over TTAS",
        figures.time(TAS, 64) / figures.time(TTAS, 64),
        BETTER);
  }

  private void onDataStructures() {
    add(
        CRAY,
        "A counting network relieves the bottleneck of one counter",
        "simulated, 256: time of fetch-add over counting-network",
        figures.counterTime(Variant.FETCH_ADD) / figures.counterTime(Variant.NETWORK),
        BETTER);
    add(
        "Herlihy",
        "Padding cures false sharing",
        "real, 2 processes: throughput of padded over unpadded flags",
        figures.rate(Variant.PADDED, 2) / figures.rate(Variant.UNPADDED, 2),
        BETTER);
    add(
        "Sestoft",
        "Work-stealing deques scale better than one shared queue",
        "real: gain from 1 process to 2, of work-stealing over shared-queue",
        figures.gain(Variant.STEALING) / figures.gain(Variant.SHARED_QUEUE),
        BETTER);
  }

  private void addGrowth(Algorithm algorithm, String behaviour, Target target) {
    add(
        CRAY,
        "The traffic of " + algorithm + " for each acquisition " + behaviour,
        "simulated: traffic with 256 over that with 8",
        figures.traffic(algorithm, 256) / figures.traffic(algorithm, 8),
        target);
  }

  private void add(String paper, String claim, String figure, double measured, Target target) {
    String verdict = target.isMetBy(measured) ? "reproduces" : "does not reproduce";
    table.addRow(
        paper,
        claim,
        figure,
        measured,
        target.describe(),
        Double.isNaN(measured) ? "not measured" : verdict);
  }

  private static double least(ToDoubleFunction<Algorithm> figure, Algorithm... algorithms) {
    return Stream.of(algorithms).mapToDouble(figure).min().orElseThrow();
  }
}
