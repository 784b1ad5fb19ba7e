// A run in two dimensions: a map of one variable with its colour bar, and a section along a line.
const { ground, levels } = data.picture;
const count = data.frames[0].fields.length - 1;
const size = [data.x_max - data.x_min, data.y_max - data.y_min];
const viridis = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const blueToRed = [[33, 102, 172], [146, 197, 222], [247, 247, 247], [244, 165, 130], [178, 24, 43]];
const landShades = [[176, 156, 122], [112, 92, 64]];

function shadeOf(shades, part) {
  const at = Math.min(Math.max(part || 0, 0), 1) * (shades.length - 1);
  const first = Math.min(Math.floor(at), shades.length - 2);
  return shades[first].map((low, c) => low + (at - first) * (shades[first + 1][c] - low));
}

const columnsOf = (map) => Math.ceil(data.cells / map.block);
const rowsOf = (map) => Math.ceil(data.rows / map.block);

function valuesIn(map, k) {
  const { low, high, codes } = map.fields[k];
  const bytes = atob(codes);
  const values = new Float64Array(columnsOf(map) * rowsOf(map));
  for (let n = 0; n < values.length; ++n) {
    const code = bytes.charCodeAt(2 * n) + 256 * bytes.charCodeAt(2 * n + 1);
    values[n] = code === 0xffff ? NaN : low + (code / 0xfffe) * (high - low);
  }
  return values;
}

function pixelAt(map, [x, y]) {
  const index = (part, cells) => Math.floor(Math.min(Math.max(part * cells, 0), cells - 1) / map.block);
  return index((y - data.y_min) / size[1], data.rows) * columnsOf(map) + index((x - data.x_min) / size[0], data.cells);
}

const choices = data.variables.slice(0, count).map((variable, k) => ({ ...variable, k, maps: data.frames }));
if (data.envelope) {
  const maps = [data.envelope];
  for (const { name, text, units, k, steady } of choices.slice()) {
    if (!steady) choices.push({ name: `max_${name}`, text: `highest ${text || name}`, units, k, maps });
  }
  choices.push({ name: "arrival_time", text: "time of arrival", units: clock.unit && "s", k: count, maps });
}

// One scale serves all frames. It leaves out the rare extremes, such as those in a film on a shore.
function scaleOf(choice) {
  const every = Math.ceil(choice.maps.length / 12);
  const maps = choice.maps.filter((_, n) => (choice.maps.length - 1 - n) % every === 0);
  const ranges = maps.map((map) => {
    const sorted = valuesIn(map, choice.k).filter(Number.isFinite).sort();
    const rare = levels.length > 0 ? Math.floor(0.005 * sorted.length) : 0;
    return sorted.length > 0 ? [sorted[rare], sorted.at(-1 - rare)] : [];
  });
  let [low, high] = extent(ranges.flat());
  if (!(high > low)) [low, high] = extent(choice.maps.flatMap(({ fields }) => [fields[choice.k].low, fields[choice.k].high]).filter(Number.isFinite));
  if (!(high - low > 1e-12 * Math.abs(high))) [low, high] = padded(Number.isFinite(low) ? [low, high] : [0, 1]);
  const most = Math.max(-low, high);
  return Math.min(-low, high) > 0.2 * most ? { low: -most, high: most, shades: blueToRed } : { low, high, shades: viridis };
}

const canvas = byId("map");
const slider = byId("frame");
const select = byId("shown");
const sectionFigure = addFigure(byId("plots"), "Section", "along the line from A to B");
const middle = (data.y_min + data.y_max) / 2;
let line = [[data.x_min, middle], [data.x_max, middle]];
let box, view;

