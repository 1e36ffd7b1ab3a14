// Draws each flight's charts and map. The report carries the page's modules that this needs.

import { byId, html, setText } from "page/dom.js";
import { drawFlightChart, drawFlightMap } from "page/flight.js";
import { inUnits, unitOf } from "page/units.js";

const CHART_WIDTH = 760;
const CHART_HEIGHTS = { heights: 190, headings: 115, speeds: 115 };

// The checks keep the units in which their limits are laid down.
for (const unit of document.querySelectorAll(".unit")) setText(unit, unitOf(unit.textContent));
for (const event of document.querySelectorAll(".worded")) setText(event, inUnits(event.textContent));

JSON.parse(byId("flights").textContent).forEach((flight, index) => {
  const article = byId(`flight-${index}`);
  for (const [kind, height] of Object.entries(CHART_HEIGHTS)) {
    drawFlightChart(article.querySelector(`.${kind}`), kind, flight, { width: Math.min(CHART_WIDTH, article.querySelector("section").clientWidth), height });
  }
  if (flight.map) setText(article.querySelector(".scale"), drawFlightMap(article.querySelector("canvas"), flight));
  else
    article
      .querySelector("canvas")
      .replaceWith(html("p", { class: "empty" }, "Its frames could not be placed: they are too few, or all on the ground with no --lat and --lon."));
});
