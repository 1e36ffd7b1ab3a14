// The sortable list. Rows are kept and updated in place, so focus stays put.

import { UNKNOWN, byId, duration, html, nameOf, number, setText, showMessage, trend } from "./dom.js";
import { convert, unitOf } from "./units.js";

const shown = (key, unit) => (a) => number(convert(a[key], unit));
const numeric = (name, title, key, text) => ({ name: `${name} number`, title, text, value: (a) => a[key] });
const wordy = (name, title, value) => ({ name, title, value, text: (a) => value(a) ?? UNKNOWN });

const COLUMNS = [
  wordy("callsign", "Callsign", nameOf),
  numeric("altitude", "Altitude", "altitude_ft", (a) => (a.on_ground ? "ground" : `${trend(a)} ${shown("altitude_ft", "ft")(a)}`)),
  numeric("selected", "Selected", "selected_ft", shown("selected_ft", "ft")),
  numeric("level-off", "Level", "level_off_s", (a) => duration(a.level_off_s)),
  numeric("speed", unitOf("kt"), "ground_speed_kt", shown("ground_speed_kt", "kt")),
  numeric("distance", unitOf("NM"), "distance_nm", shown("distance_nm", "NM")),
  wordy("squawk", "Squawk", (a) => a.squawk),
  wordy("type", "Type", (a) => a.type),
  wordy("modes", "Modes", (a) => a.alert ?? (a.modes === "-" ? null : a.modes)),
];

export class AircraftList {
  #rows = new Map();
  #sorted = COLUMNS[0];
  #direction = 1;
  #shown = null;

  constructor(choose) {
    for (const column of COLUMNS) {
      const button = html("button", { type: "button" }, column.title);
      button.addEventListener("click", () => this.#sortBy(column));
      byId("columns").append(html("th", { class: column.name, scope: "col" }, button));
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
      if (event.key !== "/" || event.target === byId("search")) return;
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
    this.#arrange(new Map(aircraft.map((a) => [a.icao, this.#row(a, a.icao === chosen, a === tabStop)])));
    COLUMNS.forEach((column, index) => {
      byId("columns").children[index].ariaSort = column !== this.#sorted ? null : this.#direction > 0 ? "ascending" : "descending";
    });
    setText(byId("count"), aircraft.length < state.aircraft.length ? `${aircraft.length} of ${state.aircraft.length}` : `${aircraft.length}`);
    const quiet = state.state === "finished" ? "No aircraft at the end of this replay." : "No aircraft yet. Listening…";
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
    const [x, y] = [this.#sorted.value(a), this.#sorted.value(b)];
    if (x === y) return a.icao < b.icao ? -1 : 1;
    if (x === null || y === null) return x === null ? 1 : -1;
    return x < y ? -this.#direction : this.#direction;
  }

  #row(aircraft, isChosen, isTabStop) {
    const row = this.#rows.get(aircraft.icao) ?? html("tr", { "data-icao": aircraft.icao }, ...COLUMNS.map((c) => html("td", { class: c.name })));
    for (const [index, column] of COLUMNS.entries()) setText(row.children[index], column.text(aircraft));
    row.classList.toggle("alert", aircraft.alert !== null);
    row.classList.toggle("by-reply", aircraft.layout === "Comm-B");
    row.classList.toggle("by-mlat", aircraft.origin === "mlat");
    row.firstChild.dataset.gnss = aircraft.gnss ?? "";
    row.ariaCurrent = isChosen ? "true" : null;
    row.tabIndex = isTabStop ? 0 : -1;
    return row;
  }

  #arrange(rows) {
    const body = byId("rows");
    const focused = body.contains(document.activeElement) ? /** @type {HTMLElement} */ (document.activeElement) : null;
    for (const [icao, row] of this.#rows) if (!rows.has(icao)) row.remove();
    let place = body.firstChild;
    for (const row of rows.values()) {
      if (row === place) place = place.nextSibling;
      else body.insertBefore(row, place);
    }
    focused?.focus({ preventScroll: true });
    this.#rows = rows;
  }
}
