// A network: its map at one frame, and the profiles along the route that the reader picks.

const variables = data.variables.slice(0, data.picture.first_diagnostic);
const [slider, shown] = [byId("frame"), byId("shown")];
const pickers = ["from", "via", "to"].map((name) => byId(`route-${name}`));
const map = new NetworkMap(byId("map"));
const { ground } = data.picture;
const topLevel = data.picture.levels.at(-1);
const hasGround = ground !== null && topLevel !== undefined;
const frameNow = () => data.frames[slider.value];
const rangeOver = (read) => extent(data.frames.flatMap((frame) => extent(read(frame)).filter(Number.isFinite)));

const depths = (frame) => frame.values[topLevel].map((level, cell) => level - frame.values[ground][cell]);
const film = hasGround ? 1e-4 * rangeOver(depths)[1] : 0;
const isDry = (rows, cell) => hasGround && rows[topLevel][cell] - rows[ground][cell] <= film;

// Junctions are marked on every plot.
let route = [];
function markJunctions(pen, area, graph) {
  let distance = 0;
  for (const end of route.length <= 40 ? route.slice(0, -1) : []) {
    const x = graph.toDomXCoord((distance += reachOf(end).length));
    if (x < area.x || x > area.x + area.w) continue;
    pen.fillStyle = "#d55e00";
    pen.fillRect(x - 0.5, area.y, 1, area.h);
    pen.font = "italic 11px system-ui, sans-serif";
    if (route.length <= 8) pen.fillText(nodeOfEnd[end ^ 1].name, x + 4, area.y + 11, 90);
  }
}

class RouteProfile extends Profile {
  options() {
    const units = append(document.createElement("p"), "p", withUnits("along the route", data.picture.x_units));
    return { ...super.options(), underlayCallback: markJunctions, xlabel: units.innerHTML };
  }
}

function alongRoute(valueOf) {
  const curve = [];
  let distance = 0;
  for (const end of route) {
    const reach = reachOf(end);
    const points = reach.places.map((place, i) => [distance + (end & 1 ? reach.length - place : place), valueOf(reach.first + i)]);
    for (const point of end & 1 ? points.reverse() : points) curve.push(point);
    distance += reach.length;
  }
  return curve;
}

// The top level is drawn over its ground, and across the whole page.
const styles = [{ name: "computed", color: palette[0], width: 1.5 }, ...envelopeStyles, { name: "ground", color: "#8c6d46", width: 2 }];
function curvesOf({ values }, k) {
  const isHidden = data.picture.hidden_when_dry.includes(k);
  const extreme = (row) => (data.envelope ? alongRoute((cell) => data.envelope[3 * k + row][cell]) : []);
  return [
    alongRoute((cell) => (isHidden && isDry(values, cell) ? NaN : values[k][cell])),
    extreme(0),
    extreme(1),
    hasGround && k === topLevel ? alongRoute((cell) => values[ground][cell]) : [],
  ];
}
const plotted = [...variables.keys()]
  .filter((k) => !(hasGround && k === ground))
  .sort((a, b) => (b === topLevel) - (a === topLevel));
const profiles = plotted.map((k) => new RouteProfile(variables[k], styles, null));
if (hasGround) profiles[0].figure.chart.parentElement.className = "wide";
addLegendEntry(byId("legend"), styles[0]);
if (data.envelope) addLegendEntry(byId("legend"), { ...envelopeStyles[0], name: "envelope" });
if (hasGround) addLegendEntry(byId("legend"), styles[3]);

let colourRange = [0, 1];
function showFrame() {
  const frame = frameNow();
  const [low, high] = colourRange;
  byId("time").textContent = timeText(frame.time);
  map.draw(route, (cell) =>
    isDry(frame.values, cell) ? "#c4c9cf" : mapColour((frame.values[shown.selectedIndex][cell] - low) / (high - low)),
  );
  plotted.forEach((k, i) => profiles[i].show(curvesOf(frame, k)));
}

function showRoute() {
  const stops = pickers.map((picker) => Number(picker.value)).filter((reach) => reach >= 0);
  route = routeThrough(stops);
  const names = route.map((end) => reachOf(end).name);
  const isBroken = !route.some((end) => end >> 1 === stops.at(-1));
  byId("route").textContent = `${names.length > 12 ? `${names.length} reaches` : names.join(" \u2192 ")}${isBroken ? ". No way leads further." : ""}`;
  domain.splice(0, 2, 0, route.reduce((sum, end) => sum + reachOf(end).length, 0));
  zoom.range = domain;
  plotted.forEach((k, i) => (profiles[i].fullRange = rangeOver((frame) => curvesOf(frame, k).flatMap(valuesOf))));
  showFrame();
}

function chooseColours() {
  colourRange = rangeOver((frame) => frame.values[shown.selectedIndex]);
  byId("lowest").textContent = formatNumber(colourRange[0], 4);
  byId("highest").textContent = `${formatNumber(colourRange[1], 4)} ${variables[shown.selectedIndex].units}`;
}

for (const { name } of variables) append(shown, "option", name);
shown.selectedIndex = Math.min(1, variables.length - 1);
shown.onchange = () => (chooseColours(), showFrame());
append(pickers[1], "option", "any").value = -1;
for (const picker of pickers) {
  data.reaches.forEach((reach, r) => (append(picker, "option", reach.name).value = r));
  picker.onchange = showRoute;
}
// The first route leads from the first reach to the one furthest downstream.
const furthest = [...explore([nodeOfEnd[1]], (end) => (end & 1) === 1).values()].at(-1);
pickers[2].value = (furthest ?? 0) >> 1;

map.canvas.onclick = (event) => {
  pickers[event.shiftKey ? 0 : 2].value = map.nearest(event).r;
  showRoute();
};
map.canvas.onmousemove = (event) => {
  const { r, cell, x, distance } = map.nearest(event);
  const value = formatNumber(frameNow().values[shown.selectedIndex][cell]);
  byId("map-readout").textContent = distance > 30 ? "" : `${data.reaches[r].name}, x = ${formatNumber(x)}\n${shown.value}: ${value}`;
};
addEventListener("resize", () => (map.place(), showFrame()));

slider.max = data.frames.length - 1;
slider.value = slider.max;
slider.oninput = showFrame;
byId("frame-control").hidden = data.frames.length < 2;
chooseColours();
showRoute();
if (data.gauges) drawGauges(data.gauges);

let player = null;
byId("play").onclick = () => {
  byId("play").textContent = player ? "Play" : "Pause";
  if (player) return void (player = clearInterval(player));
  if (slider.value === slider.max) slider.value = 0;
  player = setInterval(() => {
    slider.stepUp();
    showFrame();
    if (slider.value === slider.max) byId("play").click();
  }, Math.min(Math.max(6000 / data.frames.length, 40), 600));
};
