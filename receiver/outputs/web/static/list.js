// The sortable list. Rows are kept and updated in place, so focus stays put.

import { UNKNOWN, arrange, byId, duration, html, nameOf, number, setText, showMessage, trend } from "./dom.js";
import { convert, unitOf } from "./units.js";

const shown = (key, unit) => (a) => number(convert(a[key], unit));
const numeric = (name, title, key, unit, text = shown(key, unit)) => ({ name: `${name} number`, title, unit, text, value: (a) => a[key] });
const wordy = (name, title, value) => ({ name, title, unit: "", value, text: (a) => value(a) ?? UNKNOWN });
const isPhone = matchMedia("(width < 800px)");

const COLUMNS = [
  wordy("callsign", "Callsign", nameOf),
  numeric("altitude", "Altitude", "altitude_ft", "ft", (a) => (a.on_ground ? "ground" : `${trend(a)} ${shown("altitude_ft", "ft")(a)}`)),
  numeric("selected", "Selected", "selected_ft", "ft"),
  numeric("level-off", "Level in", "level_off_s", "min:s", (a) => duration(a.level_off_s)),
  numeric("speed", "Speed", "ground_speed_kt", "kt"),
  numeric("distance", "Away", "distance_nm", "NM"),
  wordy("squawk", "Squawk", (a) => a.squawk),
  wordy("type", "Type", (a) => a.type),
  wordy("modes", "Modes", (a) => (a.modes === "-" ? null : a.modes)),
];

export class AircraftList {
  #rows = new Map();
  #sorted = COLUMNS[0];
  #direction = 1;
  #shown = null;
  first = null; // the address in the top row

  constructor(choose) {
    for (const column of COLUMNS) {
      const button = html("button", { type: "button" }, column.title);
      button.addEventListener("click", () => this.#sortBy(column));
      byId("columns").append(html("th", { class: column.name, scope: "col" }, button, html("small")));
    }
    byId("rows").addEventListener("click", ({ target }) => choose(target.closest("tr").dataset.icao));
    byId("rows").addEventListener("keydown", (event) => {
      const row = event.target;
      const next = {
        ArrowDown: row.nextSibling,
        ArrowUp: row.previousSibling,
        Home: row.parentNode.firstChild,
        End: row.parentNode.lastChild,
        Enter: row,
        " ": row,
      }[event.key];
      if (!next) return;
      event.preventDefault();
      choose(next.dataset.icao);
      next.focus();
    });
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target instanceof HTMLInputElement || byId("sky").hidden) return;
      event.preventDefault();
      byId("search").focus();
    });
  }

  show(state, matching, chosen) {
    this.#shown = [state, matching, chosen];
    const aircraft = matching.toSorted((a, b) => this.#compare(a, b));
    byId("list").classList.toggle(
      "has-types",
      state.aircraft.some((a) => a.type),
    );
    byId("list").classList.toggle("has-antenna", state.antenna !== null);
    const tabStop = aircraft.find((a) => a.icao === chosen) ?? aircraft[0];
    this.#rows = new Map(aircraft.map((a) => [a.icao, this.#row(a, a.icao === chosen, a === tabStop)]));
    arrange(byId("rows"), [...this.#rows.values()]);
    this.first = aircraft[0]?.icao ?? null;
    COLUMNS.forEach((column, index) => {
      setText(byId("columns").children[index].lastChild, unitOf(column.unit));
      byId("columns").children[index].ariaSort = column !== this.#sorted ? null : this.#direction > 0 ? "ascending" : "descending";
    });
    setText(byId("count"), aircraft.length < state.aircraft.length ? `${aircraft.length} of ${state.aircraft.length}` : `${aircraft.length}`);
    const quiet =
      { finished: "No aircraft at the end of this replay.", past: "No aircraft are stored for this time.", unknown: "" }[state.state] ??
      "No aircraft yet. Listening…";
    showMessage(byId("list-empty"), aircraft.length ? "" : state.aircraft.length ? "No aircraft match." : quiet);
  }

  #redraw() {
    if (this.#shown) this.show(...this.#shown);
  }

  #sortBy(column) {
    this.#direction = column === this.#sorted ? -this.#direction : 1;
    this.#sorted = column;
    this.#redraw();
  }

  // Unknown values go last in either direction.
  #compare(a, b) {
    if (isPhone.matches && !a.alert !== !b.alert) return a.alert ? -1 : 1;
    const [x, y] = [this.#sorted.value(a), this.#sorted.value(b)];
    if (x === y) return a.icao < b.icao ? -1 : 1;
    if (x === null || y === null) return x === null ? 1 : -1;
    return x < y ? -this.#direction : this.#direction;
  }

  #row(aircraft, isChosen, isTabStop) {
    const row = this.#rows.get(aircraft.icao) ?? html("tr", { "data-icao": aircraft.icao }, ...COLUMNS.map((c) => html("td", { class: c.name })));
    for (const [index, column] of COLUMNS.entries()) if (index) setText(row.children[index], column.text(aircraft));
    const labels = aircraft.alerts.map(({ label }) => label);
    if (row.firstChild.textContent !== nameOf(aircraft) + labels.join("")) {
      row.firstChild.replaceChildren(nameOf(aircraft), ...labels.map((label) => html("span", { class: "tag" }, label)));
    }
    row.classList.toggle("alert", aircraft.alert !== null);
    row.classList.toggle("by-reply", aircraft.layout === "Comm-B");
    row.classList.toggle("by-mlat", aircraft.origin === "mlat");
    row.firstChild.dataset.gnss = aircraft.gnss ?? "";
    row.ariaCurrent = isChosen ? "true" : null;
    row.tabIndex = isTabStop ? 0 : -1;
    return row;
  }
}
