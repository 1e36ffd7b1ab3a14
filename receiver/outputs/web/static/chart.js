// Values against time, with events marked. Reports share it.

import { number, svg } from "page/dom.js";

const MARGIN = { left: 52, right: 24, top: 12, bottom: 22 };
const VALUE_STEPS = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000, 50000];
const SECOND_STEPS = [15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200];

// A line is broken where a value is unknown. One that leaps by `breakAt` is a heading that passes north.
function line({ name, time, values, isStepped }, x, y, breakAt) {
  const moves = values.map((value, i) => {
    if (value === null) return "";
    const [across, down] = [x(time[i]).toFixed(1), y(value).toFixed(1)];
    const last = values[i - 1] ?? null;
    const passesNorth = last !== null && Math.abs(value - last) > breakAt;
    if (last === null) return `M${across} ${down}h0.5`;
    if (passesNorth && isStepped) return `H${across}M${across} ${down}h0.5`;
    if (passesNorth) {
      const [out, back] = last > value ? [360, 0] : [0, 360];
      const share = Math.abs(out - last) / (360 - Math.abs(value - last) || 1);
      const north = x(time[i - 1] + share * (time[i] - time[i - 1])).toFixed(1);
      return `L${north} ${y(out)}M${north} ${y(back)}L${across} ${down}`;
    }
    return isStepped ? `H${across}V${down}` : `L${across} ${down}`;
  });
  return svg("path", { class: name, d: moves.join("") });
}

function area({ time, low, high }, x, y) {
  const edge = (values) => values.map((value, i) => `${x(time[i]).toFixed(1)} ${y(value).toFixed(1)}`);
  return svg("path", { class: "margin", d: `M${[...edge(high), ...edge(low).reverse()].join("L")}Z` });
}

// Times are labelled at whole steps from `zero`.
export function drawChart(
  chart,
  { series, band = null, from, to, zero, labelOf, events = [], points = [], padding = 100, range = null, breakAt = Infinity, size = null },
) {
  const { width, height } = size ?? chart.getBoundingClientRect();
  const known = [...series.flatMap(({ values }) => values), ...(band ? [...band.low, ...band.high] : [])].filter((value) => value !== null);
  if (!known.length) {
    chart.replaceChildren(svg("text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, "Not known"));
    return;
  }
  const [least, most] = [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
  const step = range?.step ?? VALUE_STEPS.find((each) => (most - least + 2 * padding) / each <= height / 38) ?? VALUE_STEPS.at(-1);
  const low = range?.low ?? (least > -step / 10 && least < padding ? 0 : Math.floor((least - padding) / step) * step);
  const high = range?.high ?? Math.ceil((most + padding) / step) * step;
  const secondStep = SECOND_STEPS.find((each) => (to - from) / each <= width / 75) ?? to - from;
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const x = (time) => MARGIN.left + ((time - from) / (to - from)) * (right - MARGIN.left);
  const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - MARGIN.top);

  const parts = [];
  for (let value = low; value <= high; value += step) {
    parts.push(svg("line", { class: "grid", x1: MARGIN.left, x2: right, y1: y(value), y2: y(value) }));
    parts.push(svg("text", { x: MARGIN.left - 6, y: y(value) + 4, "text-anchor": "end" }, number(value)));
  }
  for (let steps = Math.ceil((from - zero) / secondStep); zero + steps * secondStep <= to; steps++) {
    parts.push(svg("text", { x: x(zero + steps * secondStep), y: height - 5, "text-anchor": "middle" }, labelOf(steps * secondStep, secondStep)));
  }
  for (const event of events.filter(({ time }) => time !== null && time >= from)) {
    const at = x(event.time);
    const rule = svg("line", { x1: at, x2: at, y1: MARGIN.top, y2: bottom });
    const dot = svg("circle", { cx: at, cy: MARGIN.top - 4, r: 3 });
    parts.push(svg("g", { class: event.alert ? "mark alert" : "mark" }, svg("title", {}, event.text), rule, dot));
  }
  if (band) parts.push(area(band, x, y));
  parts.push(...series.map((each) => line(each, x, y, breakAt)));
  parts.push(...points.map(([time, value]) => svg("path", { class: "level-off", d: `M${x(time)} ${y(value) - 5}l5 5l-5 5l-5 -5z` })));
  chart.replaceChildren(...parts);
}
