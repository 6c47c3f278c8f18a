package io.shmlock.bench.report;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How to draw some columns of a table, which are named by their keys.
 *
 * @param form lines or bars
 * @param across the column whose values lie along the horizontal axis
 * @param up the column that is drawn
 * @param series the column each of whose values gets a colour
 */
public record Chart(Form form, String across, String up, String series) {
  /** The shape of a chart. */
  public enum Form {
    /** Lines, on a scale from zero. */
    LINES,
    /** Lines, on a logarithmic scale. */
    LOG_LINES,
    BARS
  }

  /** What {@code page.js} draws. */
  record Drawing(
      Form form,
      String acrossName,
      String upName,
      Unit unit,
      List<String> categories,
      Map<String, List<@Nullable Double>> series) {}

  Drawing draw(Table table, List<Map<String, Object>> rows) {
    List<String> categories =
        rows.stream().map(row -> text(table, row, across)).distinct().toList();
    Map<String, List<@Nullable Double>> lines = new LinkedHashMap<>();
    for (Map<String, Object> row : rows) {
      double figure = ((Number) Objects.requireNonNull(row.get(up))).doubleValue();
      List<@Nullable Double> points =
          lines.computeIfAbsent(text(table, row, series), name -> gaps(categories.size()));
      if (Double.isFinite(figure) && (figure > 0 || form != Form.LOG_LINES)) {
        points.set(categories.indexOf(text(table, row, across)), figure);
      }
    }
    Table.Column drawn = table.column(up);
    return new Drawing(
        form, table.column(across).heading(), drawn.heading(), drawn.unit(), categories, lines);
  }

  static String text(Table table, Map<String, Object> row, String columnKey) {
    return table.column(columnKey).unit().format(Objects.requireNonNull(row.get(columnKey)));
  }

  private static List<@Nullable Double> gaps(int count) {
    List<@Nullable Double> gaps = new ArrayList<>();
    while (gaps.size() < count) {
      gaps.add(null);
    }
    return gaps;
  }
}
