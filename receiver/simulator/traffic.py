"""Who is flying, and the frames that they send between them."""

import copy
import math
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from decode.bds62.layouts import STANDARD
from receiver.simulator import crews
from receiver.simulator.airspace import Airspace, equip
from receiver.simulator.broadcast import broadcast
from receiver.simulator.flight import STANDARD_HPA, Flight, feet_above_standard
from receiver.simulator.frames import Frames
from receiver.simulator.path import Path
from receiver.simulator.transponder import RADAR_REPLIES, SQUITTERS, Schedule, Transponder

ANTENNA = (52.0, 4.0)
STAGE_EVERY_SECONDS = 600.0
LONGEST_FLIGHT_SECONDS = 3600.0
AIRPORT = "EHRD"  # 16 NM from the antenna
AIRPORT_ROLES = ("arrival", "departure", "go_around", "light", "helicopter")


class Sent(NamedTuple):
    time: float
    data: bytes
    flight: Flight


class Playback:
    """A flight that was flown in advance, handing out its frames as a `Transponder` does."""

    def __init__(self, path: Path, frames: Frames, delay: float = 0.0) -> None:
        self.flight = copy.copy(path.states[0])
        self._path = path
        self._frames = frames
        self._delay = delay
        self._sent = 0

    def frames_until(self, end: float) -> list[tuple[float, bytes]]:
        first, self._sent = self._sent, int(self._frames.times.searchsorted(end - self._delay))
        self.flight.over = self._sent == len(self._frames.times)
        if first == self._sent:
            return []
        vars(self.flight).update(self._path.at(end - self._delay, "latitude", "longitude"))
        due = self._frames.only(slice(first, self._sent))
        return list(zip((due.times + self._delay).tolist(), due.each(), strict=True))


