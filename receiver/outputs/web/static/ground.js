// The ground under the traffic: a Mercator view, coasts, borders and airports. Reports share it.

import { convert, unitOf } from "page/units.js";

const RADIANS = Math.PI / 180;
const FURTHEST_LATITUDE = 84;
// Feet and hue. The low levels get most of the colours, as that is where height changes fastest.
const HUES = [
  [0, 22],
  [2000, 35],
  [6000, 62],
  [10000, 125],
  [20000, 185],
  [30000, 235],
  [45000, 315],
];

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const wrap = (degrees) => (((degrees % 360) + 540) % 360) - 180;
export const northing = (lat) => Math.asinh(Math.tan(clamp(lat, -FURTHEST_LATITUDE, FURTHEST_LATITUDE) * RADIANS)) / RADIANS;
export const latitudeOf = (y) => Math.atan(Math.sinh(y * RADIANS)) / RADIANS;

export function altitudeColour(feet, isDark) {
  if (feet === null) return isDark ? "#9aa7b5" : "#6b7785";
  const height = clamp(feet, 0, HUES.at(-1)[0] - 1);
  const above = HUES.findIndex(([level]) => level > height);
  const [[low, from], [high, to]] = [HUES[above - 1], HUES[above]];
  const hue = Math.round(from + ((to - from) * (height - low)) / (high - low));
  const isBlue = hue > 205;
  return isDark ? `hsl(${hue} 90% ${isBlue ? 72 : 56}%)` : `hsl(${hue} 85% ${isBlue ? 54 : 39}%)`;
}

/** @returns {Record<string, any>} The colours by name, and `isDark`. */
export function themeColours() {
  const style = getComputedStyle(document.documentElement);
  const names = ["sea", "land", "coast", "border", "card", "text", "dim", "intent", "reply", "warn", "alert"];
  const colours = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
  return { ...colours, isDark: document.documentElement.dataset.theme === "dark" };
}

// The centre is in degrees east and Mercator degrees north, and the scale in pixels for each.
export class View {
  x = 0;
  y = 30;
  scale = 4;
  width = 1;
  height = 1;

  project(lat, lon) {
    return { x: this.width / 2 + wrap(lon - this.x) * this.scale, y: this.height / 2 - (northing(lat) - this.y) * this.scale };
  }

  pixelsPerMile() {
    return this.scale / 60 / Math.cos(latitudeOf(this.y) * RADIANS);
  }

  // `room` is the part of the canvas that no panel covers.
  fit(points, room, mostScale) {
    const xs = points.map(([, lon]) => points[0][1] + wrap(lon - points[0][1]));
    const ys = points.map(([lat]) => northing(lat));
    const [west, east, south, north] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    this.scale = clamp(Math.min(room.w / (east - west), room.h / (north - south)), this.width / 360, mostScale);
    this.x = wrap((west + east) / 2 - (room.x + room.w / 2 - this.width / 2) / this.scale);
    this.y = (south + north) / 2 + (room.y + room.h / 2 - this.height / 2) / this.scale;
  }
}

function pathOf(outlines, isClosed) {
  const path = new Path2D();
  for (const points of outlines) {
    path.moveTo(points[0], -northing(points[1]));
    for (let i = 2; i < points.length; i += 2) path.lineTo(points[i], -northing(points[i + 1]));
    if (isClosed) path.closePath();
  }
  return path;
}

// Keeps labels off each other. Cells make that quick with hundreds of them.
export class Space {
  #cells = new Map();
  #edge;

  constructor(edge = { x: -Infinity, y: -Infinity, right: Infinity, bottom: Infinity }) {
    this.#edge = edge;
  }

  holds({ x, y, w, h }) {
    return x >= this.#edge.x && y >= this.#edge.y && x + w <= this.#edge.right && y + h <= this.#edge.bottom;
  }

