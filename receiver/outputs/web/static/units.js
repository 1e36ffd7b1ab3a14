// Feet, knots and nautical miles, or metres, km/h and kilometres. Reports share it.

import { UNKNOWN, number } from "page/dom.js";

const METRIC = { ft: [0.3048, "m"], kt: [1.852, "km/h"], NM: [1.852, "km"], "ft/min": [0.3048, "m/min"] };

export const units = { isMetric: new URLSearchParams(location.search).get("units") === "metric" };
export const unitOf = (unit) => (units.isMetric && unit in METRIC ? METRIC[unit][1] : unit);
export const convert = (value, unit) => (value === null || !units.isMetric ? value : value * METRIC[unit][0]);
export const measure = (value, unit) => (value === null ? UNKNOWN : `${number(convert(value, unit))} ${unitOf(unit)}`);

// The receiver words its events in feet and miles.
export const inUnits = (text) =>
  text
    .replace(/(-?\d[\d,]*) ft\b/g, (_, feet) => measure(Number(feet.replaceAll(",", "")), "ft"))
    .replace(/(\d+\.\d) NM\b/g, (_, miles) => `${convert(Number(miles), "NM").toFixed(1)} ${unitOf("NM")}`);
