"""Make one flight of a replayed one and of what the store already has of it.

Each stored stretch stays, unless the replay heard all of it and more. So no moment counts twice,
and none is left with less than it had. An alert that only one of the two has is always kept.
"""

import sqlite3
from collections import Counter
from collections.abc import Iterable
from typing import Any

from decode.events.event import ALERTS, ENDED
from receiver.outputs.store.changes import FLIGHT_COLUMNS, SAME_SECONDS, Overlap, Row, Stretch
from receiver.outputs.store.schema import DAY, HOUR, hour_of
from receiver.station.flights import APART_SECONDS, TURNAROUND_SECONDS
from receiver.station.journey import ARRIVAL_KEYS, DEPARTURE_KEYS
from receiver.station.point import STORED_FIELDS

ROUNDING_SECONDS = 1.0  # a point's time is a whole second, this near to its frames
RAISED_AGAIN_SECONDS = 60.0  # a run finds a standing alert afresh within this
KIND, FROM, TO = 2, 5, 6  # in an event's row

# A point on the ground comes again, once the take-off has placed it.
OR_PLACE_IT = """ON CONFLICT DO UPDATE SET latitude_e5 = excluded.latitude_e5,
    longitude_e5 = excluded.longitude_e5 WHERE latitude_e5 ISNULL"""

Flight = dict[str, Any]
_NAMES = ", ".join(f'"{name}"' for name in ("id", *FLIGHT_COLUMNS))


def stretches_of(db: sqlite3.Connection, icao: str, since: float, until: float) -> list[Stretch]:
    """Without any that damage has made impossible."""
    hours = ", ".join(map(str, range(hour_of(since), hour_of(until) + 1, HOUR)))
    query = f"""SELECT * FROM heard WHERE hour IN ({hours}) AND icao = ?
        AND last >= ? AND first <= ? AND first BETWEEN hour AND last AND last < hour + {HOUR}
        AND typeof(frames) = 'integer' ORDER BY first"""
    return [Stretch(*row) for row in db.execute(query, (icao, since, until))]


def _any_holds(stretches: Iterable[Stretch], when: float, slack: float = SAME_SECONDS) -> bool:
    return any(each.holds(when, slack) for each in stretches)


def _follows(earlier: Flight, later: Flight) -> bool:
    """Nothing but their rows is known, so only the callsign can show a turnaround."""
    callsigns = {earlier["callsign"], later["callsign"]}
    is_soon = later["start"] - earlier["end"] <= TURNAROUND_SECONDS
    is_one = len(callsigns) == 1 or (is_soon and None in callsigns)
    return is_one and later["end"] // DAY - earlier["start"] // DAY <= 1


def _parts_of(db: sqlite3.Connection, new: Overlap) -> tuple[list[Flight], float]:
    """The stored flights that are the same flight, and the time up to which it is another."""
    own, (first, in_first), (last, in_last) = new.flight, new.stretches[0], new.stretches[-1]
    query = f"""SELECT {_NAMES} FROM flights WHERE flight_id BETWEEN ? AND ?
        AND +start <= ? AND "end" >= ? ORDER BY +start"""
    ids = f"{own['icao']}-", f"{own['icao']}."
    rows = db.execute(query, (*ids, last.last + APART_SECONDS, first.first - APART_SECONDS))
    near = [dict(zip(("id", *FLIGHT_COLUMNS), row, strict=True)) for row in rows]
    before = [each for each in near if each["end"] < first.first - SAME_SECONDS]
    after = [each for each in near if each["start"] > last.last + SAME_SECONDS]
    parts = [each for each in near if each not in before + after]
    # A log that begins at the gate cannot see the turnaround that an earlier run saw.
    if len(parts) > 1 and parts[0]["start"] < first.first - SAME_SECONDS:
        fresh = (stretch.first for stretch, stored in new.stretches if stored is None)
        if not any(parts[0]["end"] < when < parts[1]["start"] for when in fresh):
            return parts[1:], parts[0]["end"] + SAME_SECONDS
    if before and (
        before[-1]["flight_id"] == own["flight_id"]
        or (new.may_join_earlier and not in_first and _follows(before[-1], own))
    ):
        parts.insert(0, before[-1])
    if after and new.may_join_later and not in_last and _follows(own, after[0]):
        parts.append(after[0])
    return parts, 0.0


