// The sheets that lie over the map. Each has `load` and `draw`.

import { SHEETS } from "./address.js";
import { days } from "./days.js";
import { byId, showMessage } from "./dom.js";
import { find } from "./find.js";
import { flight } from "./whole.js";

const AGAIN_MS = 2000;
const BY_NAME = { find, flight, days };
let shown = null;

export async function openSheet(name, query) {
  const opened = { sheet: BY_NAME[name], query, data: null };
  shown = name && opened;
  showMessage(byId("problem"), "");
  // What answered the last question must not stand under this one.
  for (const each of SHEETS) byId(each).hidden = each !== name || name !== "find";
  byId("found").hidden = true;
  if (!name) return;
  opened.sheet.ask?.(query);
  await load(name, opened);
}

async function load(name, opened) {
  const data = await opened.sheet.load(opened.query).catch((error) => {
    if (shown !== opened) return;
    showMessage(byId("problem"), error.message);
    if (error.cause) setTimeout(() => shown === opened && load(name, opened), AGAIN_MS);
  });
  if (shown !== opened || !data) return;
  showMessage(byId("problem"), "");
  opened.data = data;
  byId(name).hidden = byId("found").hidden = false;
  drawSheet();
}

export function drawSheet() {
  if (shown?.data) shown.sheet.draw(shown.data, shown.query);
}
