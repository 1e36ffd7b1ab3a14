"""The queries behind Days and the time bar. A count is exact, or marked as an estimate."""

import math
import sqlite3
from typing import Any

import orjson

from decode.events.event import ALERTS
from receiver.outputs.store.running_time import heard_in, seconds_run
from receiver.outputs.store.schema import DAY, HOUR, hour_of

MOST_HOURS = 24 * 400
BIN_SECONDS = 600
MOST_MARKS = 500
MOST_STRETCHES = 100_000  # after these, only the hours in which a run begins or ends are read

Span = tuple[int, int]


def hours(db: sqlite3.Connection) -> list[tuple[Any, ...]]:
    """The latest first: its time, aircraft, frames, range, gain, and the seconds that were run."""
    query = f"""SELECT hour, max(aircraft), sum(frames), max(range_nm), avg(gain_db),
        json_group_array(run) FROM hours GROUP BY hour ORDER BY hour DESC LIMIT {MOST_HOURS}"""
    rows = db.execute(query).fetchall()
    runs = {row[0]: orjson.loads(row[-1]) for row in rows}
    found, stretches = [], 0
    for hour, *counts, _ in rows:
        begins = min(runs[hour]) > hour or hour - HOUR not in runs
        ends = min(runs.get(hour + HOUR, [math.inf])) > hour + HOUR
        has_a_break = begins or ends or len(runs[hour]) > 1
        heard = heard_in(db, hour) if has_a_break or stretches < MOST_STRETCHES else []
        stretches += len(heard)
        found.append(
            (hour, *counts, seconds_run(hour, heard, runs[hour], begins=begins, ends=ends))
        )
    return found


def utc_days(all_hours: list[tuple[Any, ...]]) -> list[Span]:
    return [(day, day + DAY) for day in dict.fromkeys(row[0] // DAY * DAY for row in all_hours)]


def _frames_before(db: sqlite3.Connection, when: int) -> float:
    """In its hour, which some zones cut in two. A stretch's frames are spread evenly over it."""
    query = """SELECT total(frames * iif(last < :when, 1, (:when - first) / (last - first)))
        FROM heard WHERE hour = :hour AND first < :when"""
    return float(db.execute(query, {"when": when, "hour": hour_of(when)}).fetchone()[0])


def _cuts_a_stretch(db: sqlite3.Connection, when: int) -> bool:
    query = "SELECT 1 FROM heard WHERE hour = :hour AND first < :when AND last >= :when LIMIT 1"
    return bool(db.execute(query, {"when": when, "hour": hour_of(when)}).fetchone())


def day(db: sqlite3.Connection, span: Span) -> tuple[Any, ...]:
    """Its start, aircraft, frames, range and gain, and whether its frames are an estimate."""
    start, end = span
    limits = {"start": start, "end": end, "first": hour_of(start), "last": hour_of(end)}
    query = """SELECT count(DISTINCT icao) FROM heard WHERE hour BETWEEN :first AND :last
        AND is_listed AND last >= :start AND first < :end"""
    (aircraft,) = db.execute(query, limits).fetchone()
    query = """SELECT total(iif(hour < :last, frames, 0)), max(range_nm), avg(gain_db) FROM hours
        WHERE hour >= :first AND hour < :end"""
    frames, *others = db.execute(query, limits).fetchone()
    frames += round(_frames_before(db, end)) - round(_frames_before(db, start))
    return start, aircraft, round(frames), *others, any(_cuts_a_stretch(db, edge) for edge in span)


def timeline(db: sqlite3.Connection, span: Span) -> dict[str, Any]:
    """The aircraft in each ten minutes, and the alerts."""
    start, end = span
    bins: list[set[str]] = [set() for _ in range(start, end, BIN_SECONDS)]
    limits = {"start": start, "end": end, "first": hour_of(start)}
    query = """SELECT icao, first, last FROM heard WHERE hour BETWEEN :first AND :end
        AND is_listed AND last >= :start AND first < :end"""
    for icao, *ends in db.execute(query, limits):
        first, last = (max(int(each - start), 0) // BIN_SECONDS for each in ends)
        for heard in bins[first : last + 1]:
            heard.add(icao)
    query = f"""SELECT timestamp, icao, coalesce(e.callsign, flights.callsign, icao), event
        FROM events e CROSS JOIN flights ON id = flight WHERE event IN {ALERTS}
        AND timestamp >= :start AND timestamp < :end ORDER BY timestamp LIMIT {MOST_MARKS + 1}"""
    alerts = db.execute(query, limits).fetchall()
    return {
        "aircraft": list(map(len, bins)),
        "alerts": alerts[:MOST_MARKS],
        "truncated": len(alerts) > MOST_MARKS,
    }
