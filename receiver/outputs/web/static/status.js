// The header's line on the station, and the list of its receivers.

import { dateOf, zoneName } from "./clock.js";
import { byId, html, pair, setText } from "./dom.js";

const STALE_MS = 4000;
export const STATUS = {
  receiving: "Receiving",
  quiet: "No frames are coming in",
  deaf: "Deaf: no frames are coming in, and there should be some",
  stalled: "The source is quiet. This is the last that it gave",
  reconnecting: "Source lost, reconnecting",
  finished: "Replay finished",
};

// What is drawn passes for the present only while answers keep coming. Sleep stops them too.
function describe({ sky, problem, answeredAt, at: shownAt }, at) {
  if (problem) return ["lost", at === null ? "Connection lost. Trying again…" : problem];
  if (!sky || (at === null && (sky.state === "past" || Date.now() - answeredAt > STALE_MS))) return ["waiting", "Connecting…"];
  if (at !== null) return ["past", `Past: ${dateOf(shownAt ?? at)} ${zoneName(shownAt ?? at)}`];
  return [sky.state, STATUS[sky.state]];
}

export function showStatus(answer, at) {
  const [name, text] = describe(answer, at);
  const live = name in STATUS ? answer.sky : null;
  const receivers = live?.receivers ?? [];
  const heard = receivers.filter(([, isHeard]) => isHeard).length;
  const isPartly = name === "receiving" && heard < receivers.length;
  document.body.dataset.state = isPartly ? "partly" : name;
  setText(byId("state"), isPartly ? `${text} from ${heard} of ${receivers.length} receivers` : text);
  const source = isPartly ? receivers.find(([, isHeard]) => !isHeard)[0] : live?.source;
  setText(byId("source"), source ? ` · ${source}` : "");
  const pressure = (live?.pressure_hpa ?? null) === null ? "not known yet" : `${Math.round(live.pressure_hpa)} hPa`;
  const facts = live ? [["local pressure", pressure], ...Object.entries(live.health)] : [];
  byId("health").replaceChildren(...facts.map((fact) => pair(...fact)));

  const summary = byId("receivers").firstElementChild;
  byId("receivers").hidden = !receivers.length;
  setText(summary, `${heard} of ${receivers.length} receivers heard`);
  summary.classList.toggle("warn", heard < receivers.length);
  byId("each-receiver").replaceChildren(...receivers.map(([words, isHeard]) => html("p", { class: isHeard ? "" : "warn" }, words)));
}
