package io.shmlock.bench.contention;

import io.shmlock.bench.measure.CpuClock;
import io.shmlock.bench.measure.KernelUsage;
import io.shmlock.bench.measure.Timeline;
import io.shmlock.bench.measure.WaitHistogram;
import io.shmlock.bench.subject.NativeDriver;
import io.shmlock.bench.subject.Replies;
import io.shmlock.bench.subject.Subject;
import io.shmlock.demo.process.ChildProcess;
import io.shmlock.demo.process.Scratch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * The worker processes that share one lock. They stay alive and idle between rounds, so that JVMs
 * stay warm. Unless the lock admits several, every round ends with a check of the shared counter.
 */
public final class Crew implements AutoCloseable {
  /**
   * What one thread cost over a round.
   *
   * @param operations how often it locked and unlocked
   * @param allocatedBytes what it allocated on the heap in all
   * @param kernel what the kernel charged it
   */
  public record Usage(long operations, long allocatedBytes, KernelUsage kernel) {
    public double bytesEach() {
      return (double) allocatedBytes / operations;
    }
  }

  private static final Duration SAMPLE_INTERVAL = Duration.ofMillis(50);

  private final Subject subject;
  private final Scratch scratch;
  private final Board board;
  private final List<ChildProcess> workers = new ArrayList<>();

  private Crew(Subject subject, Scratch scratch, Board board) {
    this.subject = subject;
    this.scratch = scratch;
    this.board = board;
  }

  /** Starts the workers and waits until all have opened the lock. */
  public static Crew start(Subject subject, int processes, NativeDriver driver)
      throws IOException, InterruptedException {
    Scratch scratch = Scratch.create("shmlock-bench");
    Path boardFile = scratch.resolve("board");
    Crew crew = new Crew(subject, scratch, Board.create(boardFile, processes));
    try {
      // One at a time, because the first sets the lock up.
      for (int index = 0; index < processes; index++) {
        List<String> arguments =
            List.of(
                subject.label(),
                scratch.resolve("lock").toString(),
                boardFile.toString(),
                Integer.toString(index));
        String name = subject.label() + "-" + index;
        ChildProcess worker =
            subject.isNative()
                ? driver.start(name, arguments)
                : ChildProcess.startJava(name, Worker.class, Worker.JVM_OPTIONS, arguments);
        crew.workers.add(worker);
        Replies.expect(worker, "ready");
      }
      return crew;
    } catch (IOException | InterruptedException | RuntimeException failure) {
      crew.close();
      throw failure;
    }
  }

  public Subject subject() {
    return subject;
  }

  /** Returns how long a step of work takes in this crew's language, on this host. */
  public double nanosPerStep() throws IOException, InterruptedException {
    ChildProcess worker = workers.get(0);
    worker.send("pace 0");
    return Replies.numbers(worker, "pace")[0] / 1000.0;
  }

  /** Returns how long the workers' compilers have been at work, in all. For JVMs only. */
  public Duration compileTime() throws IOException, InterruptedException {
    long millis = 0;
    for (ChildProcess worker : workers) {
      worker.send("compiled 0");
      millis += Replies.numbers(worker, "compiled")[0];
    }
    return Duration.ofMillis(millis);
  }

  /** Runs a round in which the workers read no clock. */
  public Round run(int workSteps, Duration length) throws IOException, InterruptedException {
    return round("run " + workSteps, length);
  }

  /** Runs a round in which the workers time every acquisition. */
  public WaitHistogram time(int workSteps, Duration length)
      throws IOException, InterruptedException {
    round("time " + workSteps, length);
    return board.waits();
  }

  /** Runs a round without work, on a crew of one JVM, and returns what its locking thread used. */
  public Usage probe(Duration length) throws IOException, InterruptedException {
    round("probe 0", length);
    long[] usage = Replies.numbers(workers.get(0), "usage");
    return new Usage(
        Arrays.stream(board.operations()).sum(),
        usage[0],
        new KernelUsage(usage[1], usage[2], usage[3]));
  }

  @Override
  public void close() throws IOException {
    workers.forEach(ChildProcess::close);
    scratch.close();
  }

  Board board() {
    return board;
  }

  private Round round(String command, Duration length) throws IOException, InterruptedException {
    board.beginRound();
    for (ChildProcess worker : workers) {
      worker.send(command);
    }
    awaitAll("started");
    Round round = watch(length);
    board.endRound();
    awaitAll("stopped");
    if (!subject.isShared()) {
      board.checkCounter(subject.label());
    }
    return round;
  }

  /** Measures only while every worker runs, so that nobody's head start counts. */
  private Round watch(Duration length) throws InterruptedException {
    long intervals = Math.max(1, length.dividedBy(SAMPLE_INTERVAL));
    Timeline timeline = new Timeline();
    long cpuNanosBefore = cpuNanos();
    long startNanos = System.nanoTime();
    for (long sample = 0; sample <= intervals; sample++) {
      TimeUnit.NANOSECONDS.sleep(
          startNanos + length.toNanos() * sample / intervals - System.nanoTime());
      timeline.add(System.nanoTime(), board.operations());
    }
    return new Round(timeline, cpuNanos() - cpuNanosBefore);
  }

  private long cpuNanos() {
    return workers.stream().mapToLong(worker -> CpuClock.nanos(worker.pid())).sum();
  }

  private void awaitAll(String reply) throws IOException, InterruptedException {
    for (ChildProcess worker : workers) {
      Replies.expect(worker, reply);
    }
  }
}
