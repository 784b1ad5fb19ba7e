// The graph of a network, its routes, and its map.

// Every end has a node: its junction, or one of its own. End 2r is the left end of reach r.
const nodes = data.junctions.map((junction) => ({ ...junction }));
const nodeOfEnd = [];
nodes.forEach((node) => node.ends.forEach((end) => (nodeOfEnd[end] = node)));
for (let end = 0; end < 2 * data.reaches.length; ++end) {
  if (!nodeOfEnd[end]) nodes.push((nodeOfEnd[end] = { name: "", ends: [end], at: null }));
}
const reachOf = (end) => data.reaches[end >> 1];
data.reaches.reduce((first, reach) => (reach.first = first) + reach.places.length, 0);

// Breadth first from some nodes. Gives the end by which the way to each node leaves the one before.
function explore(starts, skipped = () => false) {
  const ways = new Map(starts.map((node) => [node, null]));
  for (const node of ways.keys()) {
    for (const end of node.ends) {
      if (!skipped(end) && !ways.has(nodeOfEnd[end ^ 1])) ways.set(nodeOfEnd[end ^ 1], end);
    }
  }
  return ways;
}

// The ends by which a route through those reaches enters each reach. It stops where no way leads on.
function routeThrough(stops) {
  const [first, ...others] = stops.filter((reach, i) => stops.indexOf(reach) === i);
  const route = [2 * first];
  for (const stop of others) {
    if (route.some((end) => end >> 1 === stop)) continue;
    const last = route.at(-1);
    const taken = new Set(route.map((end) => end >> 1));
    const starts = [nodeOfEnd[last ^ 1], ...(route.length === 1 ? [nodeOfEnd[last]] : [])];
    const ways = explore(starts, (end) => taken.has(end >> 1) || end >> 1 === stop);
    const target = [...ways.keys()].find((node) => node.ends.some((end) => end >> 1 === stop));
    if (!target) break;
    const leg = [target.ends.find((end) => end >> 1 === stop)];
    while (ways.get(nodeOfEnd[leg[0]]) !== null) leg.unshift(ways.get(nodeOfEnd[leg[0]]));
    if (nodeOfEnd[leg[0]] !== starts[0]) route[0] ^= 1;
    route.push(...leg);
  }
  return route;
}

// A tree grows from a river's mouth or an artery's root: whichever kind of free end is the rarer.
// A node lies as far out as its way from there is long, and midway between its branches.
function layOutTrees() {
  const free = [0, 1].map((side) => nodes.filter(({ ends }) => ends.length === 1 && (ends[0] & 1) === side));
  const fromRight = free[1].length > 0 && free[1].length < free[0].length;
  const mean = data.reaches.reduce((sum, reach) => sum + reach.length, 0) / data.reaches.length;
  let leaves = 0;
  for (const root of [...free[fromRight ? 1 : 0], ...nodes]) {
    if (root.branches) continue;
    const ways = explore([root]);
    for (const [node, end] of ways) {
      Object.assign(node, { branches: [], x: 0 });
      if (end === null) continue;
      node.x = nodeOfEnd[end].x + (fromRight ? -1 : 1) * (reachOf(end).length + mean / 2);
      nodeOfEnd[end].branches.push(node);
    }
    for (const waiting = [root]; waiting.length > 0; ) {
      const node = waiting.pop();
      if (node.branches.length === 0) node.y = -leaves++;
      waiting.push(...[...node.branches].reverse());
    }
    for (const node of [...ways.keys()].reverse()) node.y ??= (node.branches[0].y + node.branches.at(-1).y) / 2;
  }
}

// With every junction's place given, a free end points away from the other reaches of its junction.
function layOutAsGiven() {
  for (const node of nodes) [node.x, node.y] = node.at ?? [NaN, NaN];
  const span = (end) => {
    const [a, b] = [nodeOfEnd[end], nodeOfEnd[end ^ 1]];
    return a.at && b.at ? [b.x - a.x, b.y - a.y] : null;
  };
  const scales = data.reaches.flatMap((reach, r) => (span(2 * r) ? Math.hypot(...span(2 * r)) / reach.length : []));
  const scale = scales.sort((a, b) => a - b)[scales.length >> 1] || 1;
  for (const node of nodes.filter(({ at }) => at)) {
    const away = node.ends.filter(span).map(span).reduce(([x, y], [dx, dy]) => [x - dx, y - dy], [0, 0]);
    const loose = node.ends.filter((end) => !span(end));
    loose.forEach((end, i) => {
      const angle = Math.atan2(away[1], away[0]) + (2.4 * (i + 0.5 - loose.length / 2)) / loose.length;
      const length = scale * reachOf(end).length;
      Object.assign(nodeOfEnd[end ^ 1], { x: node.x + length * Math.cos(angle), y: node.y + length * Math.sin(angle) });
    });
  }
  return nodes.every(({ x }) => Number.isFinite(x));
}
const isToScale = data.junctions.every(({ at }) => at) && layOutAsGiven();
if (!isToScale) {
  for (const node of nodes) node.y = undefined;
  layOutTrees();
}

