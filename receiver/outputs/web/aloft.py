"""Wind and temperature by height, as the traffic finds them."""

import math
import statistics
from collections import defaultdict, deque
from typing import NamedTuple

from decode.snapshot import Snapshot
from receiver.station.update import Tick

BAND_FT, HIGHEST_FT = 5000, 60_000
MOST_IN_BAND, KEPT_SECONDS = 200, 1800.0
STEP_SECONDS = 3  # each aircraft is looked at this often, for what it has newly given


class _Reading(NamedTuple):
    time: float
    east: float | None  # the wind, as the way that it comes from
    north: float | None
    celsius: float | None


def _median(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.median(known) if known else None


class Aloft:
    def __init__(self) -> None:
        self._bands: dict[int, deque[_Reading]] = defaultdict(lambda: deque(maxlen=MOST_IN_BAND))

    def add(self, tick: Tick) -> None:
        if round(tick.timestamp or tick.time) % STEP_SECONDS == 0:
            for aircraft in tick.snapshots:
                self._add_reading(aircraft)

    def _add_reading(self, aircraft: Snapshot) -> None:
        now, feet = aircraft.time, aircraft.value("altitude_ft")
        wind = aircraft.value("wind", STEP_SECONDS)
        celsius = aircraft.value("temperature_c", STEP_SECONDS)
        if feet is not None and 0 <= feet <= HIGHEST_FT and (wind or celsius is not None):
            east, north = (
                wind and wind[0] * part(math.radians(wind[1])) for part in (math.sin, math.cos)
            )
            self._bands[round(feet / BAND_FT) * BAND_FT].append(_Reading(now, east, north, celsius))

    def rows(self, now: float) -> list[dict[str, float | None]]:
        """Medians, highest band first."""
        rows = []
        for feet, band in sorted(self._bands.items(), reverse=True):
            if recent := [each for each in band if now - each.time <= KEPT_SECONDS]:
                east, north, celsius = (_median([each[i] for each in recent]) for i in (1, 2, 3))
                row = {
                    "altitude_ft": feet,
                    "temperature_c": celsius,
                    "knots": None,
                    "from_deg": None,
                }
                if east is not None and north is not None:
                    row["knots"] = math.hypot(east, north)
                    row["from_deg"] = math.degrees(math.atan2(east, north)) % 360
                rows.append(row)
        return rows
