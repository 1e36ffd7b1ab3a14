"""What a station hears of an airspace: its range, its fades, its clock, and MLAT or SBS copies."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from receiver.simulator import messages
from receiver.simulator.airspace import Airspace
from receiver.simulator.faults import number_in
from receiver.simulator.frames import Frames, sealed
from receiver.simulator.path import Floats, Path

HORIZON_NM = 1.23  # times the root of a height in feet, with the usual refraction
ANTENNA_FT = 30.0
FADE_SECONDS = 20.0  # the mean length of one
REPORT_SECONDS = 2.0  # between MLAT results, or SBS positions
MLAT_ERROR_DEG = 0.0004  # about 45 m
MLAT_HEAD = 0x92 << 24  # DF18 with control field 2, as mlat-client sends its results
FORMS = ("frames", "mlat", "sbs")
_LIMITS = {
    "lat": (-85, 85),
    "lon": (-180, 180),
    "range": (0, 1000),
    "fades": (0, 0.95),
    "late": (-86_400, 86_400),
    "skew": (-10_000, 10_000),
}


@dataclass(frozen=True)
class Station:
    """With no `lat` and `lon`, it stands at the airspace's antenna."""

    name: str
    lat: float | None = None
    lon: float | None = None
    range: float = 250.0  # NM
    fades: float = 0.0  # the share of frames that it misses
    late: float = 0.0  # seconds
    skew: float = 0.0  # parts per million by which its clock runs fast
    form: str = "frames"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w[\w-]{0,39}", self.name):
            raise ValueError(f"a station's name is letters and digits, not {self.name!r}")
        for key, (least, most) in _LIMITS.items():
            if (value := getattr(self, key)) is not None and not least <= value <= most:
                raise ValueError(f"{key}= takes {least} to {most}, not {value:g}")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat= and lon= go together")
        if self.form not in FORMS:
            raise ValueError(f"form= takes {', '.join(FORMS)}, not {self.form!r}")

    @classmethod
    def of(cls, text: str) -> "Station":
        """From such as roof,range=80,fades=0.3,late=2."""
        name, *terms = (term.strip() for term in text.split(","))
        given: dict[str, Any] = {}
        for term in terms:
            key, _, value = term.lower().partition("=")
            if key not in (*_LIMITS, "form"):
                raise ValueError(f"a station takes {'=, '.join(_LIMITS)}= and form=, not {term!r}")
            given[key] = value if key == "form" else number_in(term, value)
        return cls(name, **given)


class Hearing:
    """One station in one airspace. Its times count from the airspace's start, on its own clock."""

    def __init__(self, airspace: Airspace, station: Station) -> None:
        self._airspace = airspace
        self._station = station
        self._point = airspace.antenna
        if station.lat is not None and station.lon is not None:
            self._point = station.lat, station.lon

    def _chance(self, path: Path) -> np.random.Generator:
        name = zlib.crc32(self._station.name.encode())
        return np.random.default_rng([abs(self._airspace.seed), name, path.flight.address])

    def _stamped(self, times: Floats) -> Floats:
        return times * (1 + self._station.skew / 1e6) + self._station.late

    def _hears(self, path: Path, times: Floats) -> NDArray[np.bool_]:
        at = path.at(times, "latitude", "longitude", "altitude_ft")
        north = at["latitude"] - self._point[0]
        east = (at["longitude"] - self._point[1] + 180) % 360 - 180
        miles = 60 * np.hypot(north, east * np.cos(np.radians(self._point[0] + north / 2)))
        height_ft = np.maximum(at["altitude_ft"] - self._airspace.home.elevation_ft, 0)
        horizon_nm = HORIZON_NM * (np.sqrt(height_ft) + np.sqrt(ANTENNA_FT))
        is_in_range: NDArray[np.bool_] = miles <= np.minimum(horizon_nm, self._station.range)
        return is_in_range & ~self._is_faded(path, times)

    def _is_faded(self, path: Path, times: Floats) -> NDArray[np.bool_]:
        """Single frames and whole stretches are lost, and each leaves the same share."""
        chance = self._chance(path)
        lost = 1 - np.sqrt(1 - self._station.fades)
        count = int(4 * (path.end - path.start) / FADE_SECONDS) + 20
        edges = path.start + np.cumsum(chance.exponential(FADE_SECONDS, count))
        is_in_fade = (chance.random(count + 1) < lost)[np.searchsorted(edges, times)]
        is_faded: NDArray[np.bool_] = is_in_fade | (chance.random(len(times)) < lost)
        return is_faded

    def frames(self) -> Frames:
        """The frames that it hears, or for the form `mlat` its results."""
        parts: list[Frames] = []
        for flown in self._airspace.flights:
            if self._station.form == "mlat":
                parts += self._mlat_results(flown.path)
            else:
                parts.append(flown.frames.only(self._hears(flown.path, flown.frames.times)))
        heard = Frames.merged(parts)
        return Frames(self._stamped(heard.times), heard.data)

    def _report_times(self, path: Path) -> Floats:
        times = np.arange(path.start + 1, path.end, REPORT_SECONDS, dtype=float)
        return times[self._hears(path, times)]

    def _mlat_results(self, path: Path) -> Iterator[Frames]:
        """An even and an odd position and a velocity, of where it really is in the air."""
        times = self._report_times(path)
        times = times[~path.is_on_ground(times)]
        found = path.state_at(path.start)
        vars(found).update(path.at(times), on_ground=False, geometric_above_ft=None)
        north, east = self._chance(path).normal(0, MLAT_ERROR_DEG, (2, len(times)))
        found.latitude += north
        found.longitude += east
        heads = np.full(len(times), MLAT_HEAD | found.address)
        packets = messages.position(found, 0), messages.position(found, 1), messages.velocity(found)
        for place, packet in enumerate(packets):
            bodies = np.asarray(packet.body)
            if place < 2:
                bodies = bodies & (1 << 51) - 1 | 18 << 51  # type code 18 claims no integrity
            yield Frames(times + place / 1000, sealed(heads, bodies, np.zeros_like(heads)))

    def sbs_lines(self) -> list[str]:
        """A BaseStation line with all its values for each report, of where it really is."""
        lines = [
            (time, self._sbs_line(flown.path, time))
            for flown in self._airspace.flights
            for time in self._report_times(flown.path).tolist()
        ]
        return [line for _, line in sorted(lines)]

    def _sbs_line(self, path: Path, time: float) -> str:
        state = path.state_at(time)
        stamp = self._airspace.start + float(self._stamped(np.array(time)))
        when = f"{datetime.fromtimestamp(stamp, UTC):%Y/%m/%d,%H:%M:%S.%f}"[:-3]
        cells = (
            f"MSG,{2 if state.on_ground else 3},1,1,{state.address:06X},1,{when},{when}",
            state.callsign,
            "" if state.on_ground else f"{state.altitude_ft:.0f}",
            f"{state.speed_kt:.0f},{round(state.track_deg) % 360}",
            f"{state.latitude:.5f},{(state.longitude + 180) % 360 - 180:.5f}",
            f"{round(state.vertical_fpm)},{state.squawk}",
            f"0,{-(state.emergency != 'none')},0,{-state.on_ground}",
        )
        return ",".join(cells) + "\r\n"
