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

const placesOf = ({ latitude, longitude, time = [] }) => latitude.map((lat, i) => [lat, longitude[i], time[i]]).filter(([lat]) => lat !== null);

function drawOtherTrack(pen, view, { latitude, longitude }, colours) {
  pen.beginPath();
  latitude.forEach((lat, i) => {
    if (lat === null) return;
    const { x, y } = view.project(lat, longitude[i]);
    if (latitude[i - 1] === null) pen.moveTo(x, y);
    else pen.lineTo(x, y);
  });
  pen.strokeStyle = colours.text;
  pen.lineWidth = 1.5;
  pen.setLineDash([5, 3]);
  pen.stroke();
  pen.setLineDash([]);
}

// A dot at each place, a line between them, and words beside the last.
function drawMark(pen, view, places, text, colour, space) {
  const dots = places.map((place) => view.project(...place));
  pen.strokeStyle = pen.fillStyle = colour;
  pen.lineWidth = 1.5;
  pen.beginPath();
  for (const { x, y } of dots) pen.lineTo(x, y);
  pen.stroke();
  for (const { x, y } of dots) {
    pen.beginPath();
    pen.arc(x, y, 3.5, 0, 2 * Math.PI);
    pen.fill();
  }
  pen.font = "600 11px system-ui, sans-serif";
  const [{ x, y }, w, h] = [dots.at(-1), pen.measureText(text).width, 13];
  const boxes = [x + 7, x - 7 - w].flatMap((left) => [y - 7 - h, y + 7].map((top) => ({ x: left, y: top, w, h })));
  const box = boxes.find((each) => space.holds(each) && space.isFree(each));
  if (!box) return;
  space.take(box);
  pen.fillText(text, box.x, box.y + h - 2);
}

// Returns the words for its scale.
export function drawFlightMap(canvas, flight) {
  const [view, colours] = [new View(), themeColours()];
  const pen = clearCanvas(canvas, view, colours, 2);
  const [places, encounters] = [placesOf(flight), flight.encounters ?? []];
  const space = new Space({ x: 0, y: 0, right: view.width, bottom: view.height });
  view.fit([...places, ...encounters.flatMap(({ track }) => placesOf(track))], { x: 24, y: 24, w: view.width - 48, h: view.height - 48 }, view.width / 1.1);
  const isAtAnEnd = (lat, lon) => [places[0], places.at(-1)].some((end) => Math.hypot(end[0] - lat, wrap(end[1] - lon)) < 0.06);
  const airports = flight.map.airports.map(([code, lat, lon, rank]) => [code, lat, lon, rank < 2 && isAtAnEnd(lat, lon) ? -1 : rank]);
  const ground = new Ground({ ...flight.map, airports: airports.sort((a, b) => a[3] - b[3]) });
  ground.draw(pen, view, colours);
  for (const { track } of encounters) drawOtherTrack(pen, view, track, colours);
  drawTrack(pen, view, flight, colours);
  const placesOfKind = (kind) => flight.events.filter(({ event }) => event === kind).map(({ time }) => places.findLast((each) => each[2] <= time));
  for (const place of placesOfKind("gnss_lost").filter(Boolean)) drawLoss(pen, view.project(...place), colours);
  for (const place of placesOfKind("go_around").filter(Boolean)) drawMark(pen, view, [place], "go-around", colours.warn, space);
  for (const { places, name } of encounters.filter(({ places }) => places)) drawMark(pen, view, places, name, colours.alert, space);
  ground.drawAirports(pen, view, colours, space);
  return `, coloured by altitude (map width ${measure(view.width / view.pixelsPerMile(), "NM")})`;
}
