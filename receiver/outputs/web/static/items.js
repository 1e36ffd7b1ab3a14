// A stored flight and a stored event, as the sheets list them.

import { mapLink } from "./address.js";
import { html } from "./dom.js";
import { inUnits } from "./units.js";

export const described = (row) => [row.route, row.registration, row.type, row.operator, row.icao].filter(Boolean).join(" · ");
export const otherNames = (row) =>
  (row.names ?? "")
    .split(" ")
    .filter((name) => name && name !== row.callsign)
    .map((name) => (/^[0-7]{4}$/.test(name) ? `squawk ${name}` : name));

export function eventItem(event, time, name) {
  const moment = html("a", { href: mapLink(event.icao, Math.ceil(event.timestamp)), title: "Show this moment on the map" }, time);
  return html("li", { class: event.alert ? "alert" : "" }, html("time", {}, moment), name, html("span", {}, inUnits(event.text)));
}
