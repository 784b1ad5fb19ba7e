// The x-t picture: one variable in colour, and the paths of the fronts.

const shades = [[255, 251, 230], [178, 223, 190], [84, 180, 200], [52, 118, 184]];

function shade(part) {
  if (Number.isNaN(part)) return [220, 203, 176];
  const at = Math.min(Math.max(part, 0), 1) * (shades.length - 1);
  const k = Math.min(Math.floor(at), shades.length - 2);
  return shades[k].map((low, c) => low + (shades[k + 1][c] - low) * (at - k));
}

// A row is [lowest, highest, text], with a character for each column; see report/space_time.cpp.
function rowValues([low, high, text]) {
  return Array.from(text, (c) => (c === ">" ? NaN : low + ((high - low) * (c.charCodeAt(0) - 63)) / 63));
}

// For a shock, a contact and the edge of a fan.
const pathStyles = [{ width: 2 }, { width: 2, dashed: true }, { width: 1 }];

// Joins the sightings of each front. Where it is not seen in the next or the last sample, as at a
// collision or a periodic end, its speed carries it half-way there.
function frontPaths(samples) {
  const sightings = samples.map((sample) => new Map(sample.fronts.map((f) => [f[0], f])));
  const halfDomain = (domain[1] - domain[0]) / 2;
  const paths = new Map();
  samples.forEach(({ time, fronts }, i) => {
    for (const [id, cell, speed, kind] of fronts) {
      if (!paths.has(id)) paths.set(id, { kind, points: [] });
      const { points } = paths.get(id);
      const x = toX(cell);
      const end = (j) => {
        const dt = (samples[j]?.time ?? time) - time;
        const seen = sightings[j]?.get(id);
        if (seen && Math.abs(toX(seen[1]) - x - speed * dt) < halfDomain) return null;
        const reach = samples[j]?.time === 0 ? dt : dt / 2;
        return [x + speed * reach, time + reach];
      };
      const [before, after] = [end(i - 1), end(i + 1)];
      if (before) points.push([...before, "starts"]);
      points.push([x, time]);
      if (after) points.push(after);
    }
  });
  return [...paths.values()];
}

class SpaceTime {
  constructor(samples) {
    Object.assign(this, { samples, paths: frontPaths(samples), time: 0 });
    const select = byId("shown");
    for (const variable of data.variables) append(select, "option", variable.name);
    select.onchange = () => {
      this.paint(select.selectedIndex);
      this.redraw();
    };
    const stops = shades.map((colour) => `rgb(${colour})`);
    byId("colours").style.background = `linear-gradient(to right, ${stops})`;
    for (const [kind, name] of ["tracked shock", "tracked contact", "edge of a fan"].entries()) {
      if (!this.paths.some((path) => path.kind === kind)) continue;
      addLegendEntry(byId("front-key"), { name, color: "#111", ...pathStyles[kind] });
    }
    if (this.paths.length === 0) byId("front-key").textContent = "No fronts were tracked.";
    if (data.frames.length > 1) {
      addLegendEntry(byId("front-key"), { name: "frame shown", color: palette[1], width: 2 });
    }

    this.paint(0);
    this.times = [samples[0].time, samples.at(-1).time];
    const corners = domain.map((x, end) => [x, this.times[end]]);
    this.graph = drawGraph(addFigure(byId("history"), "", ""), corners, {
      ...zoom.join(this),
      labels: ["x", "t"],
      strokeWidth: 0,
      drawGrid: false,
      ylabel: timeLabel,
      axes: { x: xAxis, y: { ticker: timeTicks(44), axisLabelWidth: clock.start === null ? 62 : 96 } },
      valueRange: this.times,
      underlayCallback: (context, area, graph) => this.draw(context, area, graph),
    });
  }

  paint(variable) {
    // Samples from before a restart may lack the diagnostics.
    const blank = [0, 0, ">".repeat(this.samples[0].rows[0][2].length)];
    const rows = this.samples.map((sample) => rowValues(sample.rows[variable] ?? blank));
    const [low, high] = extent(rows.flat());
    const span = Math.max(high - low, 1e-10 * Math.abs(high)) || 1;
    byId("lowest").textContent = formatNumber(low, 4);
    byId("highest").textContent = formatNumber(high, 4);
    const image = new ImageData(rows[0].length, rows.length);
    rows.flat().forEach((value, i) => image.data.set([...shade((value - low) / span), 255], 4 * i));
    this.image = Object.assign(document.createElement("canvas"), {
      width: image.width,
      height: image.height,
    });
    this.image.getContext("2d").putImageData(image, 0, 0);
  }

  draw(context, area, graph) {
    context.save();
    context.beginPath();
    context.rect(area.x, area.y, area.w, area.h);
    context.clip();
    context.imageSmoothingEnabled = false;
    const [left, right] = domain.map((x) => graph.toDomXCoord(x));
    this.samples.forEach(({ time }, i) => {
      const halfWay = (j) => (time + (this.samples[j]?.time ?? time)) / 2;
      const [top, bottom] = [i + 1, i - 1].map((j) => Math.round(graph.toDomYCoord(halfWay(j))));
      const row = [0, i, this.image.width, 1];
      context.drawImage(this.image, ...row, left, top, right - left, bottom - top);
    });
    const stroke = (points, color, dashes, width = 2) => {
      Object.assign(context, { strokeStyle: color, lineWidth: this.paths.length > 50 ? 1 : width });
      context.setLineDash(dashes);
      context.beginPath();
      for (const [x, t, starts] of points) {
        context[starts ? "moveTo" : "lineTo"](...graph.toDomCoords(x, t));
      }
      context.stroke();
    };
    for (const { points, kind } of this.paths) {
      stroke(points, "#111", pathStyles[kind].dashed ? [6, 4] : [], pathStyles[kind].width);
    }
    stroke(domain.map((x) => [x, this.time]), palette[1], []);
    context.restore();
  }

  redraw() {
    this.graph.updateOptions({ dateWindow: [...zoom.range], valueRange: this.times });
  }
}
