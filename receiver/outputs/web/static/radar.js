// The plan view: north up, centred on the antenna or else on the traffic.

import { byId, nameOf, showMessage, threeDigits, trend } from "./dom.js";

const RANGES_NM = [4, 8, 12, 20, 40, 60, 80, 120, 160, 200, 280, 400, 800, 1600, 4000];
const RINGS = 4;
const LINE_PX = 13;
const HEADING_PX = 44;
const PICK_PX = 24;
const RADIANS = Math.PI / 180;

const wrap = (degrees) => ((degrees + 540) % 360) - 180;
const polar = (x, y) => (degrees, distance) => ({
  x: x + distance * Math.sin(degrees * RADIANS),
  y: y - distance * Math.cos(degrees * RADIANS),
});
const overlap = (a, b) => a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h;

// Nautical miles east and north of the centre.
function offset([lat0, lon0], lat, lon) {
  return [wrap(lon - lon0) * 60 * Math.cos(((lat + lat0) / 2) * RADIANS), (lat - lat0) * 60];
}

function middle(aircraft) {
  const mean = (value) => aircraft.reduce((sum, a) => sum + value(a), 0) / aircraft.length;
  const first = aircraft[0].longitude;
  return [mean((a) => a.latitude), first + mean((a) => wrap(a.longitude - first))];
}

export class Radar {
  #canvas = byId("radar");
  #pen = this.#canvas.getContext("2d");
  #zoom = null; // an index into RANGES_NM, or null to fit the traffic
  #range = 5;
  #centre = null;
  #blips = [];
  #shown = null;
  #colours = {};

