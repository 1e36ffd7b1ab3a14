// The history's views. Each is named in the URL, as #VIEW?QUERY, and has `load` and `draw`.

import { days } from "./days.js";
import { byId, showMessage } from "./dom.js";
import { find, flight } from "./find.js";
import { play } from "./playback.js";
import { startShell } from "./shell.js";

const VIEWS = { find, flight, play, days };
let shown = null;

async function open() {
  const hash = location.hash;
  const [wanted, query] = hash.slice(1).split("?");
  const name = Object.hasOwn(VIEWS, wanted) ? wanted : "find";
  shown?.view.leave?.();
  let [data, problem] = [null, ""];
  try {
    data = await VIEWS[name].load(new URLSearchParams(query));
  } catch (error) {
    problem = error.message;
  }
  if (hash !== location.hash) return;
  showMessage(byId("problem"), problem);
  for (const each of Object.keys(VIEWS)) byId(each).hidden = each !== name || (!data && name !== "find");
  for (const link of document.querySelector("nav").querySelectorAll("a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  shown = data && { view: VIEWS[name], data };
  draw();
}

function draw() {
  shown?.view.draw(shown.data);
}

addEventListener("hashchange", open);
startShell(draw);
open();
