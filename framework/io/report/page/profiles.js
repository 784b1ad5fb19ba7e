// Plots along x, which all zoom together.

const domain = [data.x_min, data.x_max];
function toX(cell) {
  const knots = data.knots ?? domain;
  const place = (knots.length - 1) * (cell / data.cells);
  const j = Math.max(0, Math.min(Math.floor(place), knots.length - 2));
  return knots[j] + (knots[j + 1] - knots[j]) * (place - j);
}

// The engine writes a curve as position in cells, value, position, value, ...
function toCurve(flat, place = toX) {
  const curve = [];
  for (let i = 0; i < flat.length; i += 2) curve.push([place(flat[i]), flat[i + 1]]);
  return curve;
}

const valuesOf = (curve) => curve.map((point) => point[1]);
const envelopeStyles = ["lowest", "highest"].map((name) => ({
  name: `${name} of all steps`,
  color: palette[2],
  width: 1,
  dashed: true,
}));

// Variable k of a frame or of the envelope. A level or a diagnostic has gaps on dry ground.
function frameCurve(frame, kind, k) {
  const curve = toCurve(frame[kind][k] ?? []);
  if (!data.picture.hidden_when_dry.includes(k) || curve.length === 0) return curve;
  const dry = (frame.dry ?? []).map((ends) => ends.map(toX));
  let next = 0;
  const wet = curve.filter(([x]) => {
    while (next < dry.length && dry[next][1] <= x) ++next;
    return !(x > dry[next]?.[0]);
  });
  return [...wet, ...dry.map(([from, to]) => [(from + to) / 2, NaN])].sort((a, b) => a[0] - b[0]);
}

const zoom = {
  range: domain,
  plots: [],
  get isOut() {
    return this.range[0] <= domain[0] && this.range[1] >= domain[1];
  },
  set(range, except) {
    this.range = range;
    for (const plot of this.plots) if (plot !== except) plot.redraw();
  },
  // Adds a plot, which has `redraw()`, and returns the options that tie its graph to the others.
  join(plot) {
    this.plots.push(plot);
    const moved = (graph) => graph.xAxisRange().some((x, end) => x !== this.range[end]);
    return {
      dateWindow: [...domain],
      interactionModel: { ...Dygraph.defaultInteractionModel, dblclick: () => this.set(domain) },
      drawCallback: (graph, isFirst) => {
        if (isFirst || !moved(graph)) return;
        this.set([...graph.xAxisRange()], plot);
        setTimeout(() => plot.redraw());
      },
    };
  },
};
byId("reset")?.addEventListener("click", () => zoom.set(domain));

// The value of a curve at x, between its points; undefined if the curve is empty.
function valueAt(curve, x) {
  const after = curve.findIndex((point) => point[0] >= x);
  if (after <= 0) return curve.at(after)?.[1];
  const [[x0, y0], [x1, y1]] = [curve[after - 1], curve[after]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

// Round-off on a constant must not fill the plot.
function padded([low, high]) {
  if (!(low <= high)) return [-1, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-10 * size ? 0.06 * (high - low) : 0.05 * size || 1;
  return [low - margin, high + margin];
}

function readOut(figure, place, x, curves, styles) {
  const lines = styles.flatMap((style, k) => {
    const value = style.width === 0 ? curves[k].find(([at]) => at === x)?.[1] : valueAt(curves[k], x);
    return style.hidden || !Number.isFinite(value) ? [] : `${style.name}: ${formatNumber(value)}`;
  });
  figure.readout.textContent = [place, ...lines].join("\n");
}

// One variable. `styles` has an entry for each curve. Zoomed out, the plot spans `fullRange`.
class Profile {
  constructor(variable, styles, fullRange) {
    Object.assign(this, { styles, fullRange, curves: [] });
    this.figure = addFigure(byId("plots"), variable.name, meaningOf(variable));
  }

  show(curves) {
    this.curves = curves;
    const rows = mergeCurves(this.curves);
    if (rows.length === 0) rows.push([domain[0], ...this.styles.map(() => null)]);
    if (this.graph) return this.graph.updateOptions({ file: rows, ...this.options() });
    this.graph = drawGraph(this.figure, rows, {
      ...zoom.join(this),
      ...this.options(),
      highlightCallback: (_, x) => readOut(this.figure, `x = ${formatNumber(x, 8)}`, x, this.curves, this.styles),
      unhighlightCallback: () => (this.figure.readout.textContent = ""),
    });
  }

  redraw() {
    this.graph.updateOptions(this.options());
  }

  options() {
    const [from, to] = zoom.range;
    const values = this.curves
      .filter((curve, k) => curve.length > 0 && !this.styles[k].hidden)
      .flatMap((curve) => [
        valueAt(curve, from),
        valueAt(curve, to),
        ...curve.filter(([x]) => x >= from && x <= to).map((point) => point[1]),
      ]);
    const cellsShown = (data.cells * (to - from)) / (domain[1] - domain[0]);
    const hasRoom = 4 * cellsShown <= this.figure.chart.clientWidth;
    return {
      ...seriesOptions(this.styles.map((style) => ({ ...style, points: hasRoom && style.points }))),
      dateWindow: [from, to],
      valueRange: padded((zoom.isOut && this.fullRange) || extent(values)),
    };
  }
}
