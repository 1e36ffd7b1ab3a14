// Requests, and what lies around every view: the links, the tabs, and the units, zone and theme.

import { change, readAddress } from "./address.js";
import { zone, zoneName } from "./clock.js";
import { byId, html, number, setText } from "./dom.js";
import { altitudeColour } from "./ground.js";
import { recall, remember } from "./memory.js";
import { convert, unitOf, units } from "./units.js";

const PATIENCE_MS = 5000;
const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");

export async function get(path) {
  const response = await fetch(`page/${path}`, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch((cause) => {
    throw new Error("The station does not answer.", { cause });
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function showKey(isDark) {
  const marks = [0, 10, 20, 30].map((thousands) => number(convert(thousands, "ft")));
  byId("heights").replaceChildren(...[...marks, units.isMetric ? "12 km" : "40,000 ft"].map((label) => html("span", {}, label)));
  const stops = Array.from({ length: 21 }, (_, i) => altitudeColour(2000 * i, isDark));
  byId("heights").style.borderImageSource = `linear-gradient(to right, ${stops})`;
  byId("hundreds").hidden = units.isMetric;
}

export function showShell(address) {
  root.dataset.theme = recall("theme") ?? (prefersDark.matches ? "dark" : "light");
  units.isMetric = address.units === "metric";
  zone.isUtc = recall("zone") === "utc";
  setText(byId("units"), unitOf("ft"));
  setText(byId("zone"), zone.isUtc || zoneName() === "UTC" ? "UTC" : "Local");
  showKey(root.dataset.theme === "dark");
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.id === `to-${address.sheet ?? "map"}` ? "page" : null;
  // Where two lists do not fit side by side, tabs choose between them.
  const tab = address.tab === "events" ? "events" : "";
  document.body.dataset.tab = tab;
  for (const button of document.querySelectorAll(".tabs button")) button.ariaPressed = String(button.getAttribute("value") === tab);
}

export function startShell(draw) {
  byId("theme").addEventListener("click", () => {
    remember("theme", root.dataset.theme === "dark" ? "light" : "dark");
    draw();
  });
  byId("zone").addEventListener("click", () => {
    remember("zone", zone.isUtc ? "local" : "utc");
    draw();
  });
  byId("units").addEventListener("click", () => {
    const next = readAddress().units === "metric" ? "feet" : "metric";
    remember("units", next);
    change({ units: next });
  });
  for (const button of document.querySelectorAll(".tabs button")) button.addEventListener("click", () => change({ tab: button.getAttribute("value") }));
  prefersDark.addEventListener("change", draw);
  addEventListener("resize", draw);
}
