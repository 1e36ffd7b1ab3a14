// Altitude, on the crew's baro setting, against selected altitude.

import { number, svg } from "./dom.js";

const MARGIN = { left: 56, right: 16, top: 12, bottom: 22 };
const FEET_STEPS = [200, 500, 1000, 2000, 5000, 10000, 20000, 50000];
const SECOND_STEPS = [15, 30, 60, 120, 300, 600, 3600];

function path(name, times, values, x, y, isStepped) {
  const moves = values.map((value, i) => {
    if (value === null) return "";
    if (i === 0 || values[i - 1] === null) return `M${x(times[i])} ${y(value)}h1`;
    return isStepped ? `H${x(times[i])}V${y(value)}` : `L${x(times[i])} ${y(value)}`;
  });
  return svg("path", { class: name, d: moves.join("") });
}

export function drawChart(chart, detail) {
  const { width, height } = chart.getBoundingClientRect();
  const known = detail ? [...detail.altitude, ...detail.selected].filter((value) => value !== null) : [];
  if (!known.length) {
    chart.replaceChildren(svg("text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, "No altitude yet"));
    return;
  }
  const [least, most] = [Math.min(...known) - 100, Math.max(...known) + 100];
  const feetStep = FEET_STEPS.find((step) => (most - least) / step <= 4) ?? FEET_STEPS.at(-1);
  const [low, high] = [Math.floor(least / feetStep) * feetStep, Math.ceil(most / feetStep) * feetStep];
  const span = Math.max(detail.now - detail.time[0], 60);
  const secondStep = SECOND_STEPS.find((step) => span / step <= 5) ?? span;
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const x = (time) => right - ((detail.now - time) / span) * (right - MARGIN.left);
  const y = (feet) => bottom - ((feet - low) / (high - low)) * (bottom - MARGIN.top);

  const parts = [];
  for (let feet = low; feet <= high; feet += feetStep) {
    parts.push(svg("line", { class: "grid", x1: MARGIN.left, x2: right, y1: y(feet), y2: y(feet) }));
    parts.push(svg("text", { x: MARGIN.left - 6, y: y(feet) + 4, "text-anchor": "end" }, number(feet)));
  }
  for (let ago = 0; ago <= span; ago += secondStep) {
    const label = ago === 0 ? "now" : secondStep < 60 ? `−${ago} s` : `−${number(ago / 60)} min`;
    parts.push(svg("text", { x: x(detail.now - ago), y: height - 5, "text-anchor": "middle" }, label));
  }
  for (const event of detail.events.filter(({ time }) => time !== null && time >= detail.now - span)) {
    const at = x(event.time);
    const line = svg("line", { x1: at, x2: at, y1: MARGIN.top, y2: bottom });
    const dot = svg("circle", { cx: at, cy: MARGIN.top - 4, r: 3.5 });
    parts.push(svg("g", { class: event.alert ? "mark alert" : "mark" }, svg("title", {}, event.text), line, dot));
  }
  parts.push(path("altitude", detail.time, detail.altitude, x, y, false), path("selected", detail.time, detail.selected, x, y, true));
  chart.replaceChildren(...parts);
}
