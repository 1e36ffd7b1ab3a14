// Aircraft on the map: where each has been, where it will be, and a label if there is room.

import { nameOf, threeDigits, trend } from "./dom.js";
import { altitudeColour, clamp } from "./ground.js";
import { shapeOf } from "./shapes.js";
import { convert, inUnits, units } from "./units.js";

const LINE_PX = 13;
const CLEAR_PX = 13; // around an aircraft
const RING_PX = 16;
const CORNERS = 6; // the places for a label right beside it
const SHORTEST_PATH_PX = 14;
const PATH_SECONDS = 120;
const DISTANCES_PX = [0, 22, 44, 70]; // how far a label that must be shown may stand off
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
  if (aircraft.level_off_at) drawLevelOff(pen, view, aircraft, colours, isChosen);
}

// Beyond the end of its path, the place is only where it would be if it flew straight on.
function drawLevelOff(pen, view, aircraft, colours, isChosen) {
  const { x, y } = view.project(...aircraft.level_off_at);
  const isDistant = aircraft.level_off_s > PATH_SECONDS;
  if (isDistant) {
    trace(pen, view, view.project(...aircraft.path.at(-1)), [aircraft.level_off_at]);
    pen.lineWidth = isChosen ? 1.6 : 1;
    pen.globalAlpha = isChosen ? 1 : 0.6;
    pen.setLineDash([1, 4]);
    pen.stroke();
    pen.setLineDash([]);
  }
  pen.beginPath();
  for (const [dx, dy] of [
    [0, -5],
    [5, 0],
    [0, 5],
    [-5, 0],
  ])
    pen.lineTo(x + dx, y + dy);
  pen.closePath();
  pen.strokeStyle = pen.fillStyle = intentColour(aircraft, colours);
  if (isDistant) pen.stroke();
  else pen.fill();
  pen.globalAlpha = 1;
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
    pen.arc(x, y, RING_PX, 0, 2 * Math.PI);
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

function boxesAround(x, y, w, h, away) {
  const [right, left, rise] = [x + CLEAR_PX + away, x - CLEAR_PX - away - w, away / 2];
  return [
    [right, y - h - rise],
    [right, y + rise],
    [left, y - h - rise],
    [left, y + rise],
    [x - w / 2, y - CLEAR_PX - away - h],
    [x - w / 2, y + CLEAR_PX + away],
  ].map(([x, y]) => ({ x, y, w, h }));
}

// From the ring around an aircraft to a label that stands off.
function drawLeader(pen, { x, y }, box, colour) {
  const to = { x: clamp(x, box.x, box.x + box.w), y: clamp(y, box.y, box.y + box.h) };
  const share = RING_PX / Math.hypot(to.x - x, to.y - y);
  pen.strokeStyle = colour;
  pen.lineWidth = 1;
  pen.beginPath();
  pen.moveTo(x + share * (to.x - x), y + share * (to.y - y));
  pen.lineTo(to.x, to.y);
  pen.stroke();
}

// A label keeps the corner that it had, so that labels do not hop about. With no room it gives way.
export function drawLabel(pen, { aircraft, x, y }, colours, space, corners, mustShow) {
  const marks = [aircraft.origin === "mlat" && "MLAT", isUnplaced(aircraft) && "GNSS?", ...aircraft.alerts.map(({ label }) => label)];
  const name = [nameOf(aircraft), ...marks.filter(Boolean)].join(" ");
  const [level, wanted] = levels(aircraft);
  const closest = aircraft.conflict?.icao > aircraft.icao ? inUnits(aircraft.conflict.text) : "";
  const w = Math.max(widthOf(pen, name, NAME_FONT), widthOf(pen, level + wanted, LEVEL_FONT), widthOf(pen, closest, LEVEL_FONT)) + 6;
  const h = (closest ? 3 : 2) * LINE_PX + 2;
  // Of two in a conflict, the label with their closest approach is enough.
  const isInsistent = mustShow && (closest || !aircraft.conflict || aircraft.alerts.length > 1);
  const boxes = (isInsistent ? DISTANCES_PX : [0]).flatMap((away) => boxesAround(x, y, w, h, away));
  const track = aircraft.track_deg ?? 0;
  const usual = corners.get(aircraft.icao) ?? (track % 180 < 90 ? 1 : 0); // beside its path
  const inSight = [...(usual < CORNERS ? [usual] : []), ...boxes.keys()].filter((each) => space.holds(boxes[each]));
  const leastCovering = () => inSight.toSorted((a, b) => space.covered(boxes[a]) - space.covered(boxes[b]))[0] ?? 0;
  const corner = inSight.find((each) => space.isFree(boxes[each])) ?? (isInsistent ? leastCovering() : null);
  if (corner === null) return;
  corners.set(aircraft.icao, corner);
  const box = boxes[corner];
  space.take(box);
  if (corner >= CORNERS) drawLeader(pen, { x, y }, box, colours.text);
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
