// The search of stored flights and events, and one flight from it.

import { mapLink, sheetLink } from "./address.js";
import { dateOf, isoOf, offsetAt, secondsOf, timeOf, zone, zoneName } from "./clock.js";
import { byId, html, nameOf, number, setText } from "./dom.js";
import { drawFlightChart, drawFlightMap } from "./flight.js";
import { get } from "./shell.js";
import { inUnits, measure, unitOf } from "./units.js";

const CHART_HEIGHTS = { heights: 230, headings: 120 };
const form = byId("query");
const isTime = (name) => name === "since" || name === "until";
let timesAreUtc = false; // as the form has them

const described = (row) => [row.route, row.registration, row.type, row.operator, row.icao].filter(Boolean).join(" · ");
const otherNames = (row) =>
  (row.names ?? "")
    .split(" ")
    .filter((name) => name && name !== row.callsign)
    .map((name) => (/^[0-7]{4}$/.test(name) ? `squawk ${name}` : name));

function flightRow(row) {
  const cell = (kind, ...content) => html("td", { class: kind }, ...content);
  const alerts = row.alerts ? [html("span", { class: "tag" }, row.alerts > 1 ? `${row.alerts} ALERTS` : "ALERT")] : [];
  return html(
    "tr",
    {},
    cell("", html("a", { href: sheetLink("flight", { id: row.flight_id }) }, nameOf(row)), ...alerts),
    cell("", dateOf(row.start, 16)),
    cell("number", `${number((row.end - row.start) / 60)} min`),
    cell("number", measure(row.highest_altitude_ft, "ft")),
    cell("number", number(row.events)),
    cell("dim", [described(row), otherNames(row).join(" ")].filter(Boolean).join(" · ")),
  );
}

function eventItem(event, time, name) {
  const moment = html("a", { href: mapLink(event.icao, Math.ceil(event.timestamp)), title: "Show this moment on the map" }, time);
  return html("li", { class: event.alert ? "alert" : "" }, html("time", {}, moment), name, html("span", {}, inUnits(event.text)));
}

// The title says which of them these are, and has links to the others.
function showPages(kind, title, shown, count, limit, query) {
  const skipped = Number(query.get(kind) ?? 0);
  const link = (text, skip) => html("a", { href: sheetLink("find", { ...Object.fromEntries(query), [kind]: Math.max(skip, 0) }) }, text);
  const part = shown && shown < count ? `${number(skipped + 1)} to ${number(skipped + shown)} of ` : "";
  setText(byId(`${kind}-title`), `${title}: ${part}${count ? number(count) : "none"}`);
  setText(byId(`${kind}-tab`), `${title}: ${number(count)}`);
  byId(`${kind}-pages`).replaceChildren(
    ...(skipped ? [link("Later", skipped - limit)] : []),
    ...(skipped + shown < count ? [link("Earlier", skipped + limit)] : []),
  );
}

function showTimes(query) {
  for (const name of ["since", "until"]) form[name].value = query.get(name) ? isoOf(Number(query.get(name)), 16) : "";
  for (const label of form.querySelectorAll(".zone")) setText(label, zone.isUtc || zoneName() === "UTC" ? "UTC" : "local time");
  timesAreUtc = zone.isUtc;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const given = [...new FormData(form)].filter(([, text]) => text);
  const hash = sheetLink(
    "find",
    given.map(([name, text]) => [name, isTime(name) ? String(secondsOf(text)) : String(text)]),
  );
  if (hash === location.hash) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = hash;
});

export const find = {
  ask(query) {
    form.q.value = query.get("q") ?? "";
    showTimes(query);
  },

  async load(query) {
    const found = await get(`past/find?${query}`);
    const kinds = found.kinds.map((kind, i) => html("option", { value: kind }, found.kind_words[i]));
    form.kind.replaceChildren(form.kind.firstChild, ...kinds);
    form.kind.value = query.get("kind") ?? "";
    return found;
  },

  draw({ flights, flight_count: flightCount, events, event_count: eventCount, limit }, query) {
    if (timesAreUtc !== zone.isUtc) showTimes(query);
    const link = (event) => html("a", { href: sheetLink("flight", { id: event.flight_id }) }, event.name);
    showPages("flights", "Flights", flights.length, flightCount, limit, query);
    showPages("events", "Events", events.length, eventCount, limit, query);
    byId("found-flights").replaceChildren(...flights.map(flightRow));
    byId("found-events").replaceChildren(...events.map((event) => eventItem(event, dateOf(event.timestamp), link(event))));
  },
};

export const flight = {
  load: (query) => get(`past/flight?${query}`),

  draw(data) {
    const { about, events } = data;
    setText(byId("flight-name"), nameOf(about));
    const when = `${dateOf(about.start, 16)} to ${timeOf(about.end, 16)} ${zoneName(about.end)}`;
    const moments = [about.takeoff && `took off ${timeOf(about.takeoff)}`, about.landing && `landed ${timeOf(about.landing)}`];
    setText(byId("flight-facts"), [described(about), otherNames(about).join(" "), about.layout, when, ...moments].filter(Boolean).join(" · "));
    const at = Math.ceil(data.time[data.latitude.findIndex((lat) => lat !== null)] ?? data.time[0] ?? about.start);
    byId("play-flight").href = mapLink(about.icao, at);
    setText(byId("flight-unit"), unitOf("ft"));
    for (const [kind, height] of Object.entries(CHART_HEIGHTS)) {
      const chart = byId(`flight-${kind}`);
      const inZone = { zero: -offsetAt(about.start), labelOf: (seconds, step) => timeOf(seconds - offsetAt(about.start), step < 60 ? 19 : 16) };
      drawFlightChart(chart, kind, data, { width: chart.parentNode.clientWidth, height }, inZone);
    }
    byId("track").hidden = !data.map;
    setText(byId("track-title"), data.map ? `Track${drawFlightMap(byId("track"), data)}` : "No position could be worked out.");
    byId("flight-events").replaceChildren(...events.map((event) => eventItem(event, timeOf(event.time), html("b"))));
    if (!events.length) byId("flight-events").append(html("li", { class: "dim" }, "None"));
  },
};
