// The latest day beside those before it: aircraft, frames, range and gain.

import { drawChart } from "./chart.js";
import { UNKNOWN, byId, html, number, svg } from "./dom.js";
import { get } from "./shell.js";
import { convert, unitOf } from "./units.js";
import { isoOf } from "./utc.js";

const [HOUR, DAY] = [3600, 86400];
const LINES = ["altitude", "selected", ...Array(5).fill("earlier")]; // by days before the latest
const same = (value) => value;
// In the order of a row's values after its time: the title, its value in the table, and in a chart.
/** @type {[string, Function, Function, string?][]} */
const MEASURES = [
  ["Aircraft", number, same],
  ["Frames", number, (frames) => frames / HOUR, "Frames a second"],
  [`Range, ${unitOf("NM")}`, (miles) => number(convert(miles, "NM")), (miles) => convert(miles, "NM")],
  ["Gain, dB", (gain) => gain?.toFixed(1) ?? UNKNOWN, same],
];

function drawHours(chart, hours, valueIn) {
  const latestDay = Math.floor(hours[0][0] / DAY) * DAY;
  const rows = new Map(hours.map((row) => [row[0], row]));
  const starts = Array.from({ length: 24 }, (_, hour) => hour * HOUR);
  const series = LINES.map((name, back) => ({
    name,
    time: starts.flatMap((start) => [start, start + HOUR]),
    values: starts.flatMap((start) => Array(2).fill(valueIn(rows.get(latestDay - back * DAY + start)))),
  }));
  drawChart(chart, { series: series.reverse(), from: 0, to: DAY, zero: 0, padding: 1, labelOf: (seconds) => isoOf(seconds).slice(11, 16) });
}

export const days = {
  async load() {
    const data = await get("past/days");
    if (!data.hours.length) throw new Error("Nothing has been stored yet.");
    return data;
  },

  draw({ hours, days }) {
    const charts = MEASURES.map(() => svg("svg", { class: "chart", role: "img" }));
    byId("day-charts").replaceChildren(...MEASURES.map(([title, , , hourly], i) => html("section", {}, html("h3", {}, hourly ?? title), charts[i])));
    for (const [i, [, , charted]] of MEASURES.entries()) drawHours(charts[i], hours, (row) => (row ? charted(row[i + 1]) : null));
    byId("day-columns").replaceChildren(html("th", {}, "Day (UTC)"), ...MEASURES.map(([title]) => html("th", { class: "number" }, title)));
    const link = (day) => html("a", { href: `#find?since=${day}&until=${day + DAY}` }, isoOf(day, 10));
    const cells = (values) => MEASURES.map(([, text], i) => html("td", { class: "number" }, text(values[i])));
    byId("day-rows").replaceChildren(...days.map(([day, ...values]) => html("tr", {}, html("td", {}, link(day)), ...cells(values))));
  },
};
