// A surveyed cross-section of the reader's choice, with the water of the frame and the highest level.

const bankStyles = [
  { name: "left bank", color: palette[1], width: 1 },
  { name: "right bank", color: palette[4], width: 1 },
];
const bankCurves = (sections) => [0, 1].map((side) => sections.map(({ x, banks }) => [x, banks[side]]));

// Without an envelope, the frames have the highest levels that the page knows.
function highestOfFrames(frames, k) {
  const places = toCurve(frames.at(-1).computed[k]).map(([x]) => x);
  const highest = places.map((x) => [x, NaN]);
  for (const frame of frames) {
    const curve = frameCurve(frame, "computed", k);
    let next = 0;
    for (const point of curve.length > 0 ? highest : []) {
      while (next + 1 < curve.length && curve[next][0] < point[0]) ++next;
      const level = valueAt(curve.slice(Math.max(next - 1, 0), next + 1), point[0]);
      if (level > point[1] || Number.isNaN(point[1])) point[1] = level;
    }
  }
  return highest;
}

class CrossSection {
  // `k` is the variable of the surface, and `highest` its highest curve.
  constructor(sections, k, highest, highestStyle) {
    Object.assign(this, { sections, k, highest });
    this.styles = [groundStyle, { name: data.variables[k].name, color: palette[0], width: 1.5 }, highestStyle];
    this.figure = addFigure(byId("plots"), "Cross-section", "");
    this.figure.chart.parentElement.className = "wide";
    const caption = this.figure.chart.previousElementSibling;
    this.choice = append(caption, "select");
    this.choice.id = "section";
    this.choice.setAttribute("aria-label", "Cross-section");
    for (const { x } of sections) append(this.choice, "option", `x = ${formatNumber(x, 9)}`);
    this.levels = append(caption, "span", "", "quiet levels");
    // It opens where the water comes nearest to a bank, or stands furthest above one.
    const excess = sections.map(({ x, banks }) => valueAt(highest, x) - Math.min(...banks));
    this.choice.selectedIndex = Math.max(excess.indexOf(extent(excess)[1]), 0);
    this.choice.onchange = () => this.showFrame(this.frame);
  }

  chooseNear(x) {
    const distances = this.sections.map((section) => Math.abs(section.x - x));
    this.choice.selectedIndex = distances.indexOf(extent(distances)[0]);
    this.showFrame(this.frame);
  }

  showFrame(frame) {
    this.frame = frame;
    const { x, banks, outline } = this.sections[this.choice.selectedIndex];
    const levels = [valueAt(frameCurve(frame, "computed", this.k), x), valueAt(this.highest, x)];
    this.levels.textContent = levels
      .map((level, i) => `${this.styles[i + 1].name}: ${Number.isFinite(level) ? formatNumber(level) : "dry"}`)
      .join(", ");
    const offsets = extent(outline.map(([offset]) => offset));
    const [bottom, top] = extent(valuesOf(outline));
    // A wall that closes the survey must not flatten the rest.
    const reached = extent([...banks, ...levels])[1];
    const range = padded([bottom, Math.max(reached, Math.min(top, 2 * reached - bottom))]);
    const rows = offsets.map((offset) => [offset, bottom]);
    const options = {
      ...seriesOptions([{ ...groundStyle, width: 0 }]),
      dateWindow: padded(offsets),
      valueRange: range,
      xlabel: append(document.createElement("p"), "p", withUnits("offset", data.picture.x_units)).innerHTML,
      drawGrid: false,
      interactionModel: {},
      underlayCallback: (context, area, graph) => this.paint(context, area, graph, outline, levels),
    };
    if (this.graph) this.graph.updateOptions({ file: rows, ...options });
    else this.graph = drawGraph(this.figure, rows, options);
  }

  // The ground is painted last. An outline may overhang, and so is no curve for the graph.
  paint(context, area, graph, outline, levels) {
    const points = outline.map((point) => graph.toDomCoords(...point));
    const [left, right] = [points[0][0], points.at(-1)[0]];
    const bottom = area.y + area.h;
    const trace = (path, { color, width, dashed }) => {
      context.beginPath();
      for (const point of path) context.lineTo(...point);
      Object.assign(context, { strokeStyle: color, lineWidth: width });
      context.setLineDash(dashed ? [6, 4] : []);
    };
    context.save();
    context.beginPath();
    context.rect(area.x, area.y, area.w, area.h);
    context.clip();
    levels.forEach((level, i) => {
      if (!Number.isFinite(level)) return;
      const y = graph.toDomYCoord(level);
      context.fillStyle = layerFills[0];
      if (i === 0) context.fillRect(left, y, right - left, bottom - y);
      trace([[left, y], [right, y]], this.styles[i + 1]);
      context.stroke();
    });
    trace([[left, bottom], ...points, [right, bottom]], groundStyle);
    context.fillStyle = groundStyle.fill;
    context.fill();
    trace(points, groundStyle);
    context.stroke();
    context.restore();
  }
}
