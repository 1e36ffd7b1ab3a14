// The sheet of one whole flight.

import { mapLink, sheetLink } from "./address.js";
import { dateOf, offsetAt, timeOf, zoneName } from "./clock.js";
import { byId, html, nameOf, setText } from "./dom.js";
import { drawFlightChart, drawFlightMap } from "./flight.js";
import { described, eventItem, otherNames } from "./items.js";
import { get } from "./shell.js";
import { unitOf } from "./units.js";

const CHART_HEIGHTS = { heights: 230, headings: 120 };

const otherFlight = ({ name, flight_id: id }) => (id ? html("a", { href: sheetLink("flight", { id }) }, name) : html("b", {}, name));

// A list with no lines is hidden with its heading.
function showLines(list, lines, nameIn) {
  const undated = (line) => html("li", {}, html("time"), nameIn(line), html("span", {}, line.text));
  list.replaceChildren(...lines.map((line) => (line.timestamp === null ? undated(line) : eventItem(line, timeOf(line.timestamp), nameIn(line)))));
  list.parentNode.hidden = !lines.length;
}

export const flight = {
  load: (query) => get(`past/flight?${query}`),

  draw(data) {
    const { about, events } = data;
    setText(byId("flight-name"), nameOf(about));
    const when = `${dateOf(about.start, 16)} to ${timeOf(about.end, 16)} ${zoneName(about.end)}`;
    setText(byId("flight-facts"), [described(about), otherNames(about).join(" "), about.layout, when].filter(Boolean).join(" · "));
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
    showLines(byId("flight-runways"), data.runways, () => html("b"));
    showLines(byId("flight-encounters"), data.encounters, otherFlight);
    byId("flight-events").replaceChildren(...events.map((event) => eventItem(event, timeOf(event.time), html("b"))));
    if (!events.length) byId("flight-events").append(html("li", { class: "dim" }, "None"));
  },
};
