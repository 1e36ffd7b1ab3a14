// Fetches the receiver's state once a second, and hands it to the views.

import { showDetail } from "./detail.js";
import { byId, pair, setText } from "./dom.js";
import { EventLog } from "./events.js";
import { AircraftList } from "./list.js";
import { Radar } from "./radar.js";

const REFRESH_MS = 1000;
const PATIENCE_MS = 5000;
const STATUS = { receiving: "Receiving", reconnecting: "Source lost, reconnecting", finished: "Replay finished" };

let state = null;
let detail = null;
let chosen = location.hash.match(/~?[0-9a-f]{6}/)?.[0] ?? null;

const list = new AircraftList(choose);
const radar = new Radar(choose);
const log = new EventLog(choose);

async function get(path) {
  const response = await fetch(`page/${path}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

function showStatus(name, text) {
  document.body.dataset.state = name;
  setText(byId("status"), text);
}

function draw() {
  if (!state) return;
  list.show(state, chosen);
  radar.show(state, chosen);
  log.show(state);
  showDetail(chosen, state.aircraft.find((each) => each.icao === chosen), detail?.icao === chosen ? detail : null);
}

async function choose(icao, { reveal = false } = {}) {
  chosen = icao;
  history.replaceState(null, "", `#${icao}`);
  draw();
  if (reveal) byId("name").scrollIntoView({ block: matchMedia("(width < 1200px)").matches ? "start" : "nearest" });
  detail = await get(`aircraft/${icao}`).catch(() => detail);
  draw();
}

async function refresh() {
  try {
    state = await get("state");
    chosen ??= state.aircraft.find((each) => each.selected_ft !== null)?.icao ?? null;
    if (chosen) detail = await get(`aircraft/${chosen}`);
  } catch {
    showStatus("lost", "Connection lost. Trying again…");
    return;
  }
  showStatus(state.state, [STATUS[state.state], state.source].filter(Boolean).join(" · "));
  const pressure = state.pressure_hpa === null ? "not known yet" : `${Math.round(state.pressure_hpa)} hPa`;
  const facts = [["local pressure", pressure], ...Object.entries(state.health)];
  byId("health").replaceChildren(...facts.map((fact) => pair(...fact)));
  draw();
}

async function keepRefreshing() {
  try {
    if (!document.hidden) await refresh();
  } finally {
    setTimeout(keepRefreshing, REFRESH_MS);
  }
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

function applyTheme() {
  document.documentElement.dataset.theme = localStorage.getItem("theme") ?? (prefersDark.matches ? "dark" : "light");
  draw();
}

byId("theme").addEventListener("click", () => {
  localStorage.setItem("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  applyTheme();
});
prefersDark.addEventListener("change", applyTheme);
addEventListener("resize", draw);
applyTheme();
keepRefreshing();
