// Aircraft on the map: where each has been, where it will be, and a label if there is room.

import { nameOf, threeDigits, trend } from "./dom.js";
import { altitudeColour } from "./ground.js";
import { shapeOf } from "./shapes.js";
import { convert, inUnits, units } from "./units.js";

const LINE_PX = 13;
const CLEAR_PX = 13; // around an aircraft
const SHORTEST_PATH_PX = 14;
const [NAME_FONT, LEVEL_FONT] = ["600 11px system-ui, sans-serif", "11px system-ui, sans-serif"];
const MOST_WIDTHS = 5000;
const widths = new Map();

function widthOf(pen, text, font) {
  if (widths.size > MOST_WIDTHS) widths.clear();
  if (!widths.has(font + text)) {
    pen.font = font;
    widths.set(font + text, pen.measureText(text).width);
  }
  return widths.get(font + text);
}

function trace(pen, view, from, points) {
  pen.beginPath();
  pen.moveTo(from.x, from.y);
  let at = from;
  for (const point of points) {
    at = view.project(...point);
    pen.lineTo(at.x, at.y);
  }
  return Math.hypot(at.x - from.x, at.y - from.y);
}

const isUnplaced = ({ gnss, origin }) => origin !== "mlat" && ![null, "good", "degraded"].includes(gnss);
const intentColour = (aircraft, colours) => (aircraft.layout === "Comm-B" ? colours.reply : colours.intent);

// Nine times in ten, the aircraft will be within each circle when it is due at its centre.
function drawMargins(pen, view, { path, radii_nm: radii }, colours) {
  pen.beginPath();
  path.forEach((point, index) => {
    const [{ x, y }, radius] = [view.project(...point), radii[index] * view.pixelsPerMile()];
    pen.moveTo(x + radius, y);
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  });
  pen.fillStyle = colours.intent;
  pen.globalAlpha = 0.16;
  pen.fill();
}

export function drawPaths(pen, view, blip, colours, isChosen) {
  const { aircraft } = blip;
  pen.strokeStyle = altitudeColour(aircraft.on_ground ? null : aircraft.altitude_ft, colours.isDark);
  pen.lineWidth = 1;
  if (isChosen) drawMargins(pen, view, aircraft, colours);
  pen.globalAlpha = 0.45;
  if (!isChosen && trace(pen, view, blip, aircraft.trail) > SHORTEST_PATH_PX) pen.stroke();
  pen.globalAlpha = 1;
  if (trace(pen, view, blip, aircraft.path.slice(1)) < SHORTEST_PATH_PX) return;
  pen.lineWidth = isChosen ? 2.2 : 1.4;
  pen.setLineDash([5, 3]);
  pen.stroke();
  pen.setLineDash([]);
  if (!aircraft.level_off_at) return;
  const { x, y } = view.project(...aircraft.level_off_at);
  pen.beginPath();
  for (const [dx, dy] of [
    [0, -5],
    [5, 0],
    [0, 5],
    [-5, 0],
  ])
    pen.lineTo(x + dx, y + dy);
  pen.fillStyle = intentColour(aircraft, colours);
  pen.fill();
}

export function drawConflict(pen, one, other, colours) {
  pen.strokeStyle = colours.alert;
  pen.lineWidth = 1.5;
  pen.beginPath();
  pen.moveTo(one.x, one.y);
  pen.lineTo(other.x, other.y);
  pen.stroke();
}