  *#cellsOf({ x, y, w, h }) {
    for (let i = x >> 6; i <= (x + w) >> 6; i++) for (let j = y >> 6; j <= (y + h) >> 6; j++) yield i * 4096 + j;
  }

  isFree(a) {
    for (const cell of this.#cellsOf(a)) {
      if (this.#cells.get(cell)?.some((b) => a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h)) return false;
    }
    return true;
  }

  // The area of what is taken that this box would cover.
  covered(a) {
    const near = new Set([...this.#cellsOf(a)].flatMap((cell) => this.#cells.get(cell) ?? []));
    const shared = (start, length, other, otherLength) => Math.max(Math.min(start + length, other + otherLength) - Math.max(start, other), 0);
    return [...near].reduce((sum, b) => sum + shared(a.x, a.w, b.x, b.w) * shared(a.y, a.h, b.y, b.h), 0);
  }

  take(box) {
    for (const cell of this.#cellsOf(box)) this.#cells.get(cell)?.push(box) ?? this.#cells.set(cell, [box]);
  }
}

export class Ground {
  constructor(data) {
    this.data = data;
    this.land = pathOf(data.land, true);
    this.lakes = pathOf(data.lakes, true);
    this.borders = pathOf(data.borders, false);
  }

  draw(pen, view, colours) {
    const [west, south, east, north] = this.data.box;
    const middle = (west + east) / 2;
    const centre = middle + wrap(view.x - middle);
    pen.save();
    pen.translate(view.width / 2 - centre * view.scale, view.height / 2 + view.y * view.scale);
    pen.scale(view.scale, view.scale);
    // What lay outside the box runs along its edge, and is no coast.
    const inset = (east - west) / 500;
    pen.beginPath();
    pen.rect(west + inset, inset - northing(north), east - west - 2 * inset, northing(north) - northing(south) - 2 * inset);
    pen.clip();
    pen.lineWidth = 1 / view.scale;
    pen.lineJoin = "bevel";
    for (const { path, fill, line } of [
      { path: this.land, fill: "land", line: "coast" },
      { path: this.lakes, fill: "sea", line: "coast" },
      { path: this.borders, fill: null, line: "border" },
    ]) {
      pen.strokeStyle = colours[line];
      if (fill) {
        pen.fillStyle = colours[fill];
        pen.fill(path, "evenodd");
      }
      pen.stroke(path);
    }
    pen.restore();
  }

  drawAirports(pen, view, colours, space) {
    const perMile = view.pixelsPerMile();
    const lowestRank = perMile > 9 ? 2 : perMile > 2.2 ? 1 : perMile > 0.45 ? 0 : -1;
    pen.font = "10px system-ui, sans-serif";
    pen.fillStyle = pen.strokeStyle = colours.dim;
    pen.lineWidth = 1;
    pen.globalAlpha = 0.8;
    for (const [code, lat, lon, rank] of this.data.airports) {
      if (rank > lowestRank) break;
      const { x, y } = view.project(lat, lon);
      const box = { x: x - 6, y: y - 9, w: 44, h: 18 };
      if (x < 0 || y < 0 || x > view.width || y > view.height || !space.holds(box) || !space.isFree(box)) continue;
      space.take(box);
      pen.beginPath();
      pen.arc(x, y, 2.5, 0, 2 * Math.PI);
      pen.stroke();
      pen.fillText(code, x + 6, y + 3.5);
    }
    pen.globalAlpha = 1;
  }
}

export function clearCanvas(canvas, view, colours, sharpness = devicePixelRatio) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const [across, down] = [Math.round(width * sharpness), Math.round(height * sharpness)];
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  Object.assign(view, { width, height });
  const pen = canvas.getContext("2d", { alpha: false });
  pen.setTransform(sharpness, 0, 0, sharpness, 0, 0);
  pen.fillStyle = colours.sea;
  pen.fillRect(0, 0, width, height);
  return pen;
}

// A flown track, in the colours of its altitudes.
export function drawTrack(pen, view, { latitude, longitude, altitude }, colours) {
  let last = null;
  pen.lineWidth = 2.5;
  pen.lineCap = "round";
  latitude.forEach((lat, i) => {
    const at = lat === null ? null : view.project(lat, longitude[i]);
    if (at && last) {
      pen.strokeStyle = altitudeColour(altitude[i], colours.isDark);
      pen.beginPath();
      pen.moveTo(last.x, last.y);
      pen.lineTo(at.x, at.y);
      pen.stroke();
    }
    last = at;
  });
  pen.lineCap = "butt";
}

// A cross where an aircraft lost its GNSS fix.
export function drawLoss(pen, { x, y }, colours) {
  pen.strokeStyle = colours.warn;
  pen.lineWidth = 2;
  pen.beginPath();
  for (const side of [-5, 5]) {
    pen.moveTo(x - 5, y + side);
    pen.lineTo(x + 5, y - side);
  }
  pen.stroke();
}

export function scaleBar(view) {
  const pixelsPerUnit = view.pixelsPerMile() / convert(1, "NM");
  const length = [2000, 1000, 500, 200, 100, 50, 20, 10, 5, 2, 1].find((each) => each * pixelsPerUnit <= 110) ?? 0.5;
  return { text: `${length} ${unitOf("NM")}`, pixels: length * pixelsPerUnit };
}
