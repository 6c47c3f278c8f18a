package io.shmlock.cli.status;

import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Draws a frame over the last. No mode outlasts a frame, so Ctrl-C leaves nothing to restore. */
record Screen(int rows, int columns) {
  private static final String HOME_WITHOUT_WRAPPING = "\033[H\033[?7l";
  private static final String ERASE_LINE = "\033[2K";
  private static final String ERASE_BELOW_AND_WRAP = "\033[J\033[?7h";
  private static final Screen USUAL = new Screen(24, 80);
  private static final Pattern SIZE = Pattern.compile("([1-9]\\d{0,4}) ([1-9]\\d{0,4})\\s*");

  /** The terminal at its present size, for which Java has no call. */
  static Screen current() {
    try {
      Process stty =
          new ProcessBuilder("stty", "size")
              .redirectInput(new File("/dev/tty"))
              .redirectError(Redirect.DISCARD)
              .start();
      Matcher size =
          SIZE.matcher(new String(stty.getInputStream().readAllBytes(), StandardCharsets.US_ASCII));
      return size.matches()
          ? new Screen(Integer.parseInt(size.group(1)), Integer.parseInt(size.group(2)))
          : USUAL;
    } catch (IOException unknown) {
      return USUAL;
    }
  }

  /** The frame, cut so that it does not scroll, with the codes that put it in place. */
  String redraw(String frame) {
    List<String> lines = new ArrayList<>(frame.lines().toList());
    int room = Math.max(rows - 1, 1); // The cursor rests on the last row.
    if (lines.size() > room) {
      int hidden = lines.size() - room + 1;
      lines.subList(room - 1, lines.size()).clear();
      lines.add("... " + hidden + " more lines");
    }
    StringBuilder codes = new StringBuilder(HOME_WITHOUT_WRAPPING);
    lines.forEach(line -> codes.append(ERASE_LINE).append(fit(line)).append('\n'));
    return codes.append(ERASE_BELOW_AND_WRAP).toString();
  }

  /** Left to the terminal, a line's last character would overwrite the last that fits. */
  private String fit(String line) {
    return line.codePointCount(0, line.length()) <= columns
        ? line
        : line.substring(0, line.offsetByCodePoints(0, columns - 1)) + ">";
  }
}