  constructor(choose) {
    const zoom = (step) => () => {
      this.#zoom = step && Math.min(Math.max(this.#range + step, 0), RANGES_NM.length - 1);
      if (step === null) this.#centre = null;
      if (this.#shown) this.show(...this.#shown);
    };
    byId("zoom-in").addEventListener("click", zoom(-1));
    byId("zoom-out").addEventListener("click", zoom(1));
    byId("zoom-fit").addEventListener("click", zoom(null));
    this.#canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const away = ({ x, y }) => Math.hypot(x - offsetX, y - offsetY);
      const [nearest] = this.#blips.filter((blip) => away(blip) < PICK_PX).sort((a, b) => away(a) - away(b));
      if (nearest) choose(nearest.aircraft.icao, { reveal: true });
    });
  }

  show(state, chosen) {
    this.#shown = [state, chosen];
    const placed = state.aircraft.filter((a) => a.latitude !== null);
    showMessage(byId("plan-empty"), placed.length ? "" : state.aircraft.length ? "No checked positions yet." : "The sky is empty.");
    this.#frame(state.antenna, placed);
    const { width, height } = this.#clear();
    const radius = Math.min(width, height) / 2 - 20;
    const scale = radius / RANGES_NM[this.#range];
    const project = (lat, lon) => {
      const [east, north] = offset(this.#centre, lat, lon);
      return { x: width / 2 + east * scale, y: height / 2 - north * scale };
    };
    this.#drawRings(width / 2, height / 2, radius);
    const rank = (a) => (a.icao === chosen ? 0 : a.alert ? 1 : 2);
    this.#blips = placed
      .sort((a, b) => rank(a) - rank(b) || (a.icao < b.icao ? -1 : 1))
      .map((aircraft) => ({ aircraft, ...project(aircraft.latitude, aircraft.longitude) }))
      .filter(({ x, y }) => x > 0 && x < width && y > 0 && y < height);
    for (const blip of this.#blips) this.#drawAircraft(blip, project, blip.aircraft.icao === chosen);
    const taken = this.#blips.map(({ x, y }) => ({ x: x - 6, y: y - 6, w: 12, h: 12 }));
    taken.push({ x: width - 48, y: 0, w: 48, h: 124 }); // the zoom buttons
    for (const blip of this.#blips) this.#drawLabel(blip, taken, rank(blip.aircraft) < 2, width, height);
  }

  // Without an antenna the centre moves only when the traffic has drifted well away from it.
  #frame(antenna, placed) {
    const wanted = antenna ?? (placed.length ? middle(placed) : null);
    if (wanted && (antenna || !this.#centre || Math.hypot(...offset(this.#centre, ...wanted)) > RANGES_NM[this.#range] / 2)) {
      this.#centre = wanted;
    }
    const farthest = placed.reduce((most, a) => Math.max(most, Math.hypot(...offset(this.#centre, a.latitude, a.longitude))), 10);
    const fitting = RANGES_NM.findIndex((range) => range >= farthest);
    this.#range = this.#zoom ?? (!placed.length ? this.#range : fitting < 0 ? RANGES_NM.length - 1 : fitting);
  }

  #clear() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    this.#canvas.width = width * devicePixelRatio;
    this.#canvas.height = height * devicePixelRatio;
    this.#pen.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(this.#canvas);
    for (const name of ["line", "dim", "text", "intent", "alert", "card", "chosen"]) this.#colours[name] = style.getPropertyValue(`--${name}`);
    this.#pen.font = `11px ${style.getPropertyValue("--mono")}`;
    return { width, height };
  }

  #stroke(colour, points, dash = []) {
    const pen = this.#pen;
    pen.strokeStyle = this.#colours[colour];
    pen.setLineDash(dash);
    pen.beginPath();
    for (const { x, y } of points) pen.lineTo(x, y);
    pen.stroke();
  }

  #drawRings(x, y, radius) {
    const pen = this.#pen;
    const at = polar(x, y);
    Object.assign(pen, { strokeStyle: this.#colours.line, fillStyle: this.#colours.dim, textAlign: "center", textBaseline: "middle" });
    for (let ring = 1; ring <= 2 * RINGS; ring++) {
      pen.beginPath();
      pen.arc(x, y, Math.max((radius * ring) / RINGS, 0), 0, 2 * Math.PI);
      pen.stroke();
      if (ring % 2 === 0) pen.fillText(`${(RANGES_NM[this.#range] * ring) / RINGS} NM`, x + 28, y + (radius * ring) / RINGS - 9);
    }
    for (let degrees = 0; degrees < 360; degrees += 10) {
      this.#stroke("line", [at(degrees, degrees % 90 ? radius - 6 : 0), at(degrees, radius)]);
      const { x: textX, y: textY } = at(degrees, radius + 11);
      if (degrees % 90 === 0) pen.fillText("NESW"[degrees / 90], textX, textY);
    }
  }

  #drawAircraft({ aircraft, x, y }, project, isChosen) {
    const pen = this.#pen;
    const at = polar(x, y);
    pen.lineWidth = 1.5;
    if (isChosen) {
      pen.fillStyle = this.#colours.chosen;
      pen.beginPath();
      pen.arc(x, y, 15, 0, 2 * Math.PI);
      pen.fill();
    }
    pen.globalAlpha = 0.5;
    this.#stroke("dim", [{ x, y }, ...aircraft.trail.map((point) => project(...point))]);
    pen.globalAlpha = 1;
    if (aircraft.heading_deg !== null) {
      const length = this.#blips.length > 100 && !isChosen ? HEADING_PX / 2 : HEADING_PX;
      this.#stroke("intent", [{ x, y }, at(aircraft.heading_deg, length)], [4, 3]);
    }
    pen.fillStyle = this.#colours[aircraft.alert ? "alert" : "text"];
    pen.beginPath();
    const track = aircraft.track_deg;
    if (track === null) pen.arc(x, y, 3.5, 0, 2 * Math.PI);
    else for (const corner of [at(track, 7), at(track + 140, 6.5), at(track + 180, 2), at(track - 140, 6.5)]) pen.lineTo(corner.x, corner.y);
    pen.fill();
  }

  // A label takes the first free corner. In a crowd, only the ones that matter are forced in.
  #drawLabel({ aircraft, x, y }, taken, isForced, width, height) {
    const pen = this.#pen;
    const hundreds = (feet) => threeDigits(Math.max(feet, 0) / 100);
    const name = [nameOf(aircraft), aircraft.alert].filter(Boolean).join(" ");
    const now = (aircraft.altitude_ft === null ? "---" : hundreds(aircraft.altitude_ft)) + trend(aircraft);
    const selected = aircraft.selected_ft === null ? "" : `→${hundreds(aircraft.selected_ft)}`;
    const [w, h] = [Math.max(pen.measureText(name).width, pen.measureText(now + selected).width) + 2, 2 * LINE_PX];
    const corners = [[9, -h - 2], [9, 4], [-w - 9, -h - 2], [-w - 9, 4], [-w / 2, 10], [-w / 2, -h - 10], [12, -h / 2], [-w - 12, -h / 2]]
      .map(([dx, dy]) => ({ x: x + dx, y: y + dy, w, h }))
      .filter((box) => box.x > 0 && box.y > 0 && box.x + w < width && box.y + h < height);
    if (aircraft.heading_deg !== null) {
      const [east, north] = [Math.sin(aircraft.heading_deg * RADIANS), Math.cos(aircraft.heading_deg * RADIANS)];
      const alongHeading = (box) => (box.x + w / 2 - x) * east - (box.y + h / 2 - y) * north;
      corners.sort((a, b) => alongHeading(a) - alongHeading(b));
    }
    const box = corners.find((corner) => !taken.some((other) => overlap(corner, other))) ?? (isForced && corners[0]);
    if (!box) return;
    taken.push(box);
    Object.assign(pen, { textAlign: "left", textBaseline: "top", fillStyle: this.#colours.card, globalAlpha: 0.75 });
    pen.fillRect(box.x - 1, box.y - 1, w, h);
    Object.assign(pen, { fillStyle: this.#colours[aircraft.alert ? "alert" : "text"], globalAlpha: 1 });
    pen.fillText(name, box.x, box.y);
    pen.fillText(now, box.x, box.y + LINE_PX);
    pen.fillStyle = this.#colours.intent;
    pen.fillText(selected, box.x + pen.measureText(now).width, box.y + LINE_PX);
  }
}
