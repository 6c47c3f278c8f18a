// Draws every element that carries a Chart.Drawing.
"use strict";

const COLOURS = ["#111111", "#e6194b", "#f58231", "#b8a000", "#3cb44b", "#008080", "#4363d8", "#911eb4", "#f032e6"];
const SUFFIXES = { NANOS: [" ns", " µs", " ms", " s"], PER_SECOND: ["/s", " k/s", " M/s", " G/s"] };
const NAMES = { Median: "Median time", "p99.9": "Wait, 99.9th percentile" };

function format(figure, unit) {
  if (typeof figure !== "number") {
    return "-";
  }
  const suffixes = SUFFIXES[unit] ?? [""];
  let scale = 0;
  while (figure >= 999.5 && scale < suffixes.length - 1) {
    figure /= 1000;
    scale++;
  }
  return Number(figure.toPrecision(3)) + suffixes[scale];
}

function options(drawing) {
  const bars = drawing.form === "BARS";
  const label = (figure) => format(figure, drawing.unit);
  const title = drawing.unit === "PER_SECOND" ? "Throughput" : NAMES[drawing.upName] ?? drawing.upName;
  const series = Object.entries(drawing.series);
  return {
    animation: false,
    title: { text: title, textStyle: { fontSize: 14 } },
    legend: { bottom: 0, itemGap: 8, textStyle: { fontSize: 11 } },
    grid: { top: 40, left: 12, right: 16, bottom: 44 + 18 * Math.floor(series.length / 5), containLabel: true },
    // Rich text, so that no name is ever read as HTML.
    tooltip: { trigger: "axis", renderMode: "richText", order: "valueDesc", confine: true, valueFormatter: label },
    xAxis: {
      type: "category",
      data: drawing.categories,
      name: bars ? "" : drawing.acrossName,
      nameLocation: "middle",
      nameGap: 24,
      axisLabel: { interval: 0, rotate: bars ? 30 : 0 },
    },
    yAxis: { type: drawing.form === "LOG_LINES" ? "log" : "value", axisLabel: { formatter: label } },
    series: series.map(([name, data], index) => ({
      name,
      data,
      type: bars ? "bar" : "line",
      color: COLOURS[index % COLOURS.length],
      symbol: index < COLOURS.length ? "circle" : "emptyTriangle",
      symbolSize: 7,
      lineStyle: { type: index < COLOURS.length ? "solid" : "dashed" },
      emphasis: { focus: "series" },
    })),
  };
}

for (const element of document.querySelectorAll("[data-drawing]")) {
  const chart = echarts.init(element, null, { renderer: "svg" });
  chart.setOption(options(JSON.parse(element.dataset.drawing)));
  window.addEventListener("resize", () => chart.resize());
}
