// The search box and the filter buttons. An aircraft must pass all that are on.

import { readAddress } from "./address.js";
import { byId, html, setText, trend } from "./dom.js";

/** @type {Record<string, [string, (aircraft: any) => boolean]>} */
const FILTERS = {
  alert: ["Alerts", (a) => a.alert !== null],
  changing: ["Changing level", (a) => trend(a) !== "" && !a.on_ground],
  event: ["Has an event", (a) => a.has_event || a.alert !== null],
  intent: ["With intent", (a) => a.selected_ft !== null],
  gnss: ["Poor GNSS", (a) => (a.gnss ?? "good") !== "good"],
  mlat: ["MLAT", (a) => a.origin === "mlat"],
  uat: ["UAT", (a) => a.origin_name === "UAT"],
};

// So that "KLM 1302" finds KLM1302, and "hbzzz" finds HB-ZZZ.
const plain = (text) => text.toLowerCase().replace(/[\s-]/g, "");
const namesOf = (a) => [a.callsign, a.icao, a.registration].filter(Boolean).map(plain);

function wordsOf(a) {
  const gnss = a.gnss && a.gnss !== "good" && `GNSS ${a.gnss}`;
  const alerts = a.alerts.flatMap(({ label, name, text }) => [label, name, text]);
  const others = [
    a.squawk && `squawk ${a.squawk}`,
    a.alert && "alert",
    a.type,
    a.operator,
    a.modes,
    a.layout,
    a.origin_name,
    a.on_ground && "ground",
    gnss,
    ...alerts,
  ];
  return [...namesOf(a), ...others.filter(Boolean).map(plain)];
}

export function matches(aircraft, { filters, search }) {
  const passes = Object.entries(FILTERS).every(([name, [, test]]) => !filters.includes(name) || test(aircraft));
  return passes && (!search || wordsOf(aircraft).some((word) => word.includes(plain(search))));
}

// The one with that very name, or else one whose name begins so, or else the first.
export function bestMatch(aircraft, search) {
  const wanted = plain(search);
  const named = (test) => aircraft.find((each) => namesOf(each).some(test));
  return named((name) => name === wanted) ?? named((name) => name.startsWith(wanted)) ?? aircraft[0];
}

export function startFilters(filter, entered) {
  for (const [name, [title]] of Object.entries(FILTERS)) {
    const button = html("button", { type: "button", value: name }, title);
    button.addEventListener("click", () => {
      const { filters } = readAddress();
      filter({ filters: filters.includes(name) ? filters.filter((each) => each !== name) : [...filters, name] });
    });
    byId("filters").append(button);
  }
  byId("search").addEventListener("input", () => filter({ search: byId("search").value.trim() }));
  byId("search").addEventListener("keydown", ({ key }) => key === "Enter" && entered());
}

export function showFilters({ filters, search }, aircraft) {
  for (const button of byId("filters").children) button.ariaPressed = String(filters.includes(button.value));
  if (byId("search").value.trim() !== search) byId("search").value = search;
  const alerts = byId("filters").firstElementChild;
  const count = aircraft.filter((a) => a.alert !== null).length;
  setText(alerts, count ? `Alerts: ${count}` : "Alerts");
  alerts.classList.toggle("has-some", count > 0);
}
