// One run: the profiles of a frame, a slider over the frames, and the x-t picture.

const computedStyle = { name: "computed", color: palette[0], width: 1.5, points: 1.8 };
const styles = [exactStyle, computedStyle, ...envelopeStyles];
const envelope = data.envelope ?? { lowest: [], highest: [] };
const curvesOf = (frame, k) => [
  frameCurve(frame, "exact", k),
  frameCurve(frame, "computed", k),
  frameCurve(envelope, "lowest", k),
  frameCurve(envelope, "highest", k),
];

// A diagnostic can grow without bound towards a shore, which must not flatten the rest of its plot.
function rangeOf(k) {
  const values = data.frames.flatMap((frame) => curvesOf(frame, k).flatMap(valuesOf));
  const [low, high] = extent(values);
  if (k < data.picture.first_diagnostic) return [low, high];
  const sorted = Float64Array.from(values.filter((value) => value > 0)).sort();
  return [low, Math.min(high, 2 * (sorted[Math.floor(0.98 * sorted.length)] ?? high))];
}

const topLevel = data.picture.levels.at(-1);
const sections = topLevel === undefined ? undefined : data.sections;
const hasOnlyFrames = sections && !data.envelope;
const highest = hasOnlyFrames ? highestOfFrames(data.frames, topLevel) : frameCurve(envelope, "highest", topLevel);
const highestStyle = { ...envelopeStyles[1], ...(hasOnlyFrames && { name: "highest of the frames" }) };
const banks = sections && { curves: bankCurves(sections), styles: bankStyles };
const sideView = topLevel === undefined ? null : new SideView(data.frames, highest, highestStyle, banks);
const crossSection = sections && new CrossSection(sections, topLevel, highest, highestStyle);
// A steady unknown that is the same everywhere, such as a constant width, gets a line and no plot.
// Where there are cross-sections, they show all that is steady.
const profiles = data.variables.map((variable, k) => {
  const [low, high] = rangeOf(k);
  if (sections && variable.steady) return null;
  if (!variable.steady || !(high - low <= 1e-10 * Math.abs(high))) return new Profile(variable, styles, [low, high]);
  byId("constants").append(`${variable.name} = ${`${formatNumber(low)} ${variable.units}`.trim()} everywhere. `);
  return null;
});
const hasExact = data.frames.some((frame) => frame.exact.some((flat) => flat.length > 0));
for (const style of styles.slice(hasExact ? 0 : 1, 2)) addLegendEntry(byId("legend"), style);
if (data.envelope) addLegendEntry(byId("legend"), { ...envelopeStyles[0], name: "envelope" });
if (hasOnlyFrames) addLegendEntry(byId("legend"), highestStyle);
for (const style of banks?.styles ?? []) addLegendEntry(byId("legend"), style);
if (data.gauges) drawGauges(data.gauges);
if (data.shocks) drawShockProfiles(data.shocks);

const spaceTime = data.samples.length > 1 ? new SpaceTime(data.samples) : null;
byId("history").hidden = !spaceTime;
byId("thinning").textContent = data.thinning;

// The last frame, unless a flood or a tide has come and gone: then the one with the most water.
function openingFrame() {
  const total = (frame, k) =>
    toCurve(frame.computed[k] ?? []).reduce(
      (sum, [x, y], i, curve) => sum + (i > 0 ? ((x - curve[i - 1][0]) * (y + curve[i - 1][1])) / 2 : 0),
      0,
    );
  const volumes = data.frames.map((frame) => total(frame, topLevel) - total(frame, data.picture.ground));
  const most = extent(volumes)[1];
  return most > 1.02 * Math.max(volumes[0], volumes.at(-1)) ? volumes.indexOf(most) : volumes.length - 1;
}

const slider = byId("frame");
function showFrame() {
  const frame = data.frames[slider.value];
  byId("time").textContent = timeText(frame.time);
  sideView?.showFrame(frame);
  crossSection?.showFrame(frame);
  profiles.forEach((profile, k) => profile?.show(curvesOf(frame, k)));
  if (spaceTime) {
    spaceTime.time = frame.time;
    spaceTime.redraw();
  }
}
slider.max = data.frames.length - 1;
slider.value = openingFrame();
slider.oninput = showFrame;
byId("frame-control").hidden = data.frames.length < 2;
showFrame();
if (sections) sideView.graph.updateOptions({ clickCallback: (_, x) => crossSection.chooseNear(x) });

playOn(slider, showFrame);
