// The event log, newest first.

import { byId, html } from "./dom.js";
import { inUnits } from "./units.js";

export class EventLog {
  #count = 0;
  #choose;

  constructor(choose) {
    this.#choose = choose;
  }

  show({ events, event_count: count }) {
    const list = byId("events");
    if (count < this.#count) {
      list.replaceChildren(); // the receiver was restarted
      this.#count = 0;
    }
    for (const event of events.slice(Math.max(events.length - (count - this.#count), 0))) {
      const parts = [html("time", {}, event.clock), html("b", {}, event.name), html("span", {}, inUnits(event.text))];
      const button = html("button", { type: "button", class: event.alert ? "alert" : "" }, ...parts);
      button.addEventListener("click", () => this.#choose(event.icao));
      list.prepend(html("li", {}, button));
    }
    while (list.children.length > events.length) list.lastChild.remove();
    this.#count = count;
    byId("log-empty").hidden = events.length > 0;
  }
}
