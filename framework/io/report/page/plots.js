// What all pages share. Text from a run enters the page only through textContent.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
// Each frame and sample has an element of its own, and is listed under that element's name.
for (const element of document.querySelectorAll("script[data-list]")) {
  (data[element.dataset.list] ??= []).push(JSON.parse(element.textContent));
}
const withUnits = (text, units) => (units ? `${text} [${units}]` : text);
const meaningOf = (variable) => withUnits(variable.text, variable.units);
const { clock } = data;
const timeLabel = clock.start === null ? withUnits("t", clock.unit) : withUnits("time", clock.zone);
const byId = (id) => document.getElementById(id);
// Okabe and Ito's colours, which colour-blind readers can tell apart.
const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const exactStyle = { name: "exact solution", color: "#c4c9cf", width: 6 };

function append(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

function formatNumber(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded);
}

// dygraphs leaves out a tick at the very end of an axis.
const insideAxis = (value, low, high) => Math.max(low, Math.min(value, high - 1e-4 * (high - low)));

// Round ticks, with no more digits than tell them apart.
function linearTicks(spacing) {
  return (low, high, pixels) => {
    const rough = ((high - low) * spacing) / Math.max(pixels, spacing);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const ticks = [];
    for (let k = Math.ceil(low / step - 1e-9); k <= high / step + 1e-9 && ticks.length < 50; ++k) {
      const digits = 2 + Math.floor(Math.log10(Math.max(Math.abs(k), 1)));
      const label = formatNumber(k * step, Math.min(digits, 17));
      ticks.push({ v: insideAxis(k * step, low, high), label });
    }
    return ticks;
  };
}

const dateAt = (t) => new Date(1000 * Math.round(clock.start + t)).toISOString().slice(0, 19).replace("T", " ");

function timeText(t) {
  if (clock.start !== null) return `${dateAt(t).replace(/:00$/, "")} ${clock.zone}`.trim();
  return clock.seconds === 1 ? `t = ${formatNumber(t, 9)}` : `t = ${formatNumber(t / clock.seconds)} ${clock.unit}`;
}

// With dates, ticks lie on round minutes, hours or days. The first, and each midnight, has its day.
function timeTicks(spacing) {
  return (low, high, pixels) => {
    if (clock.start === null) {
      const ticks = linearTicks(spacing)(low / clock.seconds, high / clock.seconds, pixels);
      return ticks.map(({ v, label }) => ({ v: v * clock.seconds, label }));
    }
    const day = 86400;
    const rough = ((high - low) * spacing) / Math.max(pixels, spacing);
    const steps = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
    const step = steps.find((one) => one >= rough) ?? day * Math.ceil(rough / day);
    const ticks = [];
    for (let at = step * Math.ceil((clock.start + low) / step); at <= clock.start + high; at += step) {
      const [date, time] = dateAt(at - clock.start).split(" ");
      const parts = step < day ? [time.slice(0, step < 60 ? 8 : 5)] : [];
      if (ticks.length === 0 || at % day === 0) parts.push(date);
      ticks.push({ v: insideAxis(at - clock.start, low, high), label: parts.join("<br>") });
    }
    return ticks;
  };
}

const xAxis = { ticker: linearTicks(70), axisLabelWidth: 78 };
const yAxis = { ticker: linearTicks(32), axisLabelWidth: 62 };

// With `toggle`, the entry is a checkbox.
function addLegendEntry(parent, style, toggle) {
  const label = append(parent, "label");
  if (toggle) {
    const box = append(label, "input");
    box.type = "checkbox";
    box.checked = !style.hidden;
    box.onchange = () => {
      style.hidden = !box.checked;
      toggle();
    };
  }
  const line = `${Math.max(style.width, 2)}px ${style.dashed ? "dashed" : "solid"} ${style.color}`;
  if (style.width > 0) append(label, "span", "", "swatch").style.borderTop = line;
  else append(label, "span", "\u25CF ").style.color = style.color;
  label.append(style.name);
}

// Curves are lists of [x, y] with their own x. A repeated x is a jump, and keeps its order.
function mergeCurves(curves) {
  const points = curves.flatMap((curve, column) => curve.map(([x, y]) => [x, column + 1, y]));
  points.sort((a, b) => a[0] - b[0]);
  return points.map(([x, column, y]) => {
    const row = new Array(curves.length + 1).fill(null);
    row[0] = x;
    row[column] = y;
    return row;
  });
}

function seriesOptions(styles) {
  const labels = styles.map((_, k) => `series ${k}`);
  const entries = styles.map((style, k) => [
    labels[k],
    {
      color: style.color,
      strokeWidth: style.width,
      strokePattern: style.dashed ? [6, 4] : null,
      drawPoints: Boolean(style.points),
      pointSize: style.points || 0,
    },
  ]);
  return {
    labels: ["x", ...labels],
    series: Object.fromEntries(entries),
    visibility: styles.map((style) => !style.hidden),
  };
}

function addFigure(parent, name, text) {
  const figure = append(parent, "figure");
  const caption = append(figure, "figcaption");
  append(caption, "b", name);
  append(caption, "span", text, "quiet");
  const chart = append(figure, "div", "", "chart");
  return { chart, readout: append(figure, "div", "", "readout") };
}

function drawGraph(figure, rows, options) {
  figure.chart.graph = new Dygraph(figure.chart, rows, {
    legend: "never",
    connectSeparatedPoints: true,
    highlightCircleSize: 0,
    gridLineColor: "#dfe3e8",
    axisLineColor: "#59636e",
    rightGap: 40,
    // dygraphs takes a label for HTML.
    xlabel: append(document.createElement("p"), "p", withUnits("x", data.picture.x_units)).innerHTML,
    axes: { x: xAxis, y: yAxis },
    ...options,
  });
  return figure.chart.graph;
}

// The button "play" runs the slider through the frames.
function playOn(slider, showFrame) {
  let player = null;
  function togglePlay() {
    byId("play").textContent = player ? "Play" : "Pause";
    if (player) {
      clearInterval(player);
      player = null;
      return;
    }
    if (slider.value === slider.max) slider.value = 0;
    showFrame();
    const millisecondsPerFrame = Math.min(Math.max(6000 / data.frames.length, 40), 600);
    player = setInterval(() => {
      slider.stepUp();
      showFrame();
      if (slider.value === slider.max) togglePlay();
    }, millisecondsPerFrame);
  }
  byId("play").onclick = togglePlay;
}
