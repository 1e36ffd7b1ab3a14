// The time bar: one day's traffic and alerts, and the moment that the page shows. Null is now.

import { change, go, readAddress } from "./address.js";
import { dayOf, daysOn, isoOf, secondsOf, timeOf, zoneName } from "./clock.js";
import { byId, html, setText, showMessage, svg } from "./dom.js";
import { get } from "./shell.js";

const HOUR = 3600;
const [TICK_MS, DAY_AGAIN_MS] = [200, 20000];
const KEY_SECONDS = { ArrowLeft: -60, ArrowDown: -60, ArrowRight: 60, ArrowUp: 60, PageDown: -HOUR, PageUp: HOUR };
const MARK_PX = 30; // alerts that are closer share a mark

export class TimeBar {
  #present = null;
  #timer = null;
  #isDragged = false;
  #day = "";
  #askedAt = 0;

  constructor() {
    const [slider, moment] = [byId("slider"), byId("moment")];
    byId("live").addEventListener("click", () => this.goTo(null));
    for (const button of document.querySelectorAll("[data-hours]")) {
      const hours = Number(button.getAttribute("data-hours"));
      button.addEventListener("click", () => this.goTo(hours % 24 ? this.#shown() + hours * HOUR : daysOn(this.#shown(), hours / 24)));
    }
    addEventListener("popstate", () => this.pause());
    byId("run").addEventListener("click", () => (this.#timer ? this.pause() : this.#play()));
    // A year is typed digit by digit, and must not be taken for the future halfway.
    moment.addEventListener("input", () => secondsOf(moment.value) > 0 && this.goTo(secondsOf(moment.value)));
    slider.addEventListener("input", () => this.goTo(Number(slider.value)));
    slider.addEventListener("pointerdown", () => (this.#isDragged = true));
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (this.#isDragged = false));
    slider.addEventListener("keydown", (event) => {
      if (!(event.key in KEY_SECONDS)) return;
      event.preventDefault();
      this.goTo(this.#shown() + KEY_SECONDS[event.key]);
    });
  }

  #shown() {
    return readAddress().at ?? this.#present ?? Date.now() / 1000;
  }

  // Leaving the present, or coming back to it, is a step that Back undoes.
  goTo(time, others = {}) {
    const at = time === null || time > Math.max(this.#present, Date.now() / 1000) ? null : Math.max(time, 0);
    const isStep = (at === null) !== (readAddress().at === null);
    (isStep ? go : change)({ ...others, at });
  }

  #play() {
    setText(byId("run"), "Pause");
    this.#timer = setInterval(() => {
      const { at } = readAddress();
      if (at === null || this.#isDragged || document.hidden) return;
      const next = at + (byId("speed").value * TICK_MS) / 1000;
      this.goTo(at <= this.#present && next > this.#present ? null : next);
    }, TICK_MS);
  }

  pause() {
    clearInterval(this.#timer);
    this.#timer = null;
    setText(byId("run"), "Play");
  }

  show(present, hasPast) {
    this.#present = present;
    byId("time").hidden = !hasPast && readAddress().at === null;
  }

  draw() {
    const shown = this.#shown();
    const isLive = readAddress().at === null;
    if (isLive) this.pause();
    const [start, end] = dayOf(shown);
    byId("live").ariaPressed = String(isLive);
    for (const control of byId("time").querySelectorAll(".onwards")) control.disabled = isLive;
    if (!this.#isDragged) Object.assign(byId("slider"), { min: start, max: end - 1, value: Math.floor(shown) });
    byId("slider").ariaValueText = `${isoOf(shown)} ${zoneName(shown)}`;
    if (document.activeElement !== byId("moment")) byId("moment").value = isoOf(shown);
    if (!byId("time").hidden && (this.#day !== `${start}-${end}` || Date.now() - this.#askedAt > DAY_AGAIN_MS)) this.#showDay(start, end);
  }

  async #showDay(start, end) {
    const day = `${start}-${end}`;
    const place = (node, time) => {
      node.style.left = `${(100 * (time - start)) / (end - start)}%`;
      return node;
    };
    if (day !== this.#day) {
      const hours = Array.from({ length: Math.ceil((end - start) / HOUR) }, (_, hour) => start + hour * HOUR);
      const ticks = hours.filter((time) => Number(timeOf(time, 13)) % 3 === 0 && time > start);
      byId("hours").replaceChildren(...ticks.map((time) => place(html("span", {}, timeOf(time, 16)), time)));
      for (const id of ["traffic", "marks"]) byId(id).replaceChildren();
    }
    [this.#day, this.#askedAt] = [day, Date.now()];
    const found = await get(`past/timeline?day=${day}`).catch(() => null);
    if (!found || day !== this.#day) return;
    const most = Math.max(...found.aircraft, 1);
    byId("traffic").setAttribute("viewBox", `0 0 ${found.aircraft.length} ${most}`);
    const bars = found.aircraft.map((count, i) => (count ? `M${i} ${most}v${-Math.max(count, most / 8)}h1V${most}z` : ""));
    byId("traffic").replaceChildren(svg("path", { d: bars.join("") }));
    showMessage(byId("more-marks"), found.truncated && `Only the first ${found.alerts.length} alerts are marked.`);
    if (byId("marks").contains(document.activeElement)) return;
    const [groups, apart] = [[], (MARK_PX * (end - start)) / (byId("day").clientWidth || 300)];
    for (const alert of found.alerts) {
      if (groups.length && alert[0] - groups.at(-1)[0][0] < apart) groups.at(-1).push(alert);
      else groups.push([alert]);
    }
    byId("marks").replaceChildren(...groups.map((group) => place(this.#mark(group), group[0][0])));
  }

  // Each press goes to the next of its alerts.
  #mark(group) {
    const title = group.map(([time, , name, , kind]) => `${timeOf(time)} ${name}: ${kind}`).join("\n");
    const button = html("button", { type: "button", title, "aria-label": title }, "▼", html("small", {}, group.length > 1 ? String(group.length) : ""));
    button.addEventListener("click", () => {
      const { at } = readAddress();
      const [time, icao] = group.find(([time]) => at !== null && Math.ceil(time) > at) ?? group[0];
      this.goTo(Math.ceil(time), { icao });
    });
    return button;
  }
}
