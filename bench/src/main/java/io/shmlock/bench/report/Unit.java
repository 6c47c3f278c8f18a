package io.shmlock.bench.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** How a figure reads in a table. JSON carries the bare number. */
public enum Unit {
  TEXT,
  COUNT,
  NUMBER,
  TIMES,
  /** A fraction, shown as a percentage. */
  SHARE,
  BYTES,
  NANOS,
  PER_SECOND;

  private static final MathContext DIGITS = new MathContext(3);

  String format(Object value) {
    if (!(value instanceof Number number)) {
      return value.toString();
    }
    double figure = number.doubleValue();
    if (!Double.isFinite(figure)) {
      return "-";
    }
    return switch (this) {
      case TEXT, COUNT -> String.format(Locale.ROOT, "%,d", number.longValue());
      case NUMBER -> rounded(figure);
      case TIMES -> rounded(figure) + "x";
      case SHARE -> rounded(figure * 100) + "%";
      case BYTES -> rounded(figure) + " B";
      case NANOS -> scaled(figure, " ns", " us", " ms", " s");
      case PER_SECOND -> scaled(figure, "/s", " k/s", " M/s");
    };
  }

  private static String scaled(double figure, String... suffixes) {
    int scale = 0;
    double reduced = figure;
    while (reduced >= 999.5 && scale < suffixes.length - 1) {
      reduced /= 1000;
      scale++;
    }
    return rounded(reduced) + suffixes[scale];
  }

  private static String rounded(double figure) {
    return BigDecimal.valueOf(figure).round(DIGITS).stripTrailingZeros().toPlainString();
  }
}
