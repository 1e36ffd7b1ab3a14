// Wind and temperature by height.

import { UNKNOWN, byId, html, number, threeDigits } from "./dom.js";
import { measure } from "./units.js";

function row({ altitude_ft: feet, knots, from_deg: from, temperature_c: celsius }) {
  const arrow = html("span", { class: "arrow" }, knots === null ? "" : "↓");
  arrow.style.rotate = `${from ?? 0}deg`;
  const wind = knots === null ? UNKNOWN : `${threeDigits(from)}° ${measure(knots, "kt")}`;
  return html("tr", {}, ...[measure(feet, "ft"), arrow, wind, celsius === null ? UNKNOWN : `${number(celsius)} °C`].map((cell) => html("td", {}, cell)));
}

export function showAloft(rows) {
  byId("aloft").hidden = !rows.length;
  byId("aloft-rows").replaceChildren(...rows.map(row));
}
