// The URL's hash: #ADDRESS?at=SECONDS&FILTER for the map, and #SHEET?QUERY for the others.

export const SHEETS = ["find", "flight", "days"];

export function readAddress() {
  const [first, ...words] = location.hash.slice(1).split(/[?&]/);
  const query = new URLSearchParams(words.join("&"));
  const isOldHistory = !location.hash && location.pathname.endsWith("/history");
  const at = Number(query.get("at") || Number.NaN);
  return {
    sheet: isOldHistory ? "find" : SHEETS.includes(first) ? first : null,
    icao: (query.get("icao") ?? first).toLowerCase().match(/^~?[0-9a-f]{6}$/)?.[0] ?? null,
    at: at >= 0 && at < 1e11 ? at : null,
    wantsLatest: first === "play" && !query.get("at"),
    words,
    query,
  };
}

export const mapLink = (icao, at, words = []) => `#${icao ?? ""}${at === null ? "" : `?at=${Math.floor(at)}`}${words.map((word) => `&${word}`).join("")}`;
export const sheetLink = (sheet, query) => `#${sheet}?${new URLSearchParams(query)}`;
