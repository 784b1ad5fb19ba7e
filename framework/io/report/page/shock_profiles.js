// The inside of a shock: each variable along its viscous profile.

function drawShockProfiles(shocks) {
  const styles = [{ name: "profile", color: palette[0], width: 1.5 }];
  const select = byId("shock");
  for (const { family, x, speed } of shocks) {
    append(select, "option", `${family}-shock at x = ${formatNumber(x)}, speed ${formatNumber(speed)}`);
  }
  byId("shocks").hidden = false;

  const variables = data.variables.slice(0, shocks[0].points[0].length - 1);
  const figures = variables.map((one) => addFigure(byId("shock-plots"), one.name, meaningOf(one)));
  select.onchange = () => {
    const { points } = shocks[select.selectedIndex];
    figures.forEach((figure, k) => {
      const curve = points.map((point) => [point[0], point[k + 1]]);
      figure.chart.graph?.destroy();
      drawGraph(figure, curve, {
        ...seriesOptions(styles),
        xlabel: "x / eps",
        valueRange: padded(extent(valuesOf(curve))),
        highlightCallback: (_, x) => readOut(figure, `x / eps = ${formatNumber(x, 8)}`, x, [curve], styles),
        unhighlightCallback: () => (figure.readout.textContent = ""),
      });
    });
  };
  select.onchange();
}
