// The sheets that lie over the map. Each has `load` and `draw`.

import { SHEETS, scrolledTo } from "./address.js";
import { zone } from "./clock.js";
import { days } from "./days.js";
import { byId, showMessage } from "./dom.js";
import { find } from "./find.js";
import { flight } from "./whole.js";

const AGAIN_MS = 2000;
const BY_NAME = { find, flight, days };
let shown = null;

export function showSheet({ sheet: name, query }) {
  const question = name && `${name}?${query} ${zone.isUtc}`; // a day begins at another time in UTC
  if (question !== shown?.question) open({ question, name, query, sheet: BY_NAME[name], data: null });
  else if (shown.data) shown.sheet.draw(shown.data, query);
}

function open(opened) {
  shown = opened;
  showMessage(byId("problem"), "");
  // What answered the last question must not stand under this one.
  for (const each of SHEETS) byId(each).hidden = each !== opened.name || each !== "find";
  byId("found").hidden = true;
  byId("problem").ariaBusy = String(Boolean(opened.name));
  if (!opened.name) return;
  opened.sheet.ask?.(opened.query);
  load(opened, scrolledTo());
}

async function load(opened, scrolled) {
  const data = await opened.sheet.load(opened.query).catch((error) => {
    if (shown !== opened) return;
    showMessage(byId("problem"), error.message);
    if (error.cause) setTimeout(() => shown === opened && load(opened, scrolled), AGAIN_MS);
  });
  if (shown !== opened) return;
  byId("problem").ariaBusy = "false";
  if (!data) return;
  showMessage(byId("problem"), "");
  opened.data = data;
  byId(opened.name).hidden = byId("found").hidden = false;
  opened.sheet.draw(data, opened.query);
  byId(opened.name).scrollTop = scrolled;
}

// The same search may have new results.
byId("query").addEventListener("submit", (event) => {
  event.preventDefault();
  shown = null;
  find.submit();
});
