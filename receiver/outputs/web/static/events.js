// The event log, newest first. Rows are kept while their events are, so focus stays put.

import { timeOf } from "./clock.js";
import { arrange, byId, html, setText, showMessage } from "./dom.js";
import { inUnits } from "./units.js";

export class EventLog {
  #rows = new Map();
  #choose;

  constructor(choose) {
    this.#choose = choose;
    byId("events").addEventListener("keydown", (event) => {
      const row = event.target.closest("li");
      const next = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key];
      if (!next) return;
      event.preventDefault();
      next.firstChild.focus();
    });
  }

  #row(key, event) {
    let row = this.#rows.get(key);
    if (!row) {
      const button = html("button", { type: "button", class: event.alert ? "alert" : "" }, html("time"), html("b", {}, event.name), html("span"));
      button.addEventListener("click", () => this.#choose(event.icao));
      row = html("li", {}, button);
    }
    setText(row.querySelector("time"), event.timestamp === null ? event.clock : timeOf(event.timestamp));
    setText(row.querySelector("span"), inUnits(event.text));
    return row;
  }

  show({ events, event_count: count, state, run }) {
    const keyed = events.toReversed().map((event) => [[run, event.time, event.icao, event.text].join(), event]);
    this.#rows = new Map(keyed.map(([key, event]) => [key, this.#row(key, event)]));
    arrange(byId("events"), [...this.#rows.values()]);
    for (const [index, row] of [...this.#rows.values()].entries()) row.firstChild.tabIndex = index ? -1 : 0;
    const none = state === "past" ? "No events in the hour before." : "No events yet. A new selection appears once it has stopped changing.";
    const some = state === "past" || count > events.length ? `These are the latest ${events.length}. Find has those that are stored.` : "";
    showMessage(byId("log-empty"), events.length ? some : none);
  }
}
