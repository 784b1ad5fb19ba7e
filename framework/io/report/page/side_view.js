// The model's own picture: its layers over its ground.

const groundStyle = { name: "ground", color: "#7a5c3a", fill: "#dccbb0", width: 1.5 };
const layerFills = ["#b9ddf3", "#7fb8e0", "#559bd0", "#3580bd"];

class SideView extends Profile {
  // `highest` is the envelope of the top level, if there is one. `marks` are more curves and their styles.
  constructor(frames, highest, highestStyle, marks = { curves: [], styles: [] }) {
    const { ground } = data.picture;
    const levels = [...data.picture.levels].reverse();
    const shown = [...levels, ...(ground === null ? [] : [ground])];
    const styles = levels.map((k) => ({ name: data.variables[k].name, color: palette[0], width: 1.5 }));
    if (ground !== null) styles.push({ ...groundStyle, name: data.variables[ground].name });
    const curves = frames.flatMap((frame) => shown.map((k) => frameCurve(frame, "computed", k)));
    const range = extent([...curves, highest, ...marks.curves].flatMap(valuesOf).concat(ground === null ? [0] : []));
    const { units } = data.variables[levels[0]];
    super({ name: "Side view", text: "", units }, [...styles, highestStyle, ...marks.styles], range);
    Object.assign(this, { levels, shown, highest, marks });
    this.figure.chart.parentElement.className = "wide";
  }

  showFrame(frame) {
    // The ground is painted last, so it covers a level that only follows it.
    this.areas = this.shown.map((k, i) => ({
      curve: toCurve(frame.computed[k]),
      fill: i < this.levels.length ? layerFills[i] : groundStyle.fill,
    }));
    this.show([...this.shown.map((k) => frameCurve(frame, "computed", k)), this.highest, ...this.marks.curves]);
  }

  options() {
    return { ...super.options(), drawGrid: false, underlayCallback: this.paint.bind(this) };
  }

  paint(context, area, graph) {
    const bottom = data.picture.ground === null ? graph.toDomYCoord(0) : area.y + area.h;
    context.save();
    context.beginPath();
    context.rect(area.x, area.y, area.w, area.h);
    context.clip();
    for (const { curve, fill } of this.areas.filter((one) => one.curve.length > 0)) {
      const [left, right] = domain.map((x) => graph.toDomXCoord(x));
      context.beginPath();
      context.moveTo(left, bottom);
      context.lineTo(left, graph.toDomYCoord(curve[0][1]));
      for (const point of curve) context.lineTo(...graph.toDomCoords(...point));
      context.lineTo(right, graph.toDomYCoord(curve.at(-1)[1]));
      context.lineTo(right, bottom);
      context.fillStyle = fill;
      context.fill();
    }
    Object.assign(context, { fillStyle: "#59636e", font: "12px system-ui, sans-serif" });
    // Each name takes the first row in which it has room.
    const [rowEnds, labels] = [[], []];
    for (const { name, x } of [...(data.gauges?.shown ?? [])].sort((a, b) => a.x - b.x)) {
      const at = graph.toDomXCoord(x);
      const width = context.measureText(name).width;
      const left = at + width + 8 > area.x + area.w ? at - width - 4 : at + 4;
      let row = 0;
      while (rowEnds[row] > left - 8) ++row;
      rowEnds[row] = left + width;
      context.fillRect(at - 0.5, area.y + 15 * row, 1, area.h);
      labels.push([name, left, area.y + 12 + 15 * row]);
    }
    Object.assign(context, { textAlign: "left", strokeStyle: "#fff", lineWidth: 4, lineJoin: "round" });
    for (const label of labels.filter(([, , y]) => y < area.y + area.h / 2)) {
      context.strokeText(...label);
      context.fillText(...label);
    }
    context.restore();
  }
}
