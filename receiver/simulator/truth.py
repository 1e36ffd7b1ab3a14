"""What was really flown in an airspace, as plain values. docs/simulator.md has the keys."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from receiver.simulator.airspace import Airspace, Flown
from receiver.simulator.broadcast import stretches
from receiver.simulator.path import Path
from receiver.simulator.trips import LANDED

Facts = dict[str, Any]
FORMAT_VERSION = 1
SELECTIONS = {"altitude": "selected_ft", "heading": "selected_deg", "baro": "baro_hpa"}
KNOB_SECONDS = 3.0  # a value that is held for less is one that the knob passed through
NEAR_NM, NEAR_FT = 10.0, 3000.0
SEPARATION_NM, SEPARATION_FT = 5.0, 700.0
COARSE_SECONDS, COARSE_NM = 20, 6.0  # two aircraft close by less than this in that time


def truth_of(airspace: Airspace) -> Facts:
    flights = sorted(airspace.flights, key=lambda each: each.path.start)
    paths = [each.path for each in flights]
    return {
        "format_version": FORMAT_VERSION,
        "seed": airspace.seed,
        "start": airspace.start,
        "end": airspace.start + airspace.seconds,
        "airport": airspace.home.airport,
        "antenna": [airspace.antenna[0], _wrapped(airspace.antenna[1])],
        "qnh_hpa": airspace.qnh,
        "flights": [_flight(each, airspace.start) for each in flights if len(each.frames.times)],
        "encounters": list(_encounters(paths, airspace.start)),
    }


def _wrapped(longitude: Any) -> Any:
    return (longitude + 180) % 360 - 180


def _icao(path: Path) -> str:
    return f"{path.flight.address:06x}"


def _flight(flown: Flown, epoch: float) -> Facts:
    flight = flown.path.flight

    def noted(kind: str) -> list[Facts]:
        # A crew acts between two seconds, and its frames show that from the later one.
        notes = (note for note in flight.notes if note.kind == kind)
        return [{"time": epoch + note.time + 1, **note.facts} for note in notes]

    takeoffs, approaches = noted("takeoff"), noted("approach")
    landings = [each for each in approaches if each["outcome"] == LANDED]
    all_clear = [each["time"] for each in noted("all_clear")]
    faults = list(_faults(flown, epoch))
    return {
        "icao": _icao(flown.path),
        "callsign": flight.callsign,
        "category": flight.avionics.category,
        "squawk": flown.path.states[0].squawk,
        "role": flown.role,
        "start": round(epoch + float(flown.frames.times[0]), 6),
        "end": round(epoch + float(flown.frames.times[-1]), 6),
        **_airport("departure", "takeoff", takeoffs),
        **_airport("arrival", "landing", landings),
        "approaches": approaches,
        "holds": [each["time"] for each in noted("hold")],
        "selections": sorted(_selections(flown.path, epoch), key=lambda each: each["time"]),
        "alerts": [
            {"kind": each["kind"], "start": each["time"], "end": next(iter(all_clear), None)}
            for each in noted("alert")
        ],
        "faults": faults,
        "verdict": "fail" if any(each["is_defect"] for each in faults) else "pass",
    }


def _airport(name: str, moment: str, found: list[Facts]) -> Facts:
    facts = found[0] if found else {}
    return {
        name: facts.get("airport"),
        f"{name}_runway": facts.get("runway"),
        f"{name}_runway_side": facts.get("side"),
        moment: facts.get("time"),
    }


def _selections(path: Path, epoch: float) -> Iterator[Facts]:
    """The changes that it sent. What was set on the ground is its first value, and no change."""
    if not path.flight.avionics.has_intent:
        return
    airborne = [state for state in path.states if not state.on_ground]
    for kind, key in SELECTIONS.items():
        changes = [(state.time, getattr(state, key)) for state in airborne]
        changes = [next(same) for _, same in itertools.groupby(changes, lambda each: each[1])]
        held = [
            (time, value)
            for (time, value), (until, _) in itertools.pairwise([*changes, (path.end, None)])
            if until - time >= KNOB_SECONDS
        ]
        for (_, before), (time, after) in itertools.pairwise(held):
            if before != after:
                yield {"time": epoch + time, "kind": kind, "from": before, "to": after}


def _faults(flown: Flown, epoch: float) -> Iterator[Facts]:
    """Those that came into force, with how long they were."""
    parts = stretches(flown.path, flown.faults) if flown.faults else []
    has_alert = any(note.kind == "alert" for note in flown.path.flight.notes)
    for fault in flown.faults:
        kind = fault.kind
        if active := [part for part in parts if any(each is fault for each in part.faults)]:
            is_defect = not kind.is_sound and (has_alert or not kind.is_flown)
            yield {
                "name": fault.name,
                "start": epoch + active[0].start,
                "end": epoch + active[-1].end,
                "seconds": sum(part.end - part.start for part in active),
                "size": fault.amount if kind.size else None,
                "ground_only": fault.ground_only,
                "is_defect": is_defect,
                "fails": kind.fails.split() if is_defect else [],
            }


def _apart(one: Path, other: Path, step: float) -> tuple[Any, Any, Any]:
    """Times at which both are heard, and how many NM and feet apart they are then."""
    times = np.arange(max(one.start, other.start), min(one.end, other.end), step, dtype=float)
    keys = "latitude", "longitude", "altitude_ft"
    here, there = one.at(times, *keys), other.at(times, *keys)
    north, east, up = (here[key] - there[key] for key in keys)
    miles = 60 * np.hypot(north, _wrapped(east) * np.cos(np.radians(here["latitude"])))
    return times, miles, np.abs(up)


def _encounters(paths: list[Path], epoch: float) -> Iterator[Facts]:
    """The pairs that came near in the air. No controller keeps them apart."""
    for one, other in itertools.combinations(paths, 2):
        if other.start >= one.end:
            continue
        _, miles, feet = _apart(one, other, COARSE_SECONDS)
        if not np.any((miles < NEAR_NM + COARSE_NM) & (feet < 2 * NEAR_FT)):
            continue
        times, miles, feet = _apart(one, other, 1)
        is_near = (miles < NEAR_NM) & (feet < NEAR_FT)
        is_near &= ~one.is_on_ground(times) & ~other.is_on_ground(times)
        if not is_near.any():
            continue
        share_of_minima = np.maximum(miles / SEPARATION_NM, feet / SEPARATION_FT)
        closest = np.argmin(np.where(is_near, share_of_minima, math.inf))
        yield {
            "icao": _icao(one),
            "other_icao": _icao(other),
            "start": epoch + float(times[is_near][0]),
            "end": epoch + float(times[is_near][-1]),
            "time": epoch + float(times[closest]),
            "distance_nm": round(float(miles[closest]), 2),
            "vertical_ft": round(float(feet[closest])),
            "lost_separation": bool(share_of_minima[closest] < 1),
        }
