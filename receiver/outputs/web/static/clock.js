// Unix seconds as text, in the browser's zone or in UTC, and back.

export const zone = { isUtc: false };

export const offsetAt = (seconds) => (zone.isUtc ? 0 : -60 * new Date(1000 * seconds).getTimezoneOffset());
// It fits an input of type datetime-local.
export const isoOf = (seconds, length = 19) => new Date(1000 * (seconds + offsetAt(seconds))).toJSON()?.slice(0, length) ?? "";
export const dateOf = (seconds, length) => isoOf(seconds, length).replace("T", " ");
export const timeOf = (seconds, length) => isoOf(seconds, length).slice(11);
export const secondsOf = (text) => Date.parse(zone.isUtc ? `${text}Z` : text) / 1000;

export function zoneName(seconds = Date.now() / 1000) {
  const minutes = Math.abs(offsetAt(seconds)) / 60;
  const rest = minutes % 60 ? `:${String(minutes % 60).padStart(2, "0")}` : "";
  return minutes ? `UTC${offsetAt(seconds) < 0 ? "−" : "+"}${Math.floor(minutes / 60)}${rest}` : "UTC";
}

// The same time of day, which is 23 or 25 hours away when the clocks change.
export function daysOn(seconds, days) {
  if (zone.isUtc) return seconds + 86400 * days;
  const date = new Date(1000 * seconds);
  return date.setDate(date.getDate() + days) / 1000;
}

export function dayOf(seconds) {
  const midnight = (time) => secondsOf(`${isoOf(time, 10)}T00:00`);
  return [midnight(seconds), midnight(midnight(seconds) + 30 * 3600)];
}