const mapColours = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
function mapColour(part) {
  const place = Math.min(Math.max(part || 0, 0), 1) * (mapColours.length - 1);
  const [low, high] = [mapColours[Math.floor(place)], mapColours[Math.ceil(place)]];
  return `rgb(${low.map((value, c) => value + (high[c] - value) * (place % 1))})`;
}
byId("colours").style.background = `linear-gradient(to right, ${mapColours.map((rgb) => `rgb(${rgb})`)})`;

class NetworkMap {
  constructor(canvas) {
    this.canvas = canvas;
    this.isSmall = data.reaches.length <= 40;
    this.place();
  }

  // Reaches between the same two nodes bow apart, and one that returns to its node is a loop.
  place() {
    const { canvas } = this;
    const [width, height, margin] = [canvas.clientWidth, canvas.clientHeight, 36];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const [xs, ys] = [extent(nodes.map(({ x }) => x)), extent(nodes.map(({ y }) => y))];
    let scales = [(width - 2 * margin) / (xs[1] - xs[0] || 1), (height - 2 * margin) / (ys[1] - ys[0] || 1)];
    scales = isToScale ? scales.map(() => Math.min(...scales)) : [scales[0], Math.min(scales[1], 150)];
    nodes.forEach((node, number) => {
      node.number = number;
      node.pixel = [width / 2 + scales[0] * (node.x - (xs[0] + xs[1]) / 2), height / 2 - scales[1] * (node.y - (ys[0] + ys[1]) / 2)];
    });
    const pairOf = (r) => [nodeOfEnd[2 * r].number, nodeOfEnd[2 * r + 1].number].sort().join();
    const twins = {};
    data.reaches.forEach((_, r) => (twins[pairOf(r)] ??= []).push(r));
    data.reaches.forEach((reach, r) => {
      const [from, to] = [nodeOfEnd[2 * r], nodeOfEnd[2 * r + 1]];
      const [[x0, y0], [x1, y1]] = [from.pixel, to.pixel];
      const [rank, count] = [twins[pairOf(r)].indexOf(r), twins[pairOf(r)].length];
      const closesLoop = !isToScale && !from.branches.includes(to) && !to.branches.includes(from);
      const bow = 60 * (count === 1 && closesLoop ? 0.5 : rank - (count - 1) / 2) * Math.sign(to.number - from.number);
      const length = Math.hypot(x1 - x0, y1 - y0);
      reach.pointAt = (s) => {
        const radius = 15 * (rank + 1);
        if (length === 0) return [x0 + radius * Math.sin(2 * Math.PI * s), y0 + radius * (Math.cos(2 * Math.PI * s) - 1)];
        const side = (4 * s * (1 - s) * bow) / length;
        return [x0 + s * (x1 - x0) - side * (y1 - y0), y0 + s * (y1 - y0) + side * (x1 - x0)];
      };
    });
  }

  // `colourOf` gets the number of a kept cell.
  draw(route, colourOf) {
    const pen = this.canvas.getContext("2d");
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    pen.lineCap = pen.lineJoin = "round";
    const stroke = (reach, from, to, colour, width) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width });
      pen.beginPath();
      const parts = Math.ceil(16 * (to - from));
      for (let i = 0; i <= parts; ++i) pen.lineTo(...reach.pointAt(from + ((to - from) * i) / parts));
      pen.stroke();
    };
    const width = this.isSmall ? 6 : 2;
    for (const end of route) stroke(reachOf(end), 0, 1, "#f6c9a8", width + 9);
    for (const reach of data.reaches) {
      const edge = (i) => (i === 0 ? 0 : i === reach.places.length ? 1 : (reach.places[i - 1] + reach.places[i]) / 2 / reach.length);
      reach.places.forEach((_, i) => stroke(reach, edge(i), edge(i + 1), colourOf(reach.first + i), width));
    }
    const label = (text, [x, y], rise, font) => {
      Object.assign(pen, { font: `${font} 12px system-ui, sans-serif`, textAlign: "center", strokeStyle: "white", lineWidth: 3 });
      pen.strokeText(text, x, y - rise, 140);
      pen.fillText(text, x, y - rise, 140);
    };
    pen.fillStyle = "#1c2128";
    for (const { pixel, name, is_structure } of nodes) {
      if (is_structure) pen.fillRect(pixel[0] - width, pixel[1] - width, 2 * width, 2 * width);
      if (!this.isSmall || !name) continue;
      pen.beginPath();
      pen.arc(...pixel, 5, 0, 2 * Math.PI);
      pen.fill();
      label(name, pixel, -21, "italic");
    }
    if (this.isSmall) for (const reach of data.reaches) label(reach.name, reach.pointAt(0.5), 11, "");
  }

  // The reach and the kept cell that lie nearest to the pointer.
  nearest({ offsetX, offsetY }) {
    let best = { distance: Infinity };
    data.reaches.forEach((reach, r) =>
      reach.places.forEach((place, i) => {
        const [x, y] = reach.pointAt(place / reach.length);
        const distance = Math.hypot(x - offsetX, y - offsetY);
        if (distance < best.distance) best = { distance, r, cell: reach.first + i, x: reach.start + place };
      }),
    );
    return best;
  }
}
