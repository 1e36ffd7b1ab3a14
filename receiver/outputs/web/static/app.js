// Fetches the receiver's state once a second, and hands it to the views.

import { showAloft } from "./aloft.js";
import { showDetail } from "./detail.js";
import { byId, pair, setText } from "./dom.js";
import { EventLog } from "./events.js";
import { Filters } from "./filters.js";
import { AircraftList } from "./list.js";
import { TrafficMap } from "./map.js";
import { get, startShell } from "./shell.js";

const REFRESH_MS = 1000;
const STATUS = { receiving: "Receiving", quiet: "No frames are coming in", reconnecting: "Source lost, reconnecting", finished: "Replay finished" };

let state = null;
let detail = null;
let chosen = null;
let mayChoose = true; // until someone has chosen or closed one, an aircraft with intent is shown

const list = new AircraftList(choose);
const map = new TrafficMap(choose);
const log = new EventLog(choose);
const filters = new Filters(() => {
  writeAddress();
  draw();
});

function showStatus(name, text) {
  document.body.dataset.state = name;
  setText(byId("status"), text);
}

function draw() {
  if (!state) return;
  const [matching, known] = [state.aircraft.filter(filters.test()), detail?.icao === chosen ? detail : null];
  document.body.classList.toggle("has-chosen", chosen !== null && !mayChoose);
  showDetail(
    chosen,
    state.aircraft.find((each) => each.icao === chosen),
    known,
  );
  list.show(state, matching, chosen);
  log.show(state);
  showAloft(state.aloft);
  map.show(state, matching, chosen, known);
}

// The address is #ADDRESS, and then the filters as &name.
function writeAddress() {
  const hash = [mayChoose ? "" : (chosen ?? ""), ...filters.words()].join("&");
  history.replaceState(null, "", hash ? `#${hash}` : location.pathname + location.search);
}

function readAddress() {
  const [first, ...words] = location.hash.slice(1).split("&");
  chosen = first.toLowerCase().match(/^~?[0-9a-f]{6}$/)?.[0] ?? null;
  mayChoose = chosen === null;
  filters.set(words);
  draw();
}

async function choose(icao) {
  [chosen, mayChoose] = [icao, false];
  writeAddress();
  draw();
  if (!icao) return;
  map.bringIntoView(state.aircraft.find((each) => each.icao === icao));
  detail = await get(`aircraft/${icao}`).catch(() => detail);
  draw();
}

async function refresh() {
  try {
    state = await get("state");
    if (mayChoose && !state.aircraft.some((each) => each.icao === chosen)) {
      const withIntent = state.aircraft.filter((each) => each.selected_ft !== null);
      chosen = (withIntent.find((each) => each.level_off_s !== null) ?? withIntent[0])?.icao ?? null;
    }
    if (chosen) detail = await get(`aircraft/${chosen}`);
  } catch {
    showStatus("lost", "Connection lost. Trying again…");
    return;
  }
  showStatus(state.state, [STATUS[state.state], state.source].filter(Boolean).join(" · "));
  const pressure = state.pressure_hpa === null ? "not known yet" : `${Math.round(state.pressure_hpa)} hPa`;
  const facts = [["local pressure", pressure], ...Object.entries(state.health)];
  byId("health").replaceChildren(...facts.map((fact) => pair(...fact)));
  if (!map.isHeld) draw();
}

async function keepRefreshing() {
  try {
    if (!document.hidden && !map.isHeld) await refresh();
  } finally {
    setTimeout(keepRefreshing, REFRESH_MS);
  }
}

addEventListener("hashchange", readAddress);
byId("close").addEventListener("click", () => choose(null));
addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
byId("aloft").open = matchMedia("(width >= 1200px)").matches;
readAddress();
startShell(draw);
keepRefreshing();
