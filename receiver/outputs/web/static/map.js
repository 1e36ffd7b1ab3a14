// The map. It stays fitted to the traffic until someone moves it.

import { byId, setText, showMessage } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import { Ground, Space, View, clamp, clearCanvas, drawLoss, drawTrack, latitudeOf, scaleBar, themeColours, wrap } from "./ground.js";
import { get } from "./shell.js";
import { drawAircraft, drawConflict, drawLabel, drawPaths } from "./traffic.js";

const PICK_PX = 24;
const [CLOSEST_FIT, CLOSEST] = [320, 60000]; // pixels a degree
const SLIDE_PX = 200; // the canvas overhangs by this, so a short drag only slides it
const RINGS_NM = [50, 100, 150, 200];
const COVERS = "#aloft, .zoom, .legend"; // what lies over the map
const CROWD = 150; // with more in view, they are drawn smaller

export class TrafficMap {
  #plan = byId("plan");
  #canvas = byId("radar");
  #view = new View();
  #ground = null;
  #wantedBox = "";
  #isFitted = true;
  #hasFitted = false;
  #shown = null;
  #blips = [];
  #corners = new Map();
  #slid = { x: 0, y: 0 };
  #frame = 0;
  isHeld = false;

  constructor(choose) {
    listenForGestures(byId("surface"), {
      move: (...change) => this.#move(...change),
      hold: (isHeld) => {
        this.isHeld = isHeld;
        if (!isHeld) this.#drawSoon();
      },
      tap: ({ x, y }) => {
        const away = (blip) => Math.hypot(blip.x - SLIDE_PX - x, blip.y - SLIDE_PX - y);
        const [nearest] = this.#blips.filter((blip) => away(blip) < PICK_PX).sort((a, b) => away(a) - away(b));
        if (nearest) choose(nearest.aircraft.icao);
      },
    });
    // Labels keep clear of these, which change their size as they open.
    const covers = new ResizeObserver(() => this.#drawSoon());
    for (const cover of document.querySelectorAll(COVERS)) covers.observe(cover);
    byId("zoom-in").addEventListener("click", () => this.#move(0, 0, 1.6));
    byId("zoom-out").addEventListener("click", () => this.#move(0, 0, 1 / 1.6));
    byId("zoom-fit").addEventListener("click", () => {
      [this.#isFitted, this.#hasFitted] = [true, false];
      this.#drawSoon();
    });
  }

  show(state, aircraft, chosen, detail, isPicked) {
    this.#shown = { state, placed: aircraft.filter((a) => a.latitude !== null), chosen, detail, isPicked };
    const none = state.state === "unknown" ? "" : "No aircraft heard.";
    const why = !state.aircraft.length ? none : aircraft.length ? "No positions. The list has the aircraft." : "No aircraft match.";
    showMessage(byId("plan-empty"), this.#shown.placed.length ? "" : why);
    this.#draw();
  }

  bringIntoView(aircraft) {
    if (this.#isFitted || aircraft.latitude === null) return;
    if (!this.#ends(aircraft).every((at) => this.#isIn(this.#room(), at))) this.#move(...this.#toCentre(aircraft), 1);
  }

  // Where it is and where it will be.
  #ends({ latitude, longitude, path }) {
    return [[latitude, longitude], path.at(-1) ?? [latitude, longitude]].map((point) => this.#view.project(...point));
  }

  #toCentre(aircraft) {
    const [room, [from, to]] = [this.#room(), this.#ends(aircraft)];
    const share = Math.min(0.5, Math.min(room.w, room.h) / 4 / (Math.hypot(to.x - from.x, to.y - from.y) || 1));
    return [room.x + room.w / 2 - from.x - share * (to.x - from.x), room.y + room.h / 2 - from.y - share * (to.y - from.y)];
  }

  // With no place given, a zoom is about the aircraft that was picked.
  #move(dx, dy, zoom, x, y) {
    const [view, room] = [this.#view, this.#room()];
    const picked = this.#shown?.isPicked && this.#shown.placed.find((a) => a.icao === this.#shown.chosen);
    if (picked && zoom !== 1 && x === undefined) this.#move(...this.#toCentre(picked), 1);
    const scale = clamp(view.scale * zoom, view.width / 360, CLOSEST);
    const fromCentre = {
      x: (x === undefined ? room.x + room.w / 2 : x + SLIDE_PX) - view.width / 2,
      y: (y === undefined ? room.y + room.h / 2 : y + SLIDE_PX) - view.height / 2,
    };
    view.x = wrap(view.x + (fromCentre.x - dx) / view.scale - fromCentre.x / scale);
    view.y = clamp(view.y - (fromCentre.y - dy) / view.scale + fromCentre.y / scale, -150, 150);
    view.scale = scale;
    this.#isFitted = false;
    this.#slid = { x: this.#slid.x + dx, y: this.#slid.y + dy };
    if (this.isHeld && zoom === 1) this.#canvas.style.transform = `translate(${this.#slid.x}px, ${this.#slid.y}px)`;
    if (!this.isHeld || zoom !== 1 || Math.max(Math.abs(this.#slid.x), Math.abs(this.#slid.y)) > SLIDE_PX) this.#drawSoon();
  }

  #drawSoon() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  // The part of the canvas that no panel covers, less a margin.
  #room(margin = 0.09) {
    const [clear, plan] = [byId("clear").getBoundingClientRect(), this.#plan.getBoundingClientRect()];
    const [across, down] = [clear.width * margin + 10, clear.height * margin + 10];
    return {
      x: clear.left - plan.left + SLIDE_PX + across,
      y: clear.top - plan.top + SLIDE_PX + down,
      w: Math.max(clear.width - 2 * across, 40),
      h: Math.max(clear.height - down - Math.max(down, document.querySelector(".legend").clientHeight + 20), 40),
    };
  }

  #isIn({ x, y, w, h }, at) {
    return at.x >= x && at.x <= x + w && at.y >= y && at.y <= y + h;
  }

  // Only when it has to, so that the map does not creep.
  #keepFitted({ state, placed, detail }) {
    const points = placed.length
      ? placed.flatMap((a) => [[a.latitude, a.longitude], ...a.path.slice(-1)])
      : state.antenna && !this.#hasFitted
        ? [state.antenna]
        : [];
    if (!points.length) return;
    // With a single flight, all of it is the traffic.
    if (placed.length === 1 && detail) points.push(...detail.latitude.map((lat, i) => [lat, detail.longitude[i]]).filter(([lat]) => lat !== null));
    const fitted = Object.assign(new View(), this.#view);
    fitted.fit(points, this.#room(), placed.length ? CLOSEST_FIT : CLOSEST_FIT / 2.5);
    const edge = this.#room(0.01);
    const holdsAll = points.every((point) => this.#isIn(edge, this.#view.project(...point)));
    if (!this.#hasFitted || !holdsAll || fitted.scale > 1.7 * this.#view.scale) this.#view = fitted;
    this.#hasFitted = true;
  }

  // Boxes lie on a grid, so that a small move needs no new one.
  async #keepGround() {
    const view = this.#view;
    const step = 2 ** Math.ceil(Math.log2(Math.max(view.width, view.height) / view.scale / 4));
    const edges = (centre, pixels) => [
      Math.floor((centre - pixels / 2 / view.scale) / step - 0.3) * step,
      Math.ceil((centre + pixels / 2 / view.scale) / step + 0.3) * step,
    ];
    const [[west, east], [south, north]] = [edges(view.x, view.width), edges(view.y, view.height).map(latitudeOf)];
    const box = [Math.max(west, -540), south, Math.min(east, 540), north].map((each) => each.toFixed(4)).join();
    if (box === this.#wantedBox) return;
    this.#wantedBox = box;
    const data = await get(`map?box=${box}`).catch(() => null);
    if (box !== this.#wantedBox) return;
    if (!data) this.#wantedBox = "";
    else {
      this.#ground = new Ground(data);
      byId("no-map").hidden = data.is_installed;
      if (!this.isHeld) this.#drawSoon();
    }
  }

  #draw() {
    if (!this.#shown || !this.#canvas.clientWidth) return;
    const { state, placed, chosen, detail } = this.#shown;
    const colours = themeColours();
    const pen = clearCanvas(this.#canvas, this.#view, colours);
    if (this.#isFitted) this.#keepFitted(this.#shown);
    const view = this.#view;
    this.#slid = { x: 0, y: 0 };
    this.#canvas.style.transform = "";
    this.#keepGround();
    this.#ground?.draw(pen, view, colours);
    if (state.antenna) this.#drawAntenna(pen, state.antenna, colours);

    const rank = (a) => (a.icao === chosen ? 0 : a.alert ? 1 : a.level_off_s !== null ? 2 : a.on_ground ? 4 : 3);
    this.#blips = placed
      .map((aircraft) => ({ aircraft, ...view.project(aircraft.latitude, aircraft.longitude) }))
      .filter(({ x, y }) => x > 0 && x < view.width && y > 0 && y < view.height)
      .sort((a, b) => rank(a.aircraft) - rank(b.aircraft) || (a.aircraft.icao < b.aircraft.icao ? -1 : 1));
    const size = this.#blips.length > CROWD ? 0.75 : 1;
    const [{ left, top }, clear] = [this.#canvas.getBoundingClientRect(), byId("clear").getBoundingClientRect()];
    const space = new Space({ x: clear.left - left, y: clear.top - top, right: clear.right - left, bottom: clear.bottom - top });
    for (const cover of document.querySelectorAll(COVERS)) {
      const { x, y, width: w, height: h } = cover.getBoundingClientRect();
      space.take({ x: x - left, y: y - top, w, h });
    }
    for (const { x, y } of this.#blips) space.take({ x: x - 10 * size, y: y - 10 * size, w: 20 * size, h: 20 * size });
    if (detail && placed.some((a) => a.icao === chosen)) drawTrack(pen, view, detail, colours);
    const own = this.#blips.find((blip) => blip.aircraft.icao === chosen);
    const others = this.#blips.filter((blip) => blip !== own);
    for (const { x, y } of own?.aircraft.path.map((point) => view.project(...point)) ?? []) space.take({ x: x - 6, y: y - 6, w: 12, h: 12 });
    const blipOf = new Map(this.#blips.map((blip) => [blip.aircraft.icao, blip]));
    const conflicts = this.#blips.filter(({ aircraft }) => blipOf.has(aircraft.conflict?.icao));
    for (const blip of conflicts) drawConflict(pen, blip, blipOf.get(blip.aircraft.conflict.icao), colours);
    for (const blip of others) drawPaths(pen, view, blip, colours, false);
    for (const blip of others.toReversed()) drawAircraft(pen, blip, colours, false, size);
    if (this.#corners.size > 2 * placed.length) this.#corners.clear();
    // A conflict's large label takes its room after the other alerts.
    const turn = ({ aircraft }) => rank(aircraft) + (aircraft.conflict && aircraft.alerts.length === 1 ? 0.5 : 0);
    for (const blip of this.#blips.toSorted((a, b) => turn(a) - turn(b))) drawLabel(pen, blip, colours, space, this.#corners, rank(blip.aircraft) < 2);
    if (own) {
      drawPaths(pen, view, own, colours, true);
      drawAircraft(pen, own, colours, true, size);
    }
    for (const place of state.losses) drawLoss(pen, view.project(...place), colours);
    this.#ground?.drawAirports(pen, view, colours, space);

    const { text, pixels } = scaleBar(view);
    setText(byId("scale"), text);
    byId("scale").style.width = `${pixels}px`;
  }

  #drawAntenna(pen, [lat, lon], colours) {
    const [sin, cos, radians] = [Math.sin, Math.cos, Math.PI / 180];
    pen.strokeStyle = pen.fillStyle = colours.dim;
    pen.lineWidth = 1;
    pen.globalAlpha = 0.3;
    for (const miles of RINGS_NM) {
      const [arc, start] = [(miles / 60) * radians, lat * radians];
      pen.beginPath();
      for (let bearing = 0; bearing < 6.3; bearing += Math.PI / 45) {
        const end = Math.asin(sin(start) * cos(arc) + cos(start) * sin(arc) * cos(bearing));
        const across = Math.atan2(sin(bearing) * sin(arc) * cos(start), cos(arc) - sin(start) * sin(end));
        const { x, y } = this.#view.project(end / radians, lon + across / radians);
        pen.lineTo(x, y);
      }
      pen.stroke();
    }
    pen.globalAlpha = 1;
    const { x, y } = this.#view.project(lat, lon);
    pen.fillRect(x - 5, y - 1, 10, 2);
    pen.fillRect(x - 1, y - 5, 2, 10);
  }
}
