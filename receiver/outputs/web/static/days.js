// The latest day beside those before it: aircraft, frames, range and gain.

import { sheetLink } from "./address.js";
import { drawChart } from "./chart.js";
import { dayOf, daysOn, isoOf, offsetAt, zoneName } from "./clock.js";
import { UNKNOWN, byId, html, number, setText, svg } from "./dom.js";
import { get } from "./shell.js";
import { convert, unitOf } from "./units.js";

const [HOUR, DAY] = [3600, 86400];
const DAYS_AT_ONCE = 14;
const LINES = ["altitude", "selected", ...Array(5).fill("earlier")]; // by days before the latest
const same = (value) => value;
// In the order of a row's values after its time: the title, its value in the table, and in a chart.
/** @type {() => [string, Function, Function, string?][]} */
const measures = () => [
  ["Aircraft", number, same],
  ["Frames", (frames, isEstimate) => `${isEstimate ? "≈ " : ""}${number(frames)}`, (frames, seconds) => frames / seconds, "Frames a second"],
  [`Range, ${unitOf("NM")}`, (miles) => number(convert(miles, "NM")), (miles) => convert(miles, "NM")],
  ["Gain, dB", (gain) => gain?.toFixed(1) ?? UNKNOWN, same],
];

// Each hour is drawn at its time of day, which a change of the clocks skips or repeats.
function drawHours(chart, hours, latest, valueIn) {
  const rows = new Map(hours.map((row) => [row[0], row]));
  const series = LINES.map((name, back) => {
    const [start, end] = dayOf(daysOn(latest + DAY / 2, -back));
    const [time, values] = [[], []];
    for (let hour = Math.floor(start / HOUR) * HOUR; hour < end; hour += HOUR) {
      const from = hour + offsetAt(hour) - start - offsetAt(start);
      time.push(Math.max(from, 0), Math.min(from + HOUR, DAY));
      values.push(...Array(2).fill(rows.has(hour) ? valueIn(rows.get(hour)) : null));
    }
    return { name, time, values };
  });
  const labelOf = (seconds) => new Date(1000 * seconds).toISOString().slice(11, 16);
  drawChart(chart, { series: series.reverse(), from: 0, to: DAY, zero: 0, padding: 1, labelOf });
}

export const days = {
  async load(query) {
    const { hours } = await get("past/days?days=");
    if (!hours.length) throw new Error("Nothing has been stored yet.");
    const all = [...new Map(hours.flatMap(([hour]) => [dayOf(hour + HOUR - 1), dayOf(hour)])).entries()];
    const skipped = Number(query.get("skip")) || 0;
    const spans = all.slice(skipped, skipped + DAYS_AT_ONCE);
    const found = await get(`past/days?days=${spans.map((span) => span.join("-"))}`);
    return { hours, days: found.days.filter(([, , frames]) => frames), skipped, hasMore: all.length > skipped + DAYS_AT_ONCE };
  },

  draw({ hours, days, skipped, hasMore }, query) {
    const [all, latest] = [measures(), dayOf(Number(query.get("day")) || (days[0]?.[0] ?? hours[0][0]))[0]];
    const charts = all.map(([title]) => svg("svg", { class: "chart", role: "img", "aria-label": `${title} by the hour` }));
    setText(byId("latest-day"), `${isoOf(latest, 10)} (${zoneName(latest)})`);
    byId("day-charts").replaceChildren(...all.map(([title, , , hourly], i) => html("section", {}, html("h3", {}, hourly ?? title), charts[i])));
    for (const [i, [, , charted]] of all.entries()) drawHours(charts[i], hours, latest, (row) => charted(row[i + 1], row[5]));
    byId("day-columns").replaceChildren(html("th", {}, "Day"), ...all.map(([title]) => html("th", { class: "number" }, title)));
    const link = (day) => html("a", { href: sheetLink("days", { day, skip: skipped }), title: "Chart this day" }, isoOf(day, 10));
    const flights = (day, text) => html("a", { href: sheetLink("find", { since: day, until: dayOf(day)[1] - 0.001 }), title: "Find its flights" }, text);
    const cells = (day, values) => all.map(([, text], i) => html("td", { class: "number" }, i ? text(values[i], values[4]) : flights(day, text(values[i]))));
    byId("day-rows").replaceChildren(...days.map(([day, ...values]) => html("tr", {}, html("td", {}, link(day)), ...cells(day, values))));
    const page = (text, skip) => html("a", { href: sheetLink("days", { skip: Math.max(skip, 0) }) }, text);
    byId("day-pages").replaceChildren(
      ...(skipped ? [page("Later days", skipped - DAYS_AT_ONCE)] : []),
      ...(hasMore ? [page("Earlier days", skipped + DAYS_AT_ONCE)] : []),
    );
  },
};
