package io.shmlock.sim.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The steps of one run, each with the code that took it. */
final class Trace {
  private static final int HEAD_LINES = 400;
  private static final int TAIL_LINES = 100;
  private static final int CALLERS = 3;

  private final List<String> lines = new ArrayList<>();

  void add(long nanos, String process, String event) {
    lines.add(String.format(Locale.ROOT, "%,14d  %-6s %-58s %s", nanos, process, event, callers()));
  }

  @Override
  public String toString() {
    List<String> shown = new ArrayList<>(lines);
    int surplus = lines.size() - HEAD_LINES - TAIL_LINES;
    if (surplus > 0) {
      shown.subList(HEAD_LINES, HEAD_LINES + surplus).clear();
      shown.add(HEAD_LINES, "... " + surplus + " more steps ...");
    }
    return "    virtual ns  who    did\n" + String.join("\n", shown);
  }

  private static String callers() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .filter(frame -> !frame.getClassName().startsWith("java."))
                    .filter(frame -> !frame.getClassName().startsWith(Trace.class.getPackageName()))
                    .limit(CALLERS)
                    .map(frame -> frame.getFileName() + ":" + frame.getLineNumber())
                    .collect(Collectors.joining(" < ")));
  }
}
