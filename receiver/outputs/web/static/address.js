// The address is the page's whole state, and only this file reads or writes it.
//
//   ?units=metric#4840d6?at=SECONDS&gnss&q=TEXT&sort=-speed&tab=events   the map
//   ?units=metric#find?QUERY                                             a sheet

import { recall } from "./memory.js";

export const SHEETS = ["find", "flight", "days"];
export const CLOSED = "none"; // in place of an aircraft: the panel was closed, so none is suggested
const LATEST_SECONDS = 1e11;
const WRITE_MS = 400; // browsers limit how often the address may change
const MAP = { sheet: null, icao: null, at: null, filters: [], search: "", sort: null, tab: null };

let latest = null; // the latest change, which holds while the address is still `over`
let writtenAt = 0;
let timer = 0;
let changed = () => {};

function parse({ pathname, search, hash }) {
  const [first, ...words] = hash.slice(1).split(/[?&]/);
  const query = new URLSearchParams(words.join("&"));
  const common = { ...MAP, query, tab: query.get("tab"), units: new URLSearchParams(search).get("units") ?? recall("units") };
  query.delete("tab");
  if (!hash && pathname.endsWith("/history")) return { ...common, sheet: "find" };
  if (SHEETS.includes(first)) return { ...common, sheet: first };
  const at = Number(query.get("at") || Number.NaN);
  return {
    ...common,
    icao: (query.get("icao") ?? first).toLowerCase().match(/^(~?[0-9a-f]{6}|none)$/)?.[0] ?? null,
    at: at >= 0 && at < LATEST_SECONDS ? at : first === "play" ? Date.now() / 1000 : null,
    wantsLatest: first === "play" && !query.get("at"),
    filters: words.filter((word) => /^[a-z]+$/.test(word)),
    search: query.get("q") ?? "",
    sort: query.get("sort"),
  };
}

function hashOf({ sheet, query = null, icao, at, wantsLatest = false, filters, search, sort, tab }) {
  const pairs = (values) => Object.entries(values).flatMap(([name, value]) => (value ? [String(new URLSearchParams({ [name]: value }))] : []));
  if (sheet) return `#${[sheet, [String(query), ...pairs({ tab })].filter(Boolean).join("&")].filter(Boolean).join("?")}`;
  const rest = [...filters, ...pairs({ q: search, sort, tab })].map((word) => `&${word}`).join("");
  if (wantsLatest) return `#play${rest}`;
  return `#${icao ?? ""}${at === null ? "" : `?at=${Math.floor(at)}`}${rest}`;
}

function urlOf(address) {
  const url = new URL(location.href);
  if (address.units) url.searchParams.set("units", address.units);
  const hash = hashOf(address);
  url.hash = hash !== "#" ? hash : url.pathname.endsWith("/history") ? "#live" : "";
  return url.href;
}

export const readAddress = () => (latest?.over === location.href ? latest.address : parse(location));
export const mapLink = (icao, at, others = {}) => hashOf({ ...MAP, ...others, sheet: null, icao, at }).replace(/^#$/, "#live");
export const sheetLink = (sheet, query, tab = null) => hashOf({ ...MAP, sheet, query: new URLSearchParams(query), tab });

// Each entry of the history also keeps how far its sheet was scrolled.
export const scrolledTo = () => history.state?.scrolled ?? 0;

function write() {
  const url = urlOf(readAddress());
  const scrolled = document.querySelector(".sheet:not([hidden])")?.scrollTop ?? 0;
  if (url === location.href && scrolled === scrolledTo()) return;
  history.replaceState({ scrolled }, "", url);
  // The address has whole seconds, and Play needs their fractions.
  if (latest) latest.over = location.href;
  writtenAt = Date.now();
}

// Changes the present entry of the history.
export function change(changes) {
  latest = { address: { ...readAddress(), wantsLatest: false, ...changes }, over: location.href };
  clearTimeout(timer);
  const wait = writtenAt + WRITE_MS - Date.now();
  if (wait > 0) timer = setTimeout(write, wait);
  else write();
  changed();
}

// Makes a new entry, which Back undoes.
export function go(changes) {
  write();
  const url = urlOf({ ...readAddress(), wantsLatest: false, ...changes });
  if (url !== location.href) history.pushState(null, "", url);
  arrive();
}

function arrive() {
  clearTimeout(timer);
  latest = null;
  const url = urlOf(readAddress());
  if (url !== location.href) history.replaceState(history.state, "", url);
  changed();
}

export function followAddress(listener) {
  changed = listener;
  addEventListener("popstate", arrive);
  addEventListener("click", ({ target }) => target instanceof Element && target.closest("a") && write(), true);
  arrive();
}