def _superseded(new: Overlap, parts: list[Flight]) -> set[Stretch]:
    """Of as many frames, those are better that were read with more of the flight before them."""
    counts, began = Counter[Stretch](), new.stretches[0][0].first
    for stretch, stored in new.stretches:
        if stored:
            counts[stored] += stretch.frames
    superseded, equalled = set(), set()
    for stored, count in counts.items():
        if stored.since is not None and count >= stored.frames:
            is_in_flight = any(each["start"] <= stored.last <= each["end"] for each in parts)
            if count > stored.frames or not is_in_flight or began < stored.since - SAME_SECONDS:
                superseded.add(stored)
            elif began <= stored.since + SAME_SECONDS:
                equalled.add(stored)
    has_news = superseded or any(stored is None for _, stored in new.stretches)
    return superseded | equalled if has_news else set()


def _is_alike(one: Row, other: Row) -> bool:
    is_standing = one[KIND] != "tcas_ra" or abs(one[0] - other[0]) < RAISED_AGAIN_SECONDS
    told_by = FROM if one[KIND] == ENDED else TO
    return (one[KIND], one[told_by]) == (other[KIND], other[told_by]) and bool(is_standing)


def _stands(alert: Row, events: list[Row]) -> bool:
    ends = (each for each in events if each[KIND] == ENDED and each[0] > alert[0])
    return not any(each[FROM] == f'"{alert[KIND]}"' for each in ends)


def _was_inferred(event: Row, stored: list[Row], news: list[Row]) -> bool:
    """A change that showed only after a gap, in which it has now been heard."""
    earlier = [each for each in stored + news if each[KIND] == event[KIND] and each[0] < event[0]]
    latest = max(earlier, key=lambda each: each[0], default=None)
    return event[KIND] not in ALERTS and latest in news and _is_alike(event, latest or event)


def _events(believed: list[Row], doubled: list[Row], restarts: list[float]) -> list[Row]:
    events: list[Row] = []
    for event in sorted(believed, key=lambda each: each[0]):
        is_at_restart = any(0 <= event[0] - each <= RAISED_AGAIN_SECONDS for each in restarts)
        earlier = (old for old in events if any(old[0] < each <= event[0] for each in restarts))
        alike = (old for old in earlier if _is_alike(event, old) and _stands(old, events))
        if not (is_at_restart and event[KIND] in ALERTS and any(alike)):
            events.append(event)
    for event in doubled:
        if event[KIND] in ALERTS and not any(_is_alike(event, each) for each in events):
            events.append(event)
    return events


def _until_it_flew(flights: list[Flight]) -> list[Flight]:
    """A part that ends on short final says nothing of a flight that goes on."""
    flew = [each["highest_altitude_ft"] is not None for each in flights]
    return flights[: flew.index(True) + 1] if any(flew) else flights


def _row_of(own: Flight, parts: list[Flight]) -> Flight:
    """All but its counts."""
    by_start = sorted([own, *parts], key=lambda each: each["start"])
    by_end = sorted([own, *parts], key=lambda each: -each["end"])
    by_length = sorted([own, *parts], key=lambda each: each["start"] - each["end"])
    row = by_start[0] | {"end": by_end[0]["end"]}
    if by_start[0] is not by_end[0]:
        row["end_time"] = row["start_time"] + row["end"] - row["start"]
    for names, flights in (
        (("first_latitude", "first_longitude"), by_start),
        (("last_latitude", "last_longitude", "layout", "category"), by_end),
        (DEPARTURE_KEYS, _until_it_flew(by_start)),
        (ARRIVAL_KEYS, _until_it_flew(by_end)),
        (("callsign", "registration", "type", "operator"), by_length),
    ):
        for name in names:
            row[name] = next((each[name] for each in flights if each[name] is not None), None)
    row["names"] = " ".join(sorted({n for each in by_start for n in (each["names"] or "").split()}))
    heights = [each["highest_altitude_ft"] for each in by_start]
    row["highest_altitude_ft"] = max((h for h in heights if h is not None), default=None)
    return row


