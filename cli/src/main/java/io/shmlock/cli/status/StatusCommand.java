package io.shmlock.cli.status;

import io.shmlock.cli.options.Json;
import io.shmlock.cli.options.OptionChecks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.Spec;

/** Prints what a file holds. */
@Command(
    name = "status",
    description = {
      "Show a file's processes, objects, holders, waiters and deadlocks.",
      "It only reads and takes no slot, so it is safe on a file in use, even a full one."
    },
    sortOptions = false,
    abbreviateSynopsis = true,
    footer = {
      "%nExamples:",
      "  shmlock status /dev/shm/orders",
      "  shmlock status --watch /dev/shm/orders"
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:The file was read, whatever it showed",
      "1:The file is missing, unreadable, damaged or not a shmlock file",
      "2:The command line is wrong"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class StatusCommand implements Callable<Integer> {
  @Spec CommandSpec command;

  @Parameters(paramLabel = "FILE", description = "The file that the processes share.")
  Path file;

  @Option(names = "--json", description = "Print the status as JSON.")
  boolean json;

  @Option(names = "--prometheus", description = "Print the status as Prometheus metrics.")
  boolean prometheus;

  @Option(names = "--watch", description = "Show a live view, with rates, until Ctrl-C.")
  boolean watch;

  @Option(
      names = "--interval-millis",
      paramLabel = "N",
      description = "With --watch: the pause between frames (default: ${DEFAULT-VALUE}).")
  int intervalMillis = 1000;

  @Option(names = "--frames", paramLabel = "N", description = "With --watch: exit after N frames.")
  @Nullable Integer frames;

  @Override
  public Integer call() throws IOException, InterruptedException {
    checkOptions();
    if (watch) {
      watch();
    } else if (prometheus) {
      print(Metrics.of(StatusReader.read(file)));
    } else {
      FileStatus status = StatusReader.read(file);
      print(json ? Json.of(status) : StatusText.of(status));
    }
    return ExitCode.OK;
  }

  private void checkOptions() {
    ParseResult given = command.commandLine().getParseResult();
    if (Stream.of(json, prometheus, watch).filter(chosen -> chosen).count() > 1) {
      throw new ParameterException(
          command.commandLine(), "Choose one of --json, --prometheus and --watch.");
    }
    if (!watch && (frames != null || given.hasMatchedOption("--interval-millis"))) {
      throw new ParameterException(
          command.commandLine(), "--frames and --interval-millis need --watch.");
    }
    OptionChecks checks = new OptionChecks(command);
    checks.within("--interval-millis", intervalMillis, 10, 3_600_000);
    if (frames != null) {
      checks.within("--frames", frames, 1, Integer.MAX_VALUE);
    }
  }

  /** Opens the file anew for each frame, and so follows a replacement. */
  private void watch() throws IOException, InterruptedException {
    boolean terminal = command.commandLine().getColorScheme().ansi().enabled();
    WatchText view = new WatchText();
    for (long shown = 1; ; shown++) {
      long nowNanos = System.nanoTime();
      String frame = view.next(StatusReader.read(file), nowNanos);
      print(terminal ? Screen.current().redraw(frame) : frame + "\n");
      boolean readerGone = command.commandLine().getOut().checkError(); // Flushes too.
      if (readerGone || (frames != null && shown == frames)) {
        return;
      }
      Thread.sleep(intervalMillis);
    }
  }

  private void print(String text) {
    command.commandLine().getOut().print(text);
  }
}
