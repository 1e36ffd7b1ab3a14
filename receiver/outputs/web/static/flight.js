// One whole flight as charts and a map, for the page and for reports.

import { drawChart } from "page/chart.js";
import { Ground, Space, View, clearCanvas, drawLoss, drawTrack, themeColours, wrap } from "page/ground.js";
import { convert, inUnits, measure } from "page/units.js";

const FLIGHT_CHARTS = {
  heights: ["ft", { selected: "selected", altitude: "altitude" }, {}],
  headings: [
    null,
    { selected: "selected_heading_deg", air: "magnetic_heading_deg", altitude: "track_deg" },
    { range: { low: 0, high: 360, step: 90 }, breakAt: 180 },
  ],
  speeds: ["kt", { indicated: "ias_kt", air: "tas_kt", altitude: "ground_speed_kt" }, { padding: 5 }],
};

export function drawFlightChart(chart, kind, flight, size, timeAxis = {}) {
  const [{ time, epoch }, [unit, keys, options]] = [flight, FLIGHT_CHARTS[kind]];
  const labelOf = (seconds, step) => new Date(1000 * seconds).toISOString().slice(11, step < 60 ? 19 : 16);
  const series = Object.entries(keys)
    .filter(([, key]) => flight[key])
    .map(([name, key]) => ({ name, time, values: flight[key].map((value) => (unit ? convert(value, unit) : value)), isStepped: name === "selected" }));
  chart.setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
  const events = kind === "heights" ? flight.events.map((event) => ({ ...event, text: inUnits(event.text) })) : [];
  drawChart(chart, { series, size, events, from: time[0], to: Math.max(time.at(-1), time[0] + 10), zero: -(epoch ?? 0), labelOf, ...options, ...timeAxis });
}

// Returns the words for its scale.
export function drawFlightMap(canvas, flight) {
  const [view, colours] = [new View(), themeColours()];
  const pen = clearCanvas(canvas, view, colours, 2);
  const places = flight.latitude.map((lat, i) => [lat, flight.longitude[i], flight.time[i]]).filter(([lat]) => lat !== null);
  view.fit(places, { x: 24, y: 24, w: view.width - 48, h: view.height - 48 }, view.width / 1.1);
  const isAtAnEnd = (lat, lon) => [places[0], places.at(-1)].some((end) => Math.hypot(end[0] - lat, wrap(end[1] - lon)) < 0.06);
  const airports = flight.map.airports.map(([code, lat, lon, rank]) => [code, lat, lon, rank < 2 && isAtAnEnd(lat, lon) ? -1 : rank]);
  const ground = new Ground({ ...flight.map, airports: airports.sort((a, b) => a[3] - b[3]) });
  ground.draw(pen, view, colours);
  ground.drawAirports(pen, view, colours, new Space());
  drawTrack(pen, view, flight, colours);
  for (const { time } of flight.events.filter(({ event }) => event === "gnss_lost")) {
    const place = places.findLast((each) => each[2] <= time);
    if (place) drawLoss(pen, view.project(...place), colours);
  }
  return `, coloured by altitude (map width ${measure(view.width / view.pixelsPerMile(), "NM")})`;
}
