// Fetches the sky, as it is now or as it was at the time bar's moment, and hands it to the views.

import { mapLink, readAddress } from "./address.js";
import { showAloft } from "./aloft.js";
import { dateOf, zoneName } from "./clock.js";
import { showDetail } from "./detail.js";
import { byId, html, pair, setText } from "./dom.js";
import { EventLog } from "./events.js";
import { Filters } from "./filters.js";
import { AircraftList } from "./list.js";
import { TrafficMap } from "./map.js";
import { drawSheet, openSheet } from "./sheets.js";
import { get, startShell } from "./shell.js";
import { TimeBar } from "./timebar.js";

const [REFRESH_MS, STALE_MS, ADDRESS_MS] = [1000, 4000, 400];
const STATUS = {
  receiving: "Receiving",
  quiet: "No frames are coming in",
  deaf: "Deaf: no frames are coming in, and there should be some",
  stalled: "The source is quiet. This is the last that it gave",
  reconnecting: "Source lost, reconnecting",
  finished: "Replay finished",
};
const NOTHING = { state: "unknown", aircraft: [], events: [], aloft: [], losses: [], antenna: null };

let state = null;
let detail = null;
let chosen = null;
let mayChoose = true; // until someone has chosen or closed one, an aircraft with intent is shown
let [problem, answeredAt, shownAt] = ["", 0, undefined];
let [isAsking, isOutdated, wantsLatest, wantsView] = [false, false, false, false];
let [sheet, addressTimer] = [null, null];

const list = new AircraftList(choose);
const map = new TrafficMap(choose);
const log = new EventLog(choose);
const time = new TimeBar(moved, (icao, at) => {
  time.goTo(at);
  choose(icao);
});
const filters = new Filters(
  () => {
    writeAddress();
    draw();
  },
  () => list.first && choose(list.first),
);

// What is drawn passes for the present only while answers keep coming. Sleep stops them too.
function showStatus() {
  const isLive = time.at === null;
  const isStale = isLive && (state?.state === "past" || Date.now() - answeredAt > STALE_MS);
  let [name, text] = [state?.state, STATUS[state?.state]];
  if (problem) [name, text] = ["lost", isLive ? "Connection lost. Trying again…" : problem];
  else if (!state || isStale) [name, text] = ["waiting", "Connecting…"];
  else if (!isLive) [name, text] = ["past", `Past: ${dateOf(shownAt ?? time.at)} ${zoneName(shownAt ?? time.at)}`];
  document.body.dataset.state = name;
  setText(byId("state"), text);
  setText(byId("source"), name in STATUS && state.source ? ` · ${state.source}` : "");
  const pressure = (state?.pressure_hpa ?? null) === null ? "not known yet" : `${Math.round(state.pressure_hpa)} hPa`;
  const facts = name in STATUS ? [["local pressure", pressure], ...Object.entries(state.health)] : [];
  byId("health").replaceChildren(...facts.map((fact) => pair(...fact)));
  showReceivers(name in STATUS ? (state.receivers ?? []) : []);
}

function showReceivers(receivers) {
  const [summary, heard] = [byId("receivers").firstElementChild, receivers.filter(([, isHeard]) => isHeard).length];
  byId("receivers").hidden = !receivers.length;
  setText(summary, `${heard} of ${receivers.length} receivers heard`);
  summary.classList.toggle("warn", heard < receivers.length);
  const line = ([words, isHeard]) => html("p", { class: isHeard ? "" : "warn" }, words);
  byId("each-receiver").replaceChildren(...receivers.map(line));
}

function draw() {
  showStatus();
  if (sheet) return drawSheet();
  time.draw();
  if (!state) return;
  const [matching, known] = [state.aircraft.filter(filters.test()), detail?.icao === chosen ? detail : null];
  const aircraft = state.aircraft.find((each) => each.icao === chosen);
  document.body.classList.toggle("has-chosen", chosen !== null && !mayChoose);
  filters.show(state.aircraft);
  showDetail(chosen, aircraft, known, state);
  list.show(state, matching, chosen);
  log.show(state);
  showAloft(state.aloft);
  byId("nearest").hidden = !state.nearest;
  if (state.nearest)
    Object.assign(byId("nearest"), { href: mapLink(null, state.nearest), textContent: `Go to the nearest traffic, ${dateOf(state.nearest, 16)}` });
  if (!map.isHeld) map.show(state, matching, chosen, known, !mayChoose);
  if (wantsView && aircraft) map.bringIntoView(aircraft);
  wantsView &&= !aircraft;
}

