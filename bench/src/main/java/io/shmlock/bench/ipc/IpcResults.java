package io.shmlock.bench.ipc;

import static io.shmlock.bench.ipc.Transport.CACHE_LINE;
import static io.shmlock.bench.ipc.Transport.CHANNEL;
import static io.shmlock.bench.ipc.Transport.MANY_TO_ONE;
import static io.shmlock.bench.ipc.Transport.ONE_TO_ONE;
import static io.shmlock.bench.ipc.Transport.POLLED_SOCKET;
import static io.shmlock.bench.ipc.Transport.QUEUE;
import static io.shmlock.bench.ipc.Transport.SOCKET;

import io.shmlock.bench.ipc.Pair.Result;
import io.shmlock.bench.measure.Statistics;
import io.shmlock.bench.report.Report;
import io.shmlock.bench.report.Table;
import io.shmlock.bench.report.Table.Column;
import io.shmlock.bench.report.Target;
import io.shmlock.bench.report.Unit;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Turns one experiment's rounds into rows and verdicts. A ratio is one of medians over rounds. */
record IpcResults(Report report, Map<Transport, List<Result>> rounds) {
  private static final Target CHANNEL_LATENCY = Target.atMost(1.1, Unit.TIMES);
  private static final Target CHANNEL_THROUGHPUT = Target.atLeast(1, Unit.TIMES);
  private static final Target QUEUE_LATENCY = Target.atMost(2, Unit.TIMES);
  private static final Target QUEUE_SPEED_UP = Target.atLeast(10, Unit.TIMES);
  private static final Target ALLOCATION = Target.atMost(0, Unit.BYTES);

  private static final Column ALLOCATED =
      new Column("bytesPerMessage", "Allocated each", Unit.BYTES);

  void addLatency() {
    Table table =
        report.addTable(
            "latency",
            "Round trip of "
                + Messages.BYTES
                + " bytes each way (includes one reading of the clock)",
            Column.SUBJECT,
            new Column("p50Nanos", "p50", Unit.NANOS),
            new Column("minP50Nanos", "Best round", Unit.NANOS),
            new Column("maxP50Nanos", "Worst round", Unit.NANOS),
            new Column("p99Nanos", "p99", Unit.NANOS),
            new Column("ratioToFloor", "p50 to floor", Unit.TIMES),
            ALLOCATED);
    rounds.forEach(
        (transport, results) ->
            table.addRow(
                transport.label(),
                median(transport, Result::p50Nanos),
                Statistics.min(results, Result::p50Nanos),
                Statistics.max(results, Result::p50Nanos),
                median(transport, Result::p99Nanos),
                ratio(transport, CACHE_LINE, Result::p50Nanos),
                median(transport, Result::bytesPerMessage)));
    compare(CHANNEL, "round trip p50", ONE_TO_ONE, Result::p50Nanos, CHANNEL_LATENCY);
    compare(CHANNEL, "round trip p99", ONE_TO_ONE, Result::p99Nanos, CHANNEL_LATENCY);
    compare(QUEUE, "round trip p50", MANY_TO_ONE, Result::p50Nanos, QUEUE_LATENCY);
    for (Transport socket : List.of(SOCKET, POLLED_SOCKET)) {
      double speedUp = ratio(socket, QUEUE, Result::p50Nanos);
      judge(QUEUE, "round trip p50: speed-up over " + socket.label(), speedUp, QUEUE_SPEED_UP);
    }
    judgeAllocation("round trip");
  }

  void addThroughput() {
    Table table =
        report.addTable(
            "throughput",
            "Messages of " + Messages.BYTES + " bytes in one direction",
            Column.SUBJECT,
            Column.MEDIAN_RATE,
            Column.LEAST_RATE,
            Column.GREATEST_RATE,
            ALLOCATED);
    rounds.forEach(
        (transport, results) ->
            table.addRow(
                transport.label(),
                median(transport, Result::perSecond),
                Statistics.min(results, Result::perSecond),
                Statistics.max(results, Result::perSecond),
                median(transport, Result::bytesPerMessage)));
    compare(CHANNEL, "throughput", ONE_TO_ONE, Result::perSecond, CHANNEL_THROUGHPUT);
    judgeAllocation("throughput");
  }

  private void judgeAllocation(String experiment) {
    for (Transport ours : List.of(CHANNEL, QUEUE)) {
      double bytes = median(ours, Result::bytesPerMessage);
      judge(ours, experiment + ": allocation per message", bytes, ALLOCATION);
    }
  }

  private void compare(
      Transport ours, String what, Transport peer, ToDoubleFunction<Result> figure, Target target) {
    judge(ours, what + " to " + peer.label(), ratio(ours, peer, figure), target);
  }

  private void judge(Transport ours, String what, double measured, Target target) {
    if (rounds.containsKey(ours)) {
      report.judge(ours.label(), what, measured, target);
    }
  }

  private double ratio(Transport above, Transport below, ToDoubleFunction<Result> figure) {
    return median(above, figure) / median(below, figure);
  }

  private double median(Transport transport, ToDoubleFunction<Result> figure) {
    List<Result> results = rounds.get(transport);
    return results == null ? Double.NaN : Statistics.median(results, figure);
  }
}
