package io.shmlock.cli.status;

import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** Draws a frame over the last. No mode outlasts a frame, so Ctrl-C leaves nothing to restore. */
final class Screen {
  private static final String HOME_WITHOUT_WRAPPING = "\033[H\033[?7l";
  private static final String ERASE_LINE = "\033[2K";
  private static final String ERASE_BELOW_AND_WRAP = "\033[J\033[?7h";
  private static final int USUAL_ROWS = 24;

  private Screen() {}

  /** The frame, cut so that it does not scroll, with the codes that put it in place. */
  static String redraw(String frame, int rows) {
    List<String> lines = new ArrayList<>(frame.lines().toList());
    int room = Math.max(rows - 1, 1); // The cursor rests on the last row.
    if (lines.size() > room) {
      int hidden = lines.size() - room + 1;
      lines.subList(room - 1, lines.size()).clear();
      lines.add("... " + hidden + " more lines");
    }
    StringBuilder codes = new StringBuilder(HOME_WITHOUT_WRAPPING);
    lines.forEach(line -> codes.append(ERASE_LINE).append(line).append('\n'));
    return codes.append(ERASE_BELOW_AND_WRAP).toString();
  }

  /** The terminal's present height, for which Java has no call. */
  static int rows() {
    try {
      Process stty =
          new ProcessBuilder("stty", "size")
              .redirectInput(new File("/dev/tty"))
              .redirectError(Redirect.DISCARD)
              .start();
      String size = new String(stty.getInputStream().readAllBytes(), StandardCharsets.US_ASCII);
      int rows = Integer.parseInt(size.replaceFirst("(?s) .*", ""));
      return rows > 0 ? rows : USUAL_ROWS;
    } catch (IOException | NumberFormatException unknown) {
      return USUAL_ROWS;
    }
  }
}
