// Draws what the address asks for: fetches the sky, now or at its moment, and hands it to the views.

import { CLOSED, change, followAddress, go, mapLink, readAddress, sheetLink } from "./address.js";
import { showAloft } from "./aloft.js";
import { dateOf } from "./clock.js";
import { showDetail } from "./detail.js";
import { byId } from "./dom.js";
import { EventLog } from "./events.js";
import { bestMatch, matches, showFilters, startFilters } from "./filters.js";
import { AircraftList } from "./list.js";
import { TrafficMap } from "./map.js";
import { showSheet } from "./sheets.js";
import { get, showShell, startShell } from "./shell.js";
import { showStatus } from "./status.js";
import { TimeBar } from "./timebar.js";

const REFRESH_MS = 1000;
const LONGEST_FLIGHT_SECONDS = 6 * 3600; // for which one station can hear it
const NOTHING = { state: "unknown", aircraft: [], events: [], aloft: [], losses: [], antenna: null };

// The station's latest answer. `question` is what it was asked.
let answer = { question: null, at: null, sky: null, detail: null, isFlying: false, problem: "", answeredAt: 0 };
let isAsking = false;
let broughtIntoView = null;

const list = new AircraftList(choose);
const map = new TrafficMap(choose);
const log = new EventLog(choose);
const time = new TimeBar();

// Opening the panel is a step that Back undoes.
function choose(icao) {
  const isOpen = ![null, CLOSED].includes(readAddress().icao);
  broughtIntoView = null;
  (isOpen ? change : go)({ icao });
}

// The panel does not keep an aircraft that the list has lost.
function filter(changes) {
  const address = { ...readAddress(), ...changes };
  const chosen = answer.sky?.aircraft.find((each) => each.icao === address.icao);
  change({ ...changes, icao: chosen && !matches(chosen, address) ? null : address.icao });
}

// Until someone chooses or closes one, it is the aircraft with intent that has been heard longest.
function chosenIn(sky, address) {
  if (address.icao) return address.icao === CLOSED ? null : address.icao;
  const began = ({ flight_id: id, icao }) => `${id?.slice(icao.length)} ${icao}`;
  const withIntent = sky.aircraft.filter((each) => each.selected_ft !== null && matches(each, address));
  return withIntent.sort((a, b) => (began(a) < began(b) ? -1 : 1))[0]?.icao ?? null;
}

function drawSky(address) {
  const { sky, isFlying } = answer;
  const chosen = chosenIn(sky, address);
  const isPicked = chosen !== null && chosen === address.icao;
  const aircraft = sky.aircraft.find((each) => each.icao === chosen);
  const detail = answer.detail?.icao === chosen ? answer.detail : null;
  const matching = sky.aircraft.filter((each) => matches(each, address));
  document.body.classList.toggle("has-chosen", isPicked);
  showDetail(chosen, aircraft, detail, sky);
  Object.assign(byId("to-now"), { hidden: !detail || !isFlying, href: mapLink(chosen, null) });
  list.show(sky, matching, chosen, address.sort);
  log.show(sky);
  showAloft(sky.aloft);
  byId("nearest").hidden = !sky.nearest;
  if (sky.nearest) {
    byId("nearest").href = mapLink(null, sky.nearest);
    byId("nearest").textContent = `Go to the nearest traffic, ${dateOf(sky.nearest, 16)}`;
  }
  if (!map.isHeld) map.show(sky, matching, chosen, detail, isPicked);
  if (aircraft && broughtIntoView !== chosen) {
    map.bringIntoView(aircraft);
    broughtIntoView = chosen;
  }
}

function draw() {
  const address = readAddress();
  document.body.ariaBusy = String(!isAnswered(address));
  showShell(address);
  showStatus(answer, address.at);
  byId("sky").hidden = address.sheet !== null;
  showSheet(address);
  if (address.sheet) return time.pause();
  byId("to-map").href = mapLink(address.icao, address.at, address);
  byId("to-days").href = sheetLink("days", address.at === null ? {} : { day: Math.floor(address.at) });
  time.draw();
  showFilters(address, answer.sky?.aircraft ?? []);
  if (answer.sky) drawSky(address);
}

const secondOf = ({ at }) => (at === null ? null : Math.floor(at));

function questionOf(address, sky) {
  return `${address.wantsLatest ? "latest" : secondOf(address)} ${sky && !address.sheet ? chosenIn(sky, address) : null}`;
}

const isAnswered = (address) => answer.question === questionOf(address, answer.sky);

async function ask(address) {
  const at = secondOf(address);
  const [folder, query] = at === null ? ["", ""] : ["past/", `?at=${at}`];
  const answeredAt = Date.now();
  const sky = await get(`${folder}state${query}`);
  const chosen = address.sheet ? null : chosenIn(sky, address);
  const detail = chosen && (await get(`${folder}aircraft/${chosen}${query}`));
  const mayBeFlying = chosen && at !== null && sky.present - at < LONGEST_FLIGHT_SECONDS;
  const isFlying = Boolean(mayBeFlying) && "ahead" in (await get(`aircraft/${chosen}`));
  answer = { question: questionOf(address, sky), at, sky, detail, isFlying, problem: "", answeredAt };
  time.show(sky.present ?? sky.timestamp, sky.has_past ?? true);
  if (readAddress().wantsLatest) change({ at: sky.nearest ?? at });
}

function fail(address, error) {
  const keepsSky = address.at === null && answer.sky?.state !== "past";
  const sky = keepsSky ? answer.sky : NOTHING;
  answer = { ...answer, question: questionOf(address, sky), sky, problem: error.message };
  if (keepsSky) return;
  time.pause();
  time.show(null, true);
}

// One request at a time, and then one more if the question has changed.
async function refresh() {
  if (isAsking) return;
  isAsking = true;
  try {
    do {
      const address = readAddress();
      await ask(address).catch((error) => fail(address, error));
      if (readAddress().sheet) showStatus(answer, null);
      else draw();
    } while (!isAnswered(readAddress()));
  } finally {
    isAsking = false;
    document.body.ariaBusy = "false";
  }
}

function tick() {
  const { at } = readAddress();
  showStatus(answer, at);
  if (!document.hidden && (at === null || answer.problem)) refresh();
}

const close = () => readAddress().sheet || change({ icao: CLOSED });
document.addEventListener("visibilitychange", tick);
byId("close").addEventListener("click", close);
addEventListener("keydown", ({ key }) => key === "Escape" && close());
byId("aloft").open = matchMedia("(width >= 1200px)").matches;
byId("key").open = matchMedia("(width >= 800px) and (height >= 600px)").matches;
startShell(draw);
startFilters(filter, () => {
  const found = bestMatch(list.shown, readAddress().search);
  if (found) choose(found.icao);
});
followAddress(() => {
  draw();
  if (!isAnswered(readAddress())) refresh();
});
setInterval(tick, REFRESH_MS);
