package io.shmlock.bench.report;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The figures of one experiment: a row for each subject and setting. */
public final class Table {
  /**
   * One column.
   *
   * @param key its name in JSON
   * @param heading its name in text
   * @param unit how its values read in text
   */
  public record Column(String key, String heading, Unit unit) {
    /** What a row is about. */
    public static final Column SUBJECT = new Column("subject", "Subject", Unit.TEXT);

    public static final Column PROCESSES = new Column("processes", "Processes", Unit.COUNT);
    public static final Column MEDIAN_RATE =
        new Column("medianPerSecond", "Median", Unit.PER_SECOND);
    public static final Column LEAST_RATE = new Column("minPerSecond", "Slowest", Unit.PER_SECOND);
    public static final Column GREATEST_RATE =
        new Column("maxPerSecond", "Fastest", Unit.PER_SECOND);
    public static final Column FAIRNESS = new Column("fairness", "Fairness", Unit.NUMBER);
    public static final Column BUSY_CORES = new Column("busyCores", "Busy cores", Unit.NUMBER);
    public static final Column P50 = new Column("p50Nanos", "p50", Unit.NANOS);
    public static final Column P99 = new Column("p99Nanos", "p99", Unit.NANOS);
    public static final Column P999 = new Column("p999Nanos", "p99.9", Unit.NANOS);
    public static final Column LONGEST = new Column("maxNanos", "Max", Unit.NANOS);
  }

  private final String key;
  private final String title;
  private final List<Column> columns;
  private final List<List<Object>> rows = new ArrayList<>();

  public Table(String key, String title, List<Column> columns) {
    this.key = key;
    this.title = title;
    this.columns = List.copyOf(columns);
  }

  /** Adds a string or a number for every column. NaN stands for a figure that was not measured. */
  public void addRow(Object... values) {
    if (values.length != columns.size()) {
      throw new IllegalArgumentException(
          "Table " + key + " has " + columns.size() + " columns, not " + values.length + ".");
    }
    rows.add(List.of(values));
  }

  public boolean isEmpty() {
    return rows.isEmpty();
  }

  String key() {
    return key;
  }

  String title() {
    return title;
  }

  List<Column> columns() {
    return columns;
  }

  Column column(String columnKey) {
    return columns.stream()
        .filter(column -> column.key().equals(columnKey))
        .findFirst()
        .orElseThrow(
            () -> new IllegalArgumentException("Table " + key + " has no " + columnKey + "."));
  }

  List<Map<String, Object>> records() {
    List<Map<String, Object>> records = new ArrayList<>();
    for (List<Object> row : rows) {
      Map<String, Object> fields = new LinkedHashMap<>();
      for (int index = 0; index < columns.size(); index++) {
        fields.put(columns.get(index).key(), row.get(index));
      }
      records.add(fields);
    }
    return records;
  }

  /** Returns the title, then the headings and rows in aligned columns. */
  public String toText() {
    List<StringBuilder> lines = new ArrayList<>();
    for (int line = 0; line <= rows.size(); line++) {
      lines.add(new StringBuilder());
    }
    for (int index = 0; index < columns.size(); index++) {
      List<String> cells = cells(index);
      int width = cells.stream().mapToInt(String::length).max().orElseThrow();
      String layout = (columns.get(index).unit() == Unit.TEXT ? "  %-" : "  %") + width + "s";
      for (int line = 0; line < cells.size(); line++) {
        lines.get(line).append(String.format(layout, cells.get(line)));
      }
    }
    StringBuilder text = new StringBuilder(title).append('\n');
    lines.forEach(line -> text.append(line.toString().stripTrailing()).append('\n'));
    return text.toString();
  }

  private List<String> cells(int index) {
    Column column = columns.get(index);
    List<String> cells = new ArrayList<>(List.of(column.heading()));
    rows.forEach(row -> cells.add(column.unit().format(row.get(index))));
    return cells;
  }
}
