// Plays stored tracks back on the map. The slider covers an hour, and tracks come in stretches.

import { byId, nameOf, setText, showMessage } from "./dom.js";
import { flightLink } from "./find.js";
import { wrap } from "./ground.js";
import { TrafficMap } from "./map.js";
import { get } from "./shell.js";
import { isoOf, secondsOf } from "./utc.js";

const [HOUR, STRETCH] = [3600, 600];
const GAP = 60; // seconds: two points further apart than this are not joined
const LINGER = 10; // seconds for which an aircraft stays after the last point before a gap
const TRAIL = 240;
const TICK_MS = 100;

const map = new TrafficMap(choose);
let [at, chosen, stretch, timer] = [0, null, null, null];
let isLoading = false;

const stretchOf = (time) => Math.floor(time / STRETCH) * STRETCH;
const placeOf = (point) => [point.latitude_e5 / 1e5, point.longitude_e5 / 1e5];

async function fetchStretch(start) {
  const { keys, flights, antenna } = await get(`past/tracks?since=${start - TRAIL}&until=${start + STRETCH + GAP}`);
  for (const each of flights) {
    const points = each.points.map((values) => Object.fromEntries(keys.map((key, i) => [key, values[i]])));
    each.points = points.filter((point) => point.latitude_e5 !== null);
  }
  stretch = { start, flights, antenna };
}

// In the form that the live page gives to the map, or null if it was not heard then.
function aircraftAt({ points, ...flight }) {
  const index = points.findLastIndex((point) => point.timestamp <= at);
  const [last, next = last] = [points[index], points[index + 1]];
  if (!last) return null;
  const isJoined = next !== last && next.timestamp - last.timestamp <= GAP;
  if (!isJoined && at - last.timestamp > LINGER) return null;
  const share = next === last ? 0 : (at - last.timestamp) / (next.timestamp - last.timestamp);
  const [from, to] = [placeOf(last), placeOf(next)];
  return {
    ...flight,
    ...last,
    latitude: from[0] + share * (to[0] - from[0]),
    longitude: from[1] + share * wrap(to[1] - from[1]),
    altitude_ft: last.altitude_ft === null || next.altitude_ft === null ? last.altitude_ft : last.altitude_ft + share * (next.altitude_ft - last.altitude_ft),
    selected_ft: last.selected_altitude_ft,
    trail: points
      .slice(0, index + 1)
      .filter((point) => at - point.timestamp <= TRAIL)
      .map(placeOf)
      .reverse(),
    path: [],
    radii_nm: [],
    level_off_s: null,
  };
}

function draw() {
  const aircraft = stretch.start === stretchOf(at) ? stretch.flights.map(aircraftAt).filter(Boolean) : null;
  const hour = Math.floor(at / HOUR) * HOUR;
  Object.assign(byId("slider"), { min: hour, max: hour + HOUR - 1, value: at });
  if (document.activeElement !== byId("moment")) byId("moment").value = isoOf(at);
  if (!aircraft) return catchUp();
  const known = aircraft.find((each) => each.icao === chosen);
  showMessage(byId("open-flight"), known && `Open ${nameOf(known)}`);
  if (known) byId("open-flight").href = flightLink(known.flight_id);
  setText(byId("playing"), `UTC · ${aircraft.length} aircraft`);
  map.show({ aircraft, antenna: stretch.antenna, losses: [] }, aircraft, chosen, null);
}

async function catchUp() {
  if (isLoading) return;
  isLoading = true;
  const problem = await fetchStretch(stretchOf(at)).catch((error) => error.message);
  isLoading = false;
  showMessage(byId("problem"), problem);
  if (problem) pause();
  else draw();
}

function writeAddress() {
  history.replaceState(null, "", `#play?${new URLSearchParams({ at: String(Math.round(at)), ...(chosen && { icao: chosen }) })}`);
}

function goTo(time) {
  if (Number.isFinite(time)) at = time;
  draw();
}

function choose(icao) {
  chosen = icao;
  writeAddress();
  draw();
}

function pause() {
  clearInterval(timer);
  timer = null;
  setText(byId("run"), "Play");
}

byId("run").addEventListener("click", () => {
  if (timer) {
    pause();
    writeAddress();
    return;
  }
  timer = setInterval(() => isLoading || map.isHeld || goTo(at + (byId("speed").value * TICK_MS) / 1000), TICK_MS);
  setText(byId("run"), "Pause");
});
byId("slider").addEventListener("input", ({ target }) => goTo(Number(target.value)));
byId("moment").addEventListener("input", ({ target }) => goTo(secondsOf(target.value)));
for (const id of ["slider", "moment"]) byId(id).addEventListener("change", writeAddress);

export const play = {
  async load(query) {
    at = Number(query.get("at")) || Math.round((await get("past/find")).flights[0]?.start ?? Date.now() / 1000);
    chosen = query.get("icao");
    await fetchStretch(stretchOf(at));
    return stretch;
  },
  draw,
  leave: pause,
};
