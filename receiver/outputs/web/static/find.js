// The search of stored flights and events.

import { go, readAddress, sheetLink } from "./address.js";
import { dateOf, isoOf, secondsOf, zone, zoneName } from "./clock.js";
import { byId, html, nameOf, number, setText } from "./dom.js";
import { described, eventItem, otherNames } from "./items.js";
import { get } from "./shell.js";
import { measure } from "./units.js";

const form = byId("query");
const WITHIN_MINUTE = { since: 0, until: 59.999 }; // To includes its own minute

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

// The title says which of them these are, and has links to the others.
function showPages(kind, title, shown, count, limit, query) {
  const skipped = Number(query.get(kind) ?? 0);
  const link = (text, skip) => html("a", { href: sheetLink("find", { ...Object.fromEntries(query), [kind]: Math.max(skip, 0) }, readAddress().tab) }, text);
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
}

export const find = {
  submit() {
    const given = [...new FormData(form)].filter(([, text]) => text);
    const written = ([name, text]) => [name, name in WITHIN_MINUTE ? String(secondsOf(text) + WITHIN_MINUTE[name]) : String(text)];
    go({ query: new URLSearchParams(given.map(written)) });
  },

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
    const link = (event) => html("a", { href: sheetLink("flight", { id: event.flight_id }) }, event.name);
    showPages("flights", "Flights", flights.length, flightCount, limit, query);
    showPages("events", "Events", events.length, eventCount, limit, query);
    byId("found-flights").replaceChildren(...flights.map(flightRow));
    byId("found-events").replaceChildren(...events.map((event) => eventItem(event, dateOf(event.timestamp), link(event))));
  },
};