// The map keeps its proportions, unless it would become a mere strip.
function layOut() {
  const room = canvas.clientWidth - 190;
  const aspect = Math.min(Math.max(size[1] / size[0], 0.1), 5);
  const width = Math.min(room, 520 / aspect);
  box = { left: 80 + (room - width) / 2, top: 12, width, height: width * aspect };
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = (box.height + 56) * devicePixelRatio;
}
const onCanvas = ([x, y]) => [
  box.left + ((x - data.x_min) / size[0]) * box.width,
  box.top + ((data.y_max - y) / size[1]) * box.height,
];

function paint(map, colourOf) {
  const [columns, rows] = [columnsOf(map), rowsOf(map)];
  const image = new ImageData(columns, rows);
  for (let n = 0; n < columns * rows; ++n) {
    const colour = colourOf(n);
    if (colour) image.data.set([...colour, 255], 4 * ((rows - 1 - Math.floor(n / columns)) * columns + (n % columns)));
  }
  const picture = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  picture.getContext("2d").putImageData(image, 0, 0);
  return { picture, used: [data.cells / map.block, data.rows / map.block] };
}

function prepareView() {
  const choice = choices[select.selectedIndex];
  const frame = data.frames[slider.value];
  const map = choice.maps === data.frames ? frame : data.envelope;
  const { low, high, shades } = (choice.scale ??= scaleOf(choice));
  const values = valuesIn(map, choice.k);
  const wet = map === frame && choice.k !== ground ? valuesIn(frame, count) : null;
  if (wet) values.forEach((_, n) => wet[n] < 0.5 && (values[n] = NaN));
  const layers = [paint(map, (n) => !Number.isNaN(values[n]) && shadeOf(shades, (values[n] - low) / (high - low)))];
  const heights = ground === null ? null : valuesIn(frame, ground);
  if (heights) {
    const bed = frame.fields[ground];
    layers.unshift(paint(frame, (n) => shadeOf(landShades, (heights[n] - bed.low) / (bed.high - bed.low))));
  }
  view = { choice, frame, map, values, heights, layers };
  byId("time").textContent = map === frame ? timeText(frame.time) : "over the whole run";
  byId("meaning").textContent = meaningOf(choice);
  byId("thinning").textContent = map.block > 1 ? `A pixel is the mean of ${map.block} by ${map.block} cells.` : "";
}

function drawAxes(context) {
  const write = (text, x, y, align) => Object.assign(context, { textAlign: align }).fillText(text, x, y);
  const bottom = box.top + box.height;
  const bar = box.left + box.width + 18;
  const { low, high, shades } = view.choice.scale;
  const gradient = context.createLinearGradient(0, bottom, 0, box.top);
  shades.forEach((shade, n) => gradient.addColorStop(n / (shades.length - 1), `rgb(${shade})`));
  Object.assign(context, { fillStyle: gradient }).fillRect(bar, box.top, 16, box.height);
  Object.assign(context, { fillStyle: "#59636e", strokeStyle: "#59636e", lineWidth: 1 });
  context.strokeRect(bar, box.top, 16, box.height);
  context.strokeRect(box.left, box.top, box.width, box.height);
  for (const { v, label } of linearTicks(36)(low, high, box.height)) {
    write(label, bar + 22, bottom - ((v - low) / (high - low)) * box.height, "left");
  }
  for (const { v, label } of linearTicks(70)(data.x_min, data.x_max, box.width)) {
    write(label, onCanvas([v, 0])[0], bottom + 14, "center");
  }
  for (const { v, label } of linearTicks(40)(data.y_min, data.y_max, box.height)) {
    write(label, box.left - 6, onCanvas([0, v])[1], "right");
  }
  write(withUnits("x", data.picture.x_units), box.left + box.width / 2, bottom + 34, "center");
  context.save();
  context.translate(box.left - 68, box.top + box.height / 2);
  context.rotate(-Math.PI / 2);
  write(withUnits("y", data.picture.x_units), 0, 0, "center");
  context.restore();
}

