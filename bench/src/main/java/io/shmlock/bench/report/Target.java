package io.shmlock.bench.report;

/**
 * A limit that a figure should keep.
 *
 * @param comparison which side of the limit is good
 * @param limit the limit
 * @param unit the unit of the limit and of the figure
 */
public record Target(Comparison comparison, double limit, Unit unit) {
  /** Which side of a limit is good. */
  public enum Comparison {
    AT_LEAST("at least"),
    AT_MOST("at most"),
    UNDER("under");

    private final String words;

    Comparison(String words) {
      this.words = words;
    }
  }

  public static Target atLeast(double limit, Unit unit) {
    return new Target(Comparison.AT_LEAST, limit, unit);
  }

  public static Target atMost(double limit, Unit unit) {
    return new Target(Comparison.AT_MOST, limit, unit);
  }

  public static Target under(double limit, Unit unit) {
    return new Target(Comparison.UNDER, limit, unit);
  }

  public String describe() {
    return comparison.words + " " + unit.format(limit);
  }

  String verdict(double measured) {
    if (Double.isNaN(measured)) {
      return "not measured";
    }
    return isMetBy(measured) ? "met" : "missed";
  }

  public boolean isMetBy(double measured) {
    return switch (comparison) {
      case AT_LEAST -> measured >= limit;
      case AT_MOST -> measured <= limit;
      case UNDER -> measured < limit;
    };
  }
}