function writeAddress() {
  clearTimeout(addressTimer);
  addressTimer = null;
  const hash = mapLink(mayChoose ? null : chosen, time.at, filters.words());
  byId("to-map").href = hash;
  byId("to-days").href = time.at === null ? "#days" : `#days?day=${Math.floor(time.at)}`;
  if (!sheet)
    history.replaceState(
      null,
      "",
      hash !== "#" || location.pathname.endsWith("/history") ? `${hash}${hash === "#" ? "live" : ""}` : location.pathname + location.search,
    );
}

function followAddress() {
  const address = readAddress();
  sheet = address.sheet;
  byId("sky").hidden = sheet !== null;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.id === `to-${sheet ?? "map"}` ? "page" : null;
  openSheet(sheet, address.query);
  if (sheet) return time.pause();
  [chosen, mayChoose, wantsView, wantsLatest] = [address.icao, address.icao === null, true, address.wantsLatest];
  filters.set(address.words);
  time.at = wantsLatest ? Date.now() / 1000 : address.at;
  if (time.at === null) time.pause();
  writeAddress();
  draw();
  refresh();
}

function choose(icao) {
  [chosen, mayChoose, wantsView] = [icao, false, true];
  writeAddress();
  draw();
  if (icao) refresh();
}

// Browsers limit how often the address may change.
function moved() {
  if (time.at === null && readAddress().at !== null) history.pushState(null, "", location.href); // for Back
  addressTimer ??= setTimeout(writeAddress, ADDRESS_MS);
  showStatus();
  refresh();
}

async function fetchSky(at) {
  const [folder, query] = at === null ? ["", ""] : ["past/", `?at=${at}`];
  const [askedAt, sky] = [Date.now(), await get(`${folder}state${query}`)];
  if (mayChoose && !sky.aircraft.some((each) => each.icao === chosen)) {
    const withIntent = sky.aircraft.filter((each) => each.selected_ft !== null);
    chosen = (withIntent.find((each) => each.level_off_s !== null) ?? withIntent[0])?.icao ?? null;
  }
  const panel = chosen && !sheet ? await get(`${folder}aircraft/${chosen}${query}`) : null;
  [state, detail, shownAt, answeredAt, problem] = [sky, panel, at, askedAt, ""];
  time.show(sky.present ?? sky.timestamp, sky.has_past ?? true);
  if (wantsLatest && sky.nearest) time.goTo(sky.nearest);
  wantsLatest = false;
}

// One request at a time, and then one more if the question has changed.
async function refresh() {
  isOutdated = true;
  if (isAsking) return;
  isAsking = true;
  try {
    while (isOutdated) {
      isOutdated = false;
      const at = time.at;
      await fetchSky(at).catch((error) => {
        problem = error.message;
        if (at === null && state?.state !== "past") return;
        state = NOTHING;
        time.pause();
        time.show(null, true);
      });
      if (sheet) showStatus();
      else draw();
    }
  } finally {
    isAsking = false;
  }
}

function tick() {
  showStatus();
  if (!document.hidden && !isAsking && (time.at === null || problem)) refresh();
}

addEventListener("hashchange", followAddress);
document.addEventListener("visibilitychange", tick);
byId("close").addEventListener("click", () => choose(null));
addEventListener("keydown", ({ key }) => key === "Escape" && !sheet && choose(null));
byId("aloft").open = matchMedia("(width >= 1200px)").matches;
byId("key").open = matchMedia("(width >= 800px) and (height >= 600px)").matches;
startShell(draw);
followAddress();
tick();
setInterval(tick, REFRESH_MS);
