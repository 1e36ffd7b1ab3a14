// The sortable list. Rows are kept and updated in place, so focus stays put.

import { change, readAddress } from "./address.js";
import { UNKNOWN, arrange, byId, duration, html, nameOf, number, setText, showMessage, trend } from "./dom.js";
import { STATUS } from "./status.js";
import { convert, unitOf } from "./units.js";

const shown = (key, unit) => (a) => number(convert(a[key], unit));
const numeric = (name, title, key, unit, text = shown(key, unit)) => ({ id: name, name: `${name} number`, title, unit, text, value: (a) => a[key] });
const wordy = (name, title, value) => ({ id: name, name, title, unit: "", value, text: (a) => value(a) ?? UNKNOWN });
const WHY_EMPTY = {
  finished: "No aircraft at the end of this replay.",
  past: "No aircraft are stored for this time.",
  reconnecting: `No aircraft. ${STATUS.reconnecting}.`,
  deaf: `No aircraft. ${STATUS.deaf}.`,
  unknown: "",
};
const isPhone = matchMedia("(width < 800px)");

const COLUMNS = [
  wordy("callsign", "Callsign", nameOf),
  numeric("altitude", "Altitude", "altitude_ft", "ft", (a) => (a.on_ground ? "ground" : `${trend(a)} ${shown("altitude_ft", "ft")(a)}`)),
  numeric("selected", "Selected", "selected_ft", "ft"),
  numeric("level-off", "Level in", "level_off_s", "min:s", (a) => duration(a.level_off_s)),
  numeric("speed", "Speed", "ground_speed_kt", "kt"),
  numeric("distance", "Distance", "distance_nm", "NM"),
  wordy("squawk", "Squawk", (a) => a.squawk),
  wordy("type", "Type", (a) => a.type),
  wordy("modes", "Modes", (a) => (a.modes === "-" ? null : a.modes)),
];

// In the address, "speed" sorts upwards and "-speed" downwards.
function orderOf(sort) {
  const column = COLUMNS.find(({ id }) => id === sort?.replace(/^-/, "")) ?? COLUMNS[0];
  return /** @type {const} */ ([column, sort?.startsWith("-") ? -1 : 1]);
}

function sortBy(column) {
  const [sorted, direction] = orderOf(readAddress().sort);
  change({ sort: column === sorted && direction > 0 ? `-${column.id}` : column.id });
}

// Unknown values go last in either direction.
function compare(a, b, column, direction) {
  if (isPhone.matches && !a.alert !== !b.alert) return a.alert ? -1 : 1;
  const [x, y] = [column.value(a), column.value(b)];
  if (x === y) return a.icao < b.icao ? -1 : 1;
  if (x === null || y === null) return x === null ? 1 : -1;
  return x < y ? -direction : direction;
}

export class AircraftList {
  #rows = new Map();
  shown = []; // the aircraft, from the top

  constructor(choose) {
    for (const column of COLUMNS) {
      const button = html("button", { type: "button" }, column.title);
      button.addEventListener("click", () => sortBy(column));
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

  show(state, matching, chosen, sort) {
    const [sorted, direction] = orderOf(sort);
    const aircraft = matching.toSorted((a, b) => compare(a, b, sorted, direction));
    byId("list").classList.toggle(
      "has-types",
      state.aircraft.some((a) => a.type),
    );
    byId("list").classList.toggle("has-antenna", state.antenna !== null);
    const tabStop = aircraft.find((a) => a.icao === chosen) ?? aircraft[0];
    this.#rows = new Map(aircraft.map((a) => [a.icao, this.#row(a, a.icao === chosen, a === tabStop)]));
    arrange(byId("rows"), [...this.#rows.values()]);
    this.shown = aircraft;
    COLUMNS.forEach((column, index) => {
      setText(byId("columns").children[index].lastChild, unitOf(column.unit));
      byId("columns").children[index].ariaSort = column !== sorted ? null : direction > 0 ? "ascending" : "descending";
    });
    setText(byId("count"), aircraft.length < state.aircraft.length ? `${aircraft.length} of ${state.aircraft.length}` : `${aircraft.length}`);
    setText(byId("aircraft-tab"), `Aircraft ${byId("count").textContent}`);
    const quiet = WHY_EMPTY[state.state] ?? "No aircraft yet. Listening…";
    showMessage(byId("list-empty"), aircraft.length ? "" : state.aircraft.length ? "No aircraft match." : quiet);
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
    row.firstChild.dataset.origin = aircraft.origin_name ?? "";
    row.firstChild.dataset.gnss = aircraft.gnss ?? "";
    row.ariaCurrent = isChosen ? "true" : null;
    row.tabIndex = isTabStop ? 0 : -1;
    return row;
  }
}
