"""The store's rows as flights, points and events. A damaged value raises one of BAD_VALUE."""

import json
import math
import sqlite3
from collections.abc import Iterable, Sequence
from types import NoneType
from typing import Any

import orjson

from decode import Event
from receiver.outputs.ledger import EVERY_RULE
from receiver.outputs.store.changes import FLIGHT_COLUMNS
from receiver.station.flights import APART_SECONDS, KEPT_TIMES, LONGEST_SECONDS
from receiver.station.journey import ARRIVAL_KEYS, DEPARTURE_KEYS
from receiver.station.point import STORED_FIELDS, Point

MOST_POINTS = 50_000
LONGEST_FLIGHT = 2 * LONGEST_SECONDS


Row = dict[str, Any]
COLUMNS = ", ".join(f'"{name}"' for name in FLIGHT_COLUMNS)
FLIGHTS = f"SELECT {COLUMNS} FROM flights"
EVENTS = """SELECT flight_id, time, timestamp, icao, e.callsign, event, "from", "to", origin,
    delay_s, latitude, longitude, altitude_ft, other_icao"""
_JOURNEY_WORDS = "category", *DEPARTURE_KEYS[:-1], *ARRIVAL_KEYS[:-1]
POINT = ", ".join(STORED_FIELDS)
OVERLAPS = f'start BETWEEN :since - {LONGEST_FLIGHT} AND :until AND "end" >= :since'


def among(ids: Iterable[int]) -> str:
    return json.dumps(list(ids))


def as_flight(row: Sequence[Any]) -> Row:
    return dict(zip(FLIGHT_COLUMNS, row, strict=True))


def as_event(row: Sequence[Any]) -> tuple[str, Event]:
    flight_id, when, timestamp, icao, callsign, kind, *values, origin, delay_s = row[:-4]
    latitude, longitude, altitude_ft, other_icao = row[-4:]
    before, after = (each and orjson.loads(each) for each in values)
    about = {"time": when, "timestamp": float(timestamp), "icao": icao, "callsign": callsign}
    about["delay_s"] = None if delay_s is None else float(delay_s)
    about["latitude"] = None if latitude is None else float(latitude)
    about["longitude"] = None if longitude is None else float(longitude)
    about["altitude_ft"] = None if altitude_ft is None else int(altitude_ft)
    about["other_icao"] = None if other_icao is None else str(other_icao)
    return flight_id, Event(**about, event=kind, before=before, after=after, origin=origin)


def points_of(db: sqlite3.Connection, flight: Row) -> list[Point]:
    # Before 1.4.0, a flight's last point could be over a second after its last frame.
    query = f"""SELECT {POINT} FROM points WHERE timestamp BETWEEN :start - 1 AND :end + 2
        AND flight = (SELECT id FROM flights WHERE flight_id = :flight_id) LIMIT {MOST_POINTS}"""
    return [as_point(row) for row in db.execute(query, flight)]


def as_point(row: Sequence[Any]) -> Point:
    if not {*map(type, row[:-2])} <= {int, NoneType} or bytes in map(type, row[-2:]):
        raise ValueError("a point")
    return Point(*row)


def events_of(db: sqlite3.Connection, flight_id: str) -> list[Event]:
    query = f"""{EVENTS} FROM flights CROSS JOIN events e INDEXED BY events_by_flight
        ON id = flight WHERE flight_id = ? ORDER BY timestamp LIMIT {MOST_POINTS}"""
    return [as_event(row)[1] for row in db.execute(query, (flight_id,))]


def flight_at(db: sqlite3.Connection, icao: str, when: float) -> tuple[str | None, str | None]:
    """The flight_id and the callsign of the flight that an aircraft was on."""
    query = f"""SELECT flight_id, callsign FROM flights WHERE flight_id BETWEEN ? AND ?
        AND ? BETWEEN start - 1 AND "end" + {APART_SECONDS} ORDER BY flight_id DESC LIMIT 1"""
    flight_id, callsign = db.execute(query, (f"{icao}-", f"{icao}.", when)).fetchone() or (None, "")
    return flight_id, str(callsign) if callsign else None


def progress_text(progress: Row, announced: set[str]) -> str:
    """The part of a flight's progress that its row does not have. It is written at every commit."""
    names = ("was_landing", "latest_callsign", "has_flown", "squawks", "callsigns", *KEPT_TIMES[1:])
    kept = {name: progress[name] for name in names if name in progress}
    kept["is_announced"] = bool(announced)
    if announced:
        kept["rules"] = sorted(announced)
    return orjson.dumps(kept).decode()


def as_progress(flight: Row, text: str) -> Row:
    """Every value is made to be of its type. What the flight's row has is taken from there."""
    kept = orjson.loads(text)
    progress = {name: float(kept[name]) for name in KEPT_TIMES if name in kept}
    progress |= {name: float(flight[name]) for name in ("start", "end")}
    progress["start_time"] = progress["start"] - progress["end"]
    if not all(map(math.isfinite, progress.values())) or not 0 <= progress["start"] < 1e10:
        raise ValueError("a time")
    ends = [[flight[f"{end}_latitude"], flight[f"{end}_longitude"]] for end in ("first", "last")]
    highest, layout, callsign = (
        flight["highest_altitude_ft"],
        flight["layout"],
        kept["latest_callsign"],
    )
    return progress | {
        **{name: int(flight[name]) for name in ("frames", "events", "alerts")},
        "was_landing": bool(kept["was_landing"]),
        "announced": set(map(str, kept.get("rules", [EVERY_RULE]) if kept["is_announced"] else ())),
        "flight_id": str(flight["flight_id"]),
        "highest_altitude_ft": None if highest is None else int(highest),
        "layout": None if layout is None else str(layout),
        "latest_callsign": None if callsign is None else str(callsign),
        "journey": {
            "has_flown": bool(kept.get("has_flown", "airborne_at" in kept)),
            **{key: flight[key] and float(flight[key]) for key in ("takeoff", "landing")},
            **{key: flight[key] and str(flight[key]) for key in _JOURNEY_WORDS},
        },
        "squawks": [str(each) for each in kept.get("squawks", ())],
        "callsigns": {name: int(weight) for name, weight in kept["callsigns"].items()},
        "points": [None if end[0] is None else list(map(float, end)) for end in ends],
    }
