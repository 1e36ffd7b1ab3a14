// The chosen aircraft: its autopilot panel, its chart, and its last frame bit by bit.

import { drawChart } from "./chart.js";
import { byId, html, nameOf, number, pair, setText, showMessage, threeDigits } from "./dom.js";

const LAMPS = ["AP", "VNAV", "LNAV", "ALT", "APP"];
const DO260A_LAMPS = ["V-ACQ", "V-CAP", "H-ACQ", "H-CAP"];

function lamp(name, lit) {
  const state = lit === null ? "unknown" : lit ? "on" : "off";
  return html("li", { class: state, "aria-label": `${name} ${state}` }, lit === null ? `${name} ?` : name);
}

function showPanel(aircraft) {
  byId("windows").replaceChildren(
    pair(aircraft.heading_by || "HDG", aircraft.heading_deg === null ? "---" : threeDigits(aircraft.heading_deg)),
    pair(`ALTITUDE ${aircraft.selected_by}`, String(aircraft.selected_ft ?? "-----")),
    pair("BARO hPa", aircraft.baro_hpa === null ? "----" : aircraft.baro.replace(" hPa", "")),
  );
  const lit = aircraft.modes === "-" ? null : aircraft.modes.split(" ");
  const names = aircraft.layout === "DO-260A" ? DO260A_LAMPS : LAMPS;
  const sent = (name) => lit && !(name === "LNAV" && aircraft.layout !== "DO-260B") && !(name === "AP" && aircraft.layout === "Comm-B");
  byId("lamps").replaceChildren(...names.map((name) => lamp(name, sent(name) ? lit.includes(name) : null)), lamp("TCAS", aircraft.tcas));
}

function showFrame(frame) {
  const hex = frame?.hex ?? "none in the last minute";
  if (byId("hex").textContent === hex) return;
  setText(byId("hex"), hex);
  byId("frame").hidden = !frame;
  const cells = ({ first, last, label, bits, meaning }) => [first === last ? first : `${first}–${last}`, label, bits.length > 14 ? "…" : bits, meaning];
  byId("fields").replaceChildren(...(frame?.rows ?? []).map((row) => html("tr", {}, ...cells(row).map((text) => html("td", {}, text)))));
}

export function showDetail(icao, aircraft, detail) {
  byId("detail-body").hidden = !aircraft;
  const absent = icao ? `${icao} has not been heard for a minute. Choose another aircraft.` : "Choose an aircraft to see its autopilot panel.";
  showMessage(byId("detail-empty"), aircraft ? "" : absent);
  if (!aircraft) return;
  setText(byId("name"), nameOf(aircraft));
  const facts = [
    aircraft.icao,
    aircraft.squawk && `squawk ${aircraft.squawk}`,
    aircraft.ground_speed_kt !== null && `${number(aircraft.ground_speed_kt)} kt`,
    aircraft.layout,
    aircraft.interval_s && `every ${aircraft.interval_s.toFixed(2)} s`,
  ];
  setText(byId("facts"), facts.filter(Boolean).join(" · "));
  showPanel(aircraft);
  byId("notes").replaceChildren(...[aircraft.alert, ...aircraft.notes].filter(Boolean).map((note) => html("li", {}, note)));
  drawChart(byId("chart"), detail);
  showFrame(detail?.frame);
}
