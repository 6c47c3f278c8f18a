package io.shmlock.bench.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.shmlock.bench.report.Table.Column;
import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class PageTest {
  private static final String MARKUP = "\"></script><img src=x>&%s";
  private static final Chart CHART =
      new Chart(Chart.Form.LOG_LINES, "processes", "medianPerSecond", "subject");

  private final Report report = new Report();
  private final Table table =
      report.addTable("rates", MARKUP, Column.SUBJECT, Column.PROCESSES, Column.MEDIAN_RATE);

  @Test
  void escapesAllTextAndLoadsNothing() throws IOException {
    table.addRow(MARKUP, 1, 5.0);
    report.note(MARKUP);
    report.explain(MARKUP, MARKUP);
    String html = new Page(report).chartsForEach(MARKUP, "rates", "subject", CHART).toHtml();
    assertThat(html.substring(0, html.indexOf("<script>")))
        .contains("&quot;&gt;&lt;/script&gt;&lt;img src=x&gt;&amp;%s")
        .contains("data-drawing=\"{&quot;")
        .doesNotContain("<img", "</script>", "<link");
    assertThat(html.contains("<script src")).isFalse();
    assertThat(html.contains("Apache Software Foundation")).as("the chart library").isTrue();
  }

  @Test
  void aFigureThatCannotBeDrawnLeavesAGap() {
    table.addRow("A", 1, Double.NaN);
    table.addRow("A", 2, 0.0);
    table.addRow("B", 4, 1.0);
    table.addRow("A", 8, 7.0);
    assertThat(CHART.draw(table, table.records()).series().get("A"))
        .isEqualTo(Arrays.asList(null, null, null, 7.0));
  }
}
