// Requests, and the choices that are remembered: units, zone and theme.

import { zone, zoneName } from "./clock.js";
import { byId, html, number, setText } from "./dom.js";
import { altitudeColour } from "./ground.js";
import { convert, unitOf, units } from "./units.js";

const PATIENCE_MS = 5000;

export async function get(path) {
  const response = await fetch(`page/${path}`, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch((cause) => {
    throw new Error("The station does not answer.", { cause });
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

// A browser may forbid storage, and then they last for the visit.
const chosen = {};
function recall(name) {
  try {
    return chosen[name] ?? localStorage.getItem(name);
  } catch {
    return null;
  }
}

function remember(name, value) {
  chosen[name] = value;
  try {
    localStorage.setItem(name, value);
  } catch {}
}

function showKey(isDark) {
  const marks = [0, 10, 20, 30].map((thousands) => number(convert(thousands, "ft")));
  byId("heights").replaceChildren(...[...marks, units.isMetric ? "12 km" : "40,000 ft"].map((label) => html("span", {}, label)));
  const stops = Array.from({ length: 21 }, (_, i) => altitudeColour(2000 * i, isDark));
  byId("heights").style.borderImageSource = `linear-gradient(to right, ${stops})`;
  byId("hundreds").hidden = units.isMetric;
}

export function startShell(draw) {
  const [root, prefersDark] = [document.documentElement, matchMedia("(prefers-color-scheme: dark)")];
  function apply() {
    root.dataset.theme = recall("theme") ?? (prefersDark.matches ? "dark" : "light");
    units.isMetric = (new URLSearchParams(location.search).get("units") ?? recall("units")) === "metric";
    zone.isUtc = recall("zone") === "utc";
    setText(byId("units"), unitOf("ft"));
    setText(byId("zone"), zone.isUtc || zoneName() === "UTC" ? "UTC" : "Local");
    showKey(root.dataset.theme === "dark");
    draw();
  }
  function offer(name, next) {
    byId(name).addEventListener("click", () => {
      remember(name, next());
      // The units are in the URL too, so that a link shows what its sender saw.
      if (name === "units") history.replaceState(null, "", `${location.pathname}?units=${units.isMetric ? "feet" : "metric"}${location.hash}`);
      apply();
    });
  }
  offer("theme", () => (root.dataset.theme === "dark" ? "light" : "dark"));
  offer("units", () => (units.isMetric ? "feet" : "metric"));
  offer("zone", () => (zone.isUtc ? "local" : "utc"));
  prefersDark.addEventListener("change", apply);
  addEventListener("resize", draw);
  apply();
}

// Where two lists do not fit side by side, buttons choose between them.
for (const tabs of document.querySelectorAll(".tabs")) {
  tabs.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    for (const button of tabs.children) button.ariaPressed = String(button === target);
    tabs.parentElement.dataset.tab = target.value;
  });
}