class Traffic:
    """`count` ordinary flights, each replaced as it ends. `staged` adds one for each kind of event.

    `layout` is a layout's name, or "standard" for the mixture that is really flying. With no
    `schedule`, they send all that a sound transponder does, and each staging adds a whole flight
    at a real airport.
    """

    def __init__(
        self,
        seed: int,
        count: int,
        layout: str = STANDARD,
        *,
        qnh: float = 1002.0,
        staged: bool = False,
        schedule: Schedule | None = SQUITTERS + RADAR_REPLIES,
    ) -> None:
        self._chance = random.Random(seed)
        self._count, self._layout, self._qnh, self._schedule = count, layout, qnh, schedule
        self._next_staging = 0.0 if staged else math.inf
        self._ordinary: list[Transponder | Playback] = []
        self._staged: list[Transponder | Playback] = []
        self._first_address = self._chance.randrange(0x400000, 0x800000)
        self._flights = 0
        self._time = 0.0

    def until(self, end: float) -> list[Sent]:
        """The frames sent since the last call, in order."""
        self._ordinary, self._staged = (
            [t for t in each if not t.flight.over] for each in (self._ordinary, self._staged)
        )
        while len(self._ordinary) < self._count:
            self._ordinary.append(self._sender(self._ordinary_flight()))
        if self._time >= self._next_staging:
            self._next_staging += STAGE_EVERY_SECONDS
            self._staged += [self._sender(flight) for flight in self._staged_flights()]
            if self._schedule is None:
                self._staged.append(self._airport_flight())
        self._time = end
        sent = [
            Sent(*frame, t.flight)
            for t in self._ordinary + self._staged
            for frame in t.frames_until(end)
        ]
        return sorted(sent, key=lambda each: each.time)

    def _sender(self, flight: Flight) -> Transponder | Playback:
        if self._schedule is not None:
            return Transponder(flight, self._schedule, self._chance)
        equip(flight, self._qnh)
        path = Path(flight, flight.time + LONGEST_FLIGHT_SECONDS)
        return Playback(path, broadcast(path, (), np.random.default_rng(flight.address)))

    def _airport_flight(self) -> Playback:
        staging = round(self._time / STAGE_EVERY_SECONDS)
        (flown,) = Airspace(
            self._chance.randrange(2**32),
            aircraft=1,
            seconds=LONGEST_FLIGHT_SECONDS,
            airport=AIRPORT,
            roles=[AIRPORT_ROLES[staging % len(AIRPORT_ROLES)]],
            layout="do260b" if self._layout == STANDARD else self._layout,
            replaces=False,
            qnh=self._qnh,
            first_number=staging,
        ).flights
        return Playback(flown.path, flown.frames, self._time)

    def _flight(
        self, indicated_ft: float, range_nm: float, off_inbound: float, **details: Any
    ) -> Flight:
        chance, self._flights = self._chance, self._flights + 1
        bearing = self._flights * 137.5 + chance.uniform(-10, 10)  # which spreads them evenly
        mixture = "do260a" if self._flights % 5 == 4 else "do260b"
        defaults: dict[str, Any] = {
            "layout": mixture if self._layout == STANDARD else self._layout,
            "selected_ft": round(indicated_ft),
            "speed_kt": round(min(200 + indicated_ft / 130, 470)),
            "baro_hpa": STANDARD_HPA,
        }
        details = defaults | details
        return Flight(
            address=(self._first_address + self._flights * 7919) % 0xF00000 + 1,
            callsign=f"SIM{100 + self._flights % 9900}",
            latitude=ANTENNA[0] + range_nm / 60 * math.cos(math.radians(bearing)),
            longitude=ANTENNA[1] + range_nm / 37 * math.sin(math.radians(bearing)),
            altitude_ft=indicated_ft - feet_above_standard(details["baro_hpa"]),
            track_deg=round(bearing + 180 + off_inbound) % 360,
            squawk=f"{chance.randrange(0o1001, 0o6777):04o}",
            time=self._time,
            **details,
        )

    def _ordinary_flight(self) -> Flight:
        chance, kind = self._chance, self._flights % 3
        details: dict[str, Any] = {
            "tells_modes": chance.random() < 0.8,
            "climb_fpm": chance.uniform(1200, 3000),
        }
        if kind == 0:
            selected = chance.choice((4000, 5000, 6000))
            flight = self._flight(1200, 8, 180, selected_ft=selected, baro_hpa=self._qnh, **details)
            flight.crew = crews.departure(flight, chance)
        elif kind == 1:
            flight = self._flight(
                chance.uniform(10_000, 14_000), 45, 0, selected_ft=9000, **details
            )
            flight.crew = crews.arrival(flight, chance, self._qnh)
        else:
            level = chance.randrange(29_000, 40_000, 1000)
            flight = self._flight(
                level, 58, chance.uniform(-35, 35), altitude_source="fms", vnav=True, **details
            )
            flight.crew = crews.overflight(flight, chance)
        return flight

    def _staged_flights(self) -> Iterator[Flight]:
        qnh = self._qnh
        # These need a baro setting, which DO-260A does not carry.
        modern: dict[str, Any] = {"layout": "do260b"} if self._layout == STANDARD else {}
        for feet in (2000, 3000, 5000):
            flight = self._flight(feet, 20, 90, baro_hpa=qnh, **modern)
            flight.selected_deg = round(flight.track_deg)
            flight.crew = crews.holding(flight, STAGE_EVERY_SECONDS)
            yield flight
        flight = self._flight(8000, 36, 20, selected_deg=170, **modern)
        flight.crew = crews.changes_everything(flight, qnh)
        yield flight
        flight = self._flight(11_400, 30, 70, selected_ft=12_000, climb_fpm=2600, **modern)
        flight.crew = crews.overshoots(flight)
        yield flight
        flight = self._flight(3000, 17, -70, **modern)
        flight.crew = crews.forgets_qnh(flight, qnh)
        yield flight
        flight = self._flight(33_000, 50, 15)
        flight.crew = crews.declares_emergency(flight)
        yield flight
        flight = self._flight(24_000, 42, -25)
        flight.crew = crews.gets_advisory(flight)
        yield flight
        yield from self._head_on(72, self._flight(27_000, 60, 0, **modern), 27_000, modern)
        climber = self._flight(18_200, 60, 0, selected_ft=21_000, climb_fpm=1900, **modern)
        yield from self._head_on(-72, climber, 22_000, modern)

    def _head_on(
        self, north_nm: float, one: Flight, feet: int, details: dict[str, Any]
    ) -> Iterator[Flight]:
        """Well away from the others. They pass a mile and a half apart, after two minutes."""
        other = self._flight(feet, 60, 0, **details)
        apart_nm = (one.speed_kt + other.speed_kt) / 30
        for flight, side in ((one, -1), (other, 1)):
            flight.latitude = ANTENNA[0] + (north_nm + side * 0.75) / 60
            flight.longitude = ANTENNA[1] + side * apart_nm / 2 / 37
            flight.track_deg, flight.crew = 180 + side * 90, crews.flies_on(300)
            yield flight
