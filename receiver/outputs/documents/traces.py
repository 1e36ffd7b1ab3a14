"""Each aircraft's track, in the files that tar1090 draws when it is selected."""

import contextlib
import gzip
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import orjson

from receiver.errors import ReceiverError
from receiver.outputs.documents.aircraft import type_of
from receiver.station.point import About, Point, about_in
from receiver.station.station import Station
from receiver.station.track import SILENCE_SECONDS
from receiver.system.atomic import replace_file

FULL_SECONDS = 600.0  # between writings of a full trace; the recent one spans more than this
RECENT_SECONDS = 1800.0
POINT_SECONDS = 10  # a trace is written again when its aircraft has been heard for this much longer
STALE, NEW_LEG = 1, 2
KINDS = ("recent", "full")

Leg = tuple[str | None, list[Point]]  # a flight's callsign and points


def _details(point: Point, about: About, callsign: str | None, kind: str) -> dict[str, Any]:
    """tar1090 blanks whatever these leave out, even if the point's own columns have it."""
    selection = "nav_altitude_fms" if about.altitude_source == "fms" else "nav_altitude_mcp"
    known = {
        "flight": callsign and f"{callsign:<8}",
        selection: point.selected_altitude_ft,
        "track": point.track_deg,
        "type": kind,
        "squawk": about.squawk,
        "baro_rate": point.vertical_rate_fpm,
        "nav_heading": point.selected_heading_deg,
        "nav_qnh": point.baro_setting_hpa,
    }
    return {key: value for key, value in known.items() if value is not None}


def _trace_json(icao: str, legs: list[Leg]) -> bytes:
    rows: list[list[Any]] = []
    began = last = next((points[0].timestamp for _, points in legs if points), 0)
    for callsign, points in legs:
        flags = NEW_LEG if rows else 0
        about = About()
        first_origin = next((about_in(each.about).origin for each in points if each.about), None)
        for point in points:
            about = about_in(point.about) if point.about else about
            if point.latitude_e5 is not None and point.longitude_e5 is not None:
                if point.timestamp - last > SILENCE_SECONDS:
                    flags |= STALE
                kind = type_of(about.origin or first_origin, icao)
                place = point.timestamp - began, point.latitude_e5 / 1e5, point.longitude_e5 / 1e5
                height = "ground" if point.on_ground else point.altitude_ft
                motion = point.ground_speed_kt, point.track_deg, flags, point.vertical_rate_fpm
                rows.append([*place, height, *motion, _details(point, about, callsign, kind)])
                flags, last = 0, point.timestamp
    return orjson.dumps({"icao": icao, "timestamp": began, "trace": rows})


class Traces:
    def __init__(self, station: Station, stored: Callable[[str], list[Leg]]) -> None:
        self._station, self._stored = station, stored
        self._written: dict[str, tuple[int, float]] = {}  # how far it goes; when its full trace

    def _recent(self, icao: str) -> list[Leg]:
        station = self._station
        if (flight := station.flight(icao)) is None:
            return []
        since = station.track_epoch + flight.end_time - RECENT_SECONDS
        return [(flight.callsign, station.track(icao, since))]

    def json(self, kind: str, icao: str) -> bytes:
        return _trace_json(icao, self._recent(icao) if kind == "recent" else self._stored(icao))

    def write_in(self, folder: Path) -> None:
        """Write the traces that have grown, and delete those of flights that have ended."""
        latest = {
            icao: int(heard_at // POINT_SECONDS)
            for icao, heard_at in self._station.tracked().items()
        }
        for icao in self._written.keys() - latest.keys():
            del self._written[icao]
            for kind in KINDS:
                _path(folder, kind, icao).unlink(missing_ok=True)
        for icao, point_at in latest.items():
            written_at, full_at = self._written.get(icao, (None, -math.inf))
            if point_at != written_at:
                self._write(folder, "recent", icao)
                if time.monotonic() - full_at >= FULL_SECONDS:
                    with contextlib.suppress(ReceiverError):  # the store says what is amiss
                        self._write(folder, "full", icao)
                    full_at = time.monotonic()
                self._written[icao] = point_at, full_at

    def _write(self, folder: Path, kind: str, icao: str) -> None:
        """tar1090's web server says that these files are gzipped."""
        (path := _path(folder, kind, icao)).parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, gzip.compress(self.json(kind, icao), 1))


def _path(folder: Path, kind: str, icao: str) -> Path:
    return folder / "traces" / icao[-2:] / f"trace_{kind}_{icao}.json"
