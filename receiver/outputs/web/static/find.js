// The history's search, and one flight from it.

import { byId, html, nameOf, number, setText } from "./dom.js";
import { drawFlightChart, drawFlightMap } from "./flight.js";
import { get } from "./shell.js";
import { inUnits, measure, unitOf } from "./units.js";
import { dateOf, isoOf, secondsOf } from "./utc.js";

const CHART_HEIGHTS = { heights: 230, headings: 120 };
const form = byId("query");
const isTime = (name) => name === "since" || name === "until";

export const flightLink = (id) => `#flight?${new URLSearchParams({ id })}`;
const described = (row) => [row.registration, row.type, row.operator, row.icao].filter(Boolean).join(" · ");

function flightRow(row) {
  const cell = (content, kind = "") => html("td", { class: kind }, content);
  return html(
    "tr",
    {},
    cell(html("a", { href: flightLink(row.flight_id) }, nameOf(row))),
    cell(dateOf(row.start, 16)),
    cell(number((row.end - row.start) / 60), "number"),
    cell(measure(row.highest_altitude_ft, "ft"), "number"),
    cell(number(row.events), row.alerts ? "number alert" : "number"),
    cell(described(row), "dim"),
  );
}

function eventItem(event, time, name) {
  return html("li", { class: event.alert ? "alert" : "" }, html("time", {}, time), name, html("span", {}, inUnits(event.text)));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const given = [...new FormData(form)].filter(([, text]) => text);
  const hash = `#find?${new URLSearchParams(given.map(([name, text]) => [name, isTime(name) ? String(secondsOf(text)) : String(text)]))}`;
  if (hash === location.hash) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = hash;
});

export const find = {
  async load(query) {
    const found = await get(`past/find?${query}`);
    const kinds = found.kinds.map((kind) => html("option", { value: kind }, kind.replaceAll("_", " ")));
    form.kind.replaceChildren(form.kind.firstChild, ...kinds);
    for (const field of form.querySelectorAll("[name]")) {
      const text = query.get(field.name) ?? "";
      field.value = text && isTime(field.name) ? isoOf(text, 16) : text;
    }
    return found;
  },

  draw({ flights, events, limit }) {
    const title = (name, { length }) => `${name}: ${length < limit ? length || "none" : `the latest ${limit}`}`;
    const link = (event) => html("a", { href: flightLink(event.flight_id) }, event.name);
    setText(byId("flights-title"), title("Flights", flights));
    setText(byId("events-title"), title("Events", events));
    byId("found-flights").replaceChildren(...flights.map(flightRow));
    byId("found-events").replaceChildren(...events.map((event) => eventItem(event, dateOf(event.timestamp), link(event))));
  },
};

export const flight = {
  load: (query) => get(`past/flight?${query}`),

  draw(data) {
    const { about, events } = data;
    setText(byId("name"), nameOf(about));
    const when = `${dateOf(about.start, 16)} to ${dateOf(about.end, 16).slice(11)} UTC`;
    setText(byId("facts"), [described(about), about.layout, when].filter(Boolean).join(" · "));
    const at = Math.ceil(data.time[data.latitude.findIndex((lat) => lat !== null)] ?? about.start);
    byId("play-flight").href = `#play?${new URLSearchParams({ at: String(at), icao: about.icao })}`;
    setText(byId("chart-unit"), unitOf("ft"));
    for (const [kind, height] of Object.entries(CHART_HEIGHTS)) {
      const chart = byId(`flight-${kind}`);
      drawFlightChart(chart, kind, data, { width: chart.parentNode.clientWidth, height });
    }
    byId("track").hidden = !data.map;
    setText(byId("track-title"), data.map ? `Track${drawFlightMap(byId("track"), data)}` : "No position was heard.");
    byId("flight-events").replaceChildren(...events.map((event) => eventItem(event, dateOf(event.time).slice(11), html("b"))));
  },
};