export function drawAircraft(pen, { aircraft, x, y }, colours, isChosen, size) {
  const colour = altitudeColour(aircraft.on_ground ? null : aircraft.altitude_ft, colours.isDark);
  if (isChosen || aircraft.alert) {
    pen.beginPath();
    pen.arc(x, y, 16, 0, 2 * Math.PI);
    pen.strokeStyle = aircraft.alert ? colours.alert : colours.text;
    pen.lineWidth = 1.5;
    pen.stroke();
  }
  const isMlat = aircraft.origin === "mlat";
  pen.save();
  pen.translate(x, y);
  pen.rotate(((aircraft.direction_deg ?? 0) * Math.PI) / 180);
  pen.scale(size, size);
  pen.globalAlpha = aircraft.age_s > 20 || isUnplaced(aircraft) ? 0.3 : 1;
  pen.fillStyle = isMlat ? colours.card : colour;
  pen.strokeStyle = isMlat ? colour : colours.isDark ? "#05080c" : "#1b2530";
  pen.lineWidth = isMlat ? 1.6 : 0.7;
  pen.fill(shapeOf(aircraft));
  pen.stroke(shapeOf(aircraft));
  pen.restore();
}

function levels(aircraft) {
  const hundreds = (feet) => (units.isMetric ? `${10 * Math.round(convert(feet, "ft") / 10)} m` : threeDigits(Math.max(feet, 0) / 100));
  if (aircraft.on_ground) return ["ground", ""];
  const [now, wanted] = [aircraft.altitude_ft, aircraft.selected_ft];
  const differs = wanted !== null && (now === null || Math.abs(wanted - now) > 150);
  return [now === null ? "" : hundreds(now) + trend(aircraft), differs ? ` → ${hundreds(wanted)}` : ""];
}

// A label keeps the corner that it had, so that labels do not hop about. With no room it gives way.
export function drawLabel(pen, { aircraft, x, y }, colours, space, corners, mustShow) {
  const marks = [aircraft.origin === "mlat" && "MLAT", isUnplaced(aircraft) && "GNSS?", ...aircraft.alerts.map(({ label }) => label)];
  const name = [nameOf(aircraft), ...marks.filter(Boolean)].join(" ");
  const [level, wanted] = levels(aircraft);
  const closest = aircraft.conflict?.icao > aircraft.icao ? inUnits(aircraft.conflict.text) : "";
  const w = Math.max(widthOf(pen, name, NAME_FONT), widthOf(pen, level + wanted, LEVEL_FONT), widthOf(pen, closest, LEVEL_FONT)) + 6;
  const h = (closest ? 3 : 2) * LINE_PX + 2;
  const [right, left] = [x + CLEAR_PX, x - CLEAR_PX - w];
  const boxes = [
    [right, y - h],
    [right, y],
    [left, y - h],
    [left, y],
    [x - w / 2, y - CLEAR_PX - h],
    [x - w / 2, y + CLEAR_PX],
  ].map(([x, y]) => ({ x, y, w, h }));
  const track = aircraft.track_deg ?? 0;
  const usual = corners.get(aircraft.icao) ?? (track % 180 < 90 ? 1 : 0); // beside its path
  const inSight = [usual, 0, 1, 2, 3, 4, 5].filter((each) => space.holds(boxes[each]));
  const isInsistent = mustShow && !(aircraft.conflict && aircraft.alerts.length === 1); // its red line shows it
  const corner = inSight.find((each) => space.isFree(boxes[each])) ?? (isInsistent ? (inSight.includes(usual) ? usual : (inSight[0] ?? usual)) : null);
  if (corner === null) return;
  corners.set(aircraft.icao, corner);
  const box = boxes[corner];
  space.take(box);
  pen.globalAlpha = 0.72;
  pen.fillStyle = colours.card;
  pen.fillRect(box.x, box.y, w, h);
  pen.globalAlpha = 1;
  const offset = widthOf(pen, level, LEVEL_FONT);
  pen.font = NAME_FONT;
  pen.fillStyle = aircraft.alert ? colours.alert : colours.text;
  pen.fillText(name, box.x + 3, box.y + LINE_PX - 2);
  pen.font = LEVEL_FONT;
  pen.fillText(level, box.x + 3, box.y + 2 * LINE_PX - 2);
  if (closest) pen.fillText(closest, box.x + 3, box.y + 3 * LINE_PX - 2);
  pen.fillStyle = intentColour(aircraft, colours);
  pen.fillText(wanted, box.x + 3 + offset, box.y + 2 * LINE_PX - 2);
}