function drawMap() {
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.width, canvas.height);
  Object.assign(context, { imageSmoothingEnabled: false, font: "12px system-ui, sans-serif", textBaseline: "middle" });
  for (const { picture, used } of view.layers) {
    context.drawImage(picture, 0, picture.height - used[1], ...used, box.left, box.top, box.width, box.height);
  }
  drawAxes(context);
  const outlined = (draw) => {
    draw(Object.assign(context, { strokeStyle: "white", lineWidth: 3 }));
    draw(Object.assign(context, { strokeStyle: "black", lineWidth: 1 }));
  };
  const mark = (name, point) => {
    const [x, y] = onCanvas(point);
    const isRight = x > box.left + box.width - 40;
    outlined(() => context.strokeRect(x - 2, y - 2, 4, 4));
    Object.assign(context, { strokeStyle: "white", lineWidth: 3, fillStyle: "black", textAlign: isRight ? "right" : "left" });
    for (const draw of [context.strokeText, context.fillText]) draw.call(context, name, x + (isRight ? -6 : 6), y - 9);
  };
  outlined(() => context.stroke(new Path2D(`M ${onCanvas(line[0])} L ${onCanvas(line[1])}`)));
  line.forEach((point, n) => mark("AB"[n], point));
  for (const gauge of data.gauges?.shown ?? []) mark(gauge.name, [gauge.x, gauge.y]);
}

function drawSection() {
  const [from, to] = line;
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  const { choice, frame, map, values, heights } = view;
  const showsGround = heights && levels.includes(choice.k) && choice.name !== "arrival_time";
  const styles = [{ name: choice.name, color: palette[0], width: 1.5 }];
  if (showsGround) styles.push({ name: data.variables[ground].name, color: `rgb(${landShades[1]})`, width: 1.5 });
  const samples = 2 * Math.max(columnsOf(map), rowsOf(map));
  const rows = Array.from({ length: samples + 1 }, (_, n) => {
    const point = from.map((start, axis) => start + (n / samples) * (to[axis] - start));
    return [(n / samples) * length, values[pixelAt(map, point)], ...(showsGround ? [heights[pixelAt(frame, point)]] : [])];
  });
  const range = padded(extent([choice.scale.low, choice.scale.high, ...rows.map((row) => row[1]).filter(Number.isFinite)]));
  sectionFigure.chart.graph?.destroy();
  drawGraph(sectionFigure, rows, {
    ...seriesOptions(styles),
    valueRange: range,
    xlabel: append(document.createElement("p"), "p", withUnits("distance from A", data.picture.x_units)).innerHTML,
  });
}

function show() {
  prepareView();
  drawMap();
  drawSection();
}

function pointOf(event) {
  const part = (at, length) => Math.min(Math.max(at / length, 0), 1);
  return [
    data.x_min + size[0] * part(event.offsetX - box.left, box.width),
    data.y_max - size[1] * part(event.offsetY - box.top, box.height),
  ];
}
let dragStart = null;
canvas.onpointerdown = (event) => {
  dragStart = pointOf(event);
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointerup = () => (dragStart = null);
canvas.onpointermove = (event) => {
  const point = pointOf(event);
  const value = view.values[pixelAt(view.map, point)];
  const reading = Number.isNaN(value) ? "no value" : `${view.choice.name} = ${formatNumber(value, 4)}`;
  byId("under").textContent = `x = ${formatNumber(point[0])}, y = ${formatNumber(point[1])}: ${reading}.`;
  if (!dragStart || String(point) === String(dragStart)) return;
  line = [dragStart, point];
  drawMap();
  drawSection();
};

for (const { name } of choices) append(select, "option", name);
select.selectedIndex = levels.at(-1) ?? 0;
slider.max = slider.value = data.frames.length - 1;
slider.oninput = select.onchange = show;
byId("frame-control").hidden = data.frames.length < 2;
playOn(slider, show);
if (data.gauges) drawGauges(data.gauges);
window.onresize = () => (layOut(), drawMap());
layOut();
show();
