// The chosen aircraft: its autopilot panel, its chart, and its last frame bit by bit.

import { sheetLink } from "./address.js";
import { drawChart } from "./chart.js";
import { byId, duration, html, nameOf, number, pair, setText, showMessage, threeDigits } from "./dom.js";
import { convert, inUnits, measure, unitOf } from "./units.js";

const LAMPS = ["AP", "VNAV", "LNAV", "ALT", "APP"];
const DO260A_LAMPS = ["V-ACQ", "V-CAP", "H-ACQ", "H-CAP"];

function lamp(name, lit) {
  const state = lit === null ? "unknown" : lit ? "on" : "off";
  return html("li", { class: state, "aria-label": `${name} ${state}` }, lit === null ? `${name} ?` : name);
}

function showPanel(aircraft, detail) {
  byId("windows").replaceChildren(
    pair(aircraft.heading_by || "HDG", aircraft.heading_deg === null ? "---" : `${threeDigits(aircraft.heading_deg)}°`),
    pair(`ALT ${aircraft.selected_by} ${unitOf("ft")}`, aircraft.selected_ft === null ? "-----" : String(Math.round(convert(aircraft.selected_ft, "ft")))),
    pair("BARO hPa", aircraft.baro_hpa === null ? "----" : aircraft.baro.replace(" hPa", "")),
  );
  const isIdle = aircraft.heading_deg !== null && detail?.heading_is_flown === false;
  byId("windows").firstChild.classList.toggle("idle", isIdle);
  if (isIdle) byId("windows").querySelector("dt").append(" not flown");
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

function showFigures(aircraft, detail) {
  const known = (value, text) => (value ?? null) !== null && text(value);
  const figures = {
    Altitude: aircraft.on_ground ? "ground" : known(aircraft.altitude_ft, (feet) => measure(feet, "ft")),
    Climb: known(aircraft.vertical_rate_fpm, (rate) => measure(rate, "ft/min")),
    "Level in": known(aircraft.level_off_s, (seconds) => `${duration(seconds)} min`),
    Speed: known(aircraft.ground_speed_kt, (knots) => measure(knots, "kt")),
    Track: known(aircraft.track_deg, (degrees) => `${threeDigits(degrees)}°`),
    Distance: known(aircraft.distance_nm, (miles) => measure(miles, "NM")),
    Airspeed: known(detail?.ias_kt, (knots) => `${measure(knots, "kt")}${detail.mach ? ` M${detail.mach.toFixed(2).slice(1)}` : ""}`),
    Wind: known(detail?.wind, ([knots, from]) => `${threeDigits(from)}° ${measure(knots, "kt")}`),
    Air: known(detail?.temperature_c, (celsius) => `${number(celsius)} °C`),
    GNSS: aircraft.gnss,
  };
  byId("figures").replaceChildren(
    ...Object.entries(figures)
      .filter(([, text]) => text)
      .map((figure) => pair(...figure)),
  );
}

function showChart(aircraft, detail, zeroName) {
  const { now = 0, time = [], altitude = [], selected = [], ahead = [], predicted = [], margins_ft: margins = [], events = [] } = detail ?? {};
  const to = ahead.at(-1) ?? now;
  const levelsOff = aircraft.level_off_s !== null && now + aircraft.level_off_s <= to;
  const heights = (values) => values.map((feet) => convert(feet, "ft"));
  const edge = (side) => heights(predicted.map((feet, i) => feet + side * margins[i]));
  setText(byId("chart-unit"), unitOf("ft"));
  drawChart(byId("chart"), {
    series: [
      { name: "selected", time: [...time, now, to], values: heights([...selected, ...Array(2).fill(detail?.selected_now ?? null)]), isStepped: true },
      { name: "altitude", time: [...time, now], values: heights([...altitude, predicted[0] ?? null]) },
      { name: "predicted", time: ahead, values: heights(predicted) },
    ],
    band: (predicted[0] ?? null) === null ? null : { time: ahead, low: edge(-1), high: edge(1) },
    from: Math.min(time[0] ?? now, now - 60),
    to,
    zero: now,
    labelOf: (seconds, step) =>
      seconds === 0 ? zeroName : `${seconds < 0 ? "−" : "+"}${step < 60 ? `${Math.abs(seconds)} s` : `${number(Math.abs(seconds) / 60)} min`}`,
    events: events.map((event) => ({ ...event, text: inUnits(event.text) })),
    points: levelsOff ? [[now + aircraft.level_off_s, convert(aircraft.selected_ft, "ft")]] : [],
  });
}

export function showDetail(icao, aircraft, detail, { state, has_past: hasPast = true }) {
  byId("open-flight").hidden = !hasPast || !aircraft?.flight_id;
  byId("open-flight").href = sheetLink("flight", { id: aircraft?.flight_id });
  byId("panel").hidden = !aircraft?.layout;
  byId("bits").hidden = state === "past" || !aircraft?.layout;
  byId("detail").hidden = !icao;
  if (byId("detail").dataset.icao !== icao) byId("detail").scrollTop = 0;
  byId("detail").dataset.icao = icao;
  byId("detail-body").hidden = !aircraft;
  showMessage(byId("detail-empty"), aircraft ? "" : state === "past" ? "Not heard at this time." : "Not heard in the last minute.");
  setText(byId("name"), aircraft ? nameOf(aircraft) : (icao ?? ""));
  if (!aircraft) return;
  const facts = [
    detail?.route,
    aircraft.registration,
    aircraft.type,
    aircraft.operator,
    aircraft.icao,
    aircraft.squawk && `squawk ${aircraft.squawk}`,
    aircraft.origin_name,
    aircraft.layout,
    aircraft.interval_s && `every ${aircraft.interval_s.toFixed(2)} s`,
  ];
  setText(byId("facts"), facts.filter(Boolean).join(" · "));
  showPanel(aircraft, detail);
  showFigures(aircraft, detail);
  byId("alerts").replaceChildren(...aircraft.alerts.map(({ label, text }) => html("li", {}, html("b", {}, label), ` ${inUnits(text)}`)));
  const notes = [detail?.near_miss, detail?.advisory && `TCAS: ${detail.advisory}`, ...aircraft.notes];
  byId("notes").replaceChildren(...notes.filter(Boolean).map((note) => html("li", {}, inUnits(note))));
  showChart(aircraft, detail, state === "past" ? "then" : "now");
  showFrame(detail?.frame);
}
