// A plot against time for each gauge, with its measurements.

function drawGauges({ start, end, intervals, count, shown, lumped }) {
  const styles = [
    { name: "computed", color: palette[0], width: 1.5 },
    { name: "measured", color: palette[1], width: 1.5, dashed: true },
    { name: "measured", color: palette[1], width: 0, points: 3 },
  ];
  const toSeries = (flat) => toCurve(flat ?? [], (i) => start + ((end - start) * i) / intervals);
  const draw = (figure, curves) => {
    const rows = mergeCurves(curves);
    figure.chart.graph?.destroy();
    drawGraph(figure, rows.length > 0 ? rows : [[start, null, null, null]], {
      ...seriesOptions(styles),
      xlabel: timeLabel,
      axes: { x: { ...xAxis, ticker: timeTicks(80) }, y: yAxis },
      xAxisHeight: clock.start === null ? null : 36,
      valueRange: padded(extent(curves.flatMap(valuesOf))),
      highlightCallback: (_, t) => readOut(figure, timeText(t), t, curves, styles),
      unhighlightCallback: () => (figure.readout.textContent = ""),
    });
  };
  if (lumped.length > 0) {
    const section = document.createElement("section");
    byId("gauges").after(section);
    append(section, "h2", "Lumped unknowns");
    const plots = Object.assign(append(section, "div"), { id: "lumped-plots" });
    const figures = lumped.map(({ name }) => addFigure(plots, name, ""));
    lumped.forEach(({ computed }, l) => draw(figures[l], [toSeries(computed), [], []]));
  }
  if (shown.length === 0) return;

  const select = byId("gauge-variable");
  for (const { name } of data.variables.slice(0, shown[0].computed.length)) append(select, "option", name);
  const measured = shown.flatMap((gauge) => Object.keys({ ...gauge.measured, ...gauge.readings }));
  select.selectedIndex = measured[0] ?? data.picture.levels.at(-1) ?? 0;
  const has = (kind) => shown.some((gauge) => Object.keys(gauge[kind]).length > 0);
  const kinds = ["computed", "measured", "readings"];
  kinds.forEach((kind, i) => has(kind) && addLegendEntry(byId("gauge-key"), styles[i]));
  if (count > shown.length) {
    append(byId("gauge-key"), "span", `The first ${shown.length} of the ${count} in gauges.csv`, "quiet");
  }
  byId("gauges").hidden = false;

  const place = (gauge) =>
    (gauge.reach ? `${gauge.reach}, ` : "") +
    ["x", "y"]
      .filter((name) => name in gauge)
      .map((name) => `${name} = ${formatNumber(gauge[name], 9)} ${data.picture.x_units}`.trim())
      .join(", ");
  const figures = shown.map((gauge) => addFigure(byId("gauge-plots"), gauge.name, place(gauge)));
  select.onchange = () => {
    const k = select.selectedIndex;
    shown.forEach((gauge, g) => draw(figures[g], kinds.map((kind) => toSeries(gauge[kind][k]))));
    byId("gauge-meaning").textContent = meaningOf(data.variables[k]);
  };
  select.onchange();
}
