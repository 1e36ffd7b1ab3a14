// The search box and the filter buttons. An aircraft must pass all that are on.

import { byId, html, setText, trend } from "./dom.js";

const FILTERS = {
  alert: ["Alerts", (a) => a.alert !== null],
  changing: ["Changing level", (a) => trend(a) !== "" && !a.on_ground],
  event: ["Has an event", (a) => a.has_event || a.alert !== null],
  intent: ["With intent", (a) => a.selected_ft !== null],
  gnss: ["Poor GNSS", (a) => (a.gnss ?? "good") !== "good"],
  mlat: ["MLAT", (a) => a.origin === "mlat"],
};

export class Filters {
  #buttons = new Map();

  constructor(changed, entered) {
    for (const [name, [title]] of Object.entries(FILTERS)) {
      const button = html("button", { type: "button", "aria-pressed": "false" }, title);
      button.addEventListener("click", () => {
        button.ariaPressed = button.ariaPressed !== "true";
        changed();
      });
      this.#buttons.set(name, button);
      byId("filters").append(button);
    }
    byId("search").addEventListener("input", changed);
    byId("search").addEventListener("keydown", ({ key }) => key === "Enter" && entered());
  }

  show(aircraft) {
    const [button, count] = [this.#buttons.get("alert"), aircraft.filter((a) => a.alert !== null).length];
    setText(button, count ? `Alerts: ${count}` : "Alerts");
    button.classList.toggle("has-some", count > 0);
  }

  #names() {
    return [...this.#buttons].filter(([, button]) => button.ariaPressed === "true").map(([name]) => name);
  }

  // For the address bar, and back from it.
  words() {
    const q = byId("search").value.trim();
    return [...this.#names(), ...(q ? [new URLSearchParams({ q })] : [])];
  }

  set(words) {
    for (const [name, button] of this.#buttons) button.ariaPressed = words.includes(name);
    byId("search").value = new URLSearchParams(words.join("&")).get("q") ?? "";
  }

  test() {
    const [wanted, tests] = [byId("search").value.trim().toLowerCase(), this.#names().map((name) => FILTERS[name][1])];
    const text = (a) =>
      [a.callsign, a.icao, a.squawk, a.registration, a.type, a.operator, a.modes, a.layout, ...a.alerts.map(({ label }) => label)].join(" ").toLowerCase();
    return (a) => tests.every((test) => test(a)) && (!wanted || text(a).includes(wanted));
  }
}
