package io.shmlock.bench.report;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonNull;
import com.google.gson.JsonPrimitive;
import com.google.gson.JsonSerializer;
import io.shmlock.bench.report.Table.Column;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Everything that one run found: tables of figures, verdicts on the targets, and notes on what was
 * left out.
 */
public final class Report {
  private record Verdict(String subject, String what, double measured, Target target) {}

  private final Host host = Host.current();
  private final List<Table> tables = new ArrayList<>();
  private final List<Verdict> verdicts = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private final Map<String, String> method = new LinkedHashMap<>();

  /** Adds an empty table for the caller to fill. */
  public Table addTable(String key, String title, Column... columns) {
    Table table = new Table(key, title, List.of(columns));
    tables.add(table);
    return table;
  }

  /** Holds a figure against its target. NaN stands for a figure that this run could not measure. */
  public void judge(String subject, String what, double measured, Target target) {
    verdicts.add(new Verdict(subject, what, measured, target));
  }

  /** Adds a sentence that the reader needs in order to trust the figures. */
  public void note(String sentence) {
    notes.add(sentence);
  }

  /** Says how an experiment was done. */
  public void explain(String experiment, String text) {
    method.put(experiment, text);
  }

  /** Returns a figure of the first row that has the given values, or NaN if there is none. */
  public double figure(String tableKey, String columnKey, Map<String, Object> values) {
    return table(tableKey).stream()
        .flatMap(table -> table.records().stream())
        .filter(row -> row.entrySet().containsAll(values.entrySet()))
        .mapToDouble(row -> ((Number) Objects.requireNonNull(row.get(columnKey))).doubleValue())
        .findFirst()
        .orElse(Double.NaN);
  }

  /** Returns the report for a terminal, with the verdicts last. */
  public String toText() {
    StringBuilder text = new StringBuilder(host.describe()).append('\n');
    notes.forEach(note -> text.append(note).append('\n'));
    tables.stream()
        .filter(table -> !table.isEmpty())
        .forEach(table -> text.append('\n').append(table.toText()));
    if (!verdicts.isEmpty()) {
      text.append('\n').append(verdictTable().toText());
    }
    return text.toString();
  }

  /**
   * Returns the report as one JSON object, with unrounded figures and {@code null} for those not
   * measured.
   */
  public String toJson() {
    Map<String, Object> document = new LinkedHashMap<>();
    document.put("host", host);
    document.put("notes", notes);
    if (!method.isEmpty()) {
      document.put("method", method);
    }
    tables.stream()
        .filter(table -> !table.isEmpty())
        .forEach(table -> document.put(table.key(), table.records()));
    document.put("targets", verdicts.stream().map(Report::fields).toList());
    JsonSerializer<Double> finiteOrNull =
        (figure, type, context) ->
            Double.isFinite(figure) ? new JsonPrimitive(figure) : JsonNull.INSTANCE;
    return new GsonBuilder()
            .registerTypeAdapter(Double.class, finiteOrNull)
            .serializeNulls()
            .setPrettyPrinting()
            .create()
            .toJson(document)
        + "\n";
  }

  Host host() {
    return host;
  }

  List<String> notes() {
    return notes;
  }

  Map<String, String> method() {
    return method;
  }

  /** Returns the table of that key, that of the verdicts included, unless it has no rows. */
  Optional<Table> table(String key) {
    return Stream.concat(tables.stream(), Stream.of(verdictTable()))
        .filter(table -> table.key().equals(key) && !table.isEmpty())
        .findFirst();
  }

  private Table verdictTable() {
    Table table =
        new Table(
            "targets",
            "Targets",
            List.of(
                Column.SUBJECT,
                new Column("case", "Case", Unit.TEXT),
                new Column("measured", "Measured", Unit.NUMBER),
                new Column("target", "Target", Unit.TEXT),
                new Column("verdict", "Verdict", Unit.TEXT)));
    for (Verdict verdict : verdicts) {
      Target target = verdict.target();
      table.addRow(
          verdict.subject(),
          verdict.what(),
          target.unit().format(verdict.measured()),
          target.describe(),
          target.verdict(verdict.measured()));
    }
    return table;
  }

  private static Map<String, Object> fields(Verdict verdict) {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("subject", verdict.subject());
    fields.put("case", verdict.what());
    fields.put("measured", verdict.measured());
    fields.put("limit", verdict.target().limit());
    fields.put("target", verdict.target().describe());
    fields.put("verdict", verdict.target().verdict(verdict.measured()));
    return fields;
  }
}