def _put_points(
    db: sqlite3.Connection, key: int, new: Overlap, superseded: set[Stretch], kept: list[Stretch]
) -> None:
    for each in superseded:
        span = each.first - ROUNDING_SECONDS, each.last + ROUNDING_SECONDS
        query = "SELECT timestamp FROM points WHERE timestamp BETWEEN ? AND ? AND flight = ?"
        times = [when for (when,) in db.execute(query, (*span, key))]
        db.executemany(
            "DELETE FROM points WHERE timestamp = ? AND flight = ?",
            [(when, key) for when in times if not _any_holds(kept, when, ROUNDING_SECONDS)],
        )
    fresh = [p for p in new.points if not _any_holds(kept, p.timestamp, ROUNDING_SECONDS)]
    db.executemany(
        f"INSERT OR IGNORE INTO points VALUES (?{', ?' * len(STORED_FIELDS)}) {OR_PLACE_IT}",
        [(key, *point[: len(STORED_FIELDS)]) for point in fresh],
    )


def _put_flight(db: sqlite3.Connection, row: Flight, parts: list[Flight]) -> int:
    """In place of the parts, whose points it takes over. Returns its id."""
    for part in parts:
        db.execute("DELETE FROM flights WHERE id = ?", (part["id"],))
        db.execute("DELETE FROM unfinished WHERE flight = ?", (part["id"],))
        db.execute("DELETE FROM events WHERE flight = ?", (part["id"],))
    values = parts[0]["id"] if parts else None, *(row[name] for name in FLIGHT_COLUMNS)
    query = f"INSERT INTO flights ({_NAMES}) VALUES ({', '.join('?' * len(values))})"
    key = db.execute(query, values).lastrowid or 0
    for part in parts[1:]:
        db.execute(
            """UPDATE OR REPLACE points SET flight = ?
            WHERE timestamp BETWEEN ? AND ? AND flight = ?""",
            (key, part["start"] - 1, part["end"] + 1, part["id"]),
        )
    return key


def join(db: sqlite3.Connection, new: Overlap) -> int:
    """Returns how many of its frames were there already."""
    if not new.stretches:
        return 0
    repeated = sum(stretch.frames for stretch, stored in new.stretches if stored)
    parts, begins = _parts_of(db, new)
    if begins:
        new = new._replace(
            flight=new.flight | {"start": parts[0]["start"] + SAME_SECONDS},
            points=[each for each in new.points if each.timestamp > begins + ROUNDING_SECONDS],
            events=[each for each in new.events if each[0] > begins],
            stretches=[each for each in new.stretches if each[0].first > begins],
        )
    row, superseded = (
        _row_of(new.flight, parts),
        _superseded(new, parts) if new.stretches else set(),
    )
    added = [stretch for stretch, stored in new.stretches if stored is None or stored in superseded]
    span = row["start"] - SAME_SECONDS, row["end"] + SAME_SECONDS
    kept = [each for each in stretches_of(db, row["icao"], *span) if each not in superseded]

    query = "SELECT * FROM events INDEXED BY events_by_flight WHERE flight = ?"
    stored = [event for part in parts for event in db.execute(query, (part["id"],))]
    news = [each for each in new.events if not _any_holds(kept, each[0])]
    believed = [
        e for e in stored if not (_any_holds(superseded, e[0]) or _was_inferred(e, stored, news))
    ]
    believed += news
    doubled = [each for each in stored + new.events if each not in believed]
    restarts = [each.first for each in kept + added if each.first == each.since]
    events = _events(believed, doubled, restarts if added else [])
    if not added and (len(events) == len(stored) or not parts):
        return repeated

    progress = new.progress
    if new.flight["end"] < row["end"]:
        latest = max(parts, key=lambda each: each["end"])
        query = "SELECT max(progress) FROM unfinished WHERE flight = ?"
        (progress,) = db.execute(query, (latest["id"],)).fetchone()
    row["frames"] = sum(each.frames for each in kept + added)
    row["events"], row["alerts"] = len(events), sum(each[KIND] in ALERTS for each in events)
    key = _put_flight(db, row, parts)
    if progress:
        db.execute("REPLACE INTO unfinished VALUES (?, ?)", (key, progress))
    db.executemany(
        "INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [(each[0], key, *each[2:]) for each in events],
    )
    _put_points(db, key, new, superseded, kept)
    query = "DELETE FROM heard WHERE hour = ? AND icao = ? AND first = ?"
    db.executemany(query, [each[:3] for each in superseded])
    db.executemany("REPLACE INTO heard VALUES (?, ?, ?, ?, ?, ?, ?, ?)", added)
    return repeated
