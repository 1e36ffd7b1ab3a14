// What the live page and the history share: requests, the theme, the units and the map's key.

import { byId, html, number } from "./dom.js";
import { altitudeColour } from "./ground.js";
import { convert, unitOf, units } from "./units.js";

const PATIENCE_MS = 5000;

export async function get(path) {
  const response = await fetch(`page/${path}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

// The units are in the URL, so that a link shows what its sender saw.
function startUnits() {
  byId("units").textContent = unitOf("ft");
  byId("units").addEventListener("click", () => (location.search = units.isMetric ? "" : "units=metric"));
  byId("other-page").search = location.search;
  const marks = [0, 10, 20, 30].map((thousands) => number(convert(thousands, "ft")));
  const labels = [...marks, units.isMetric ? "12 km" : "40,000 ft"];
  byId("heights").replaceChildren(...labels.map((label) => html("span", {}, label)));
}

export function startShell(draw) {
  const [root, prefersDark] = [document.documentElement, matchMedia("(prefers-color-scheme: dark)")];
  function applyTheme() {
    root.dataset.theme = localStorage.getItem("theme") ?? (prefersDark.matches ? "dark" : "light");
    const stops = Array.from({ length: 21 }, (_, i) => altitudeColour(2000 * i, root.dataset.theme === "dark"));
    byId("heights").style.borderImageSource = `linear-gradient(to right, ${stops})`;
    draw();
  }
  byId("theme").addEventListener("click", () => {
    localStorage.setItem("theme", root.dataset.theme === "dark" ? "light" : "dark");
    applyTheme();
  });
  prefersDark.addEventListener("change", applyTheme);
  addEventListener("resize", draw);
  startUnits();
  applyTheme();
}
