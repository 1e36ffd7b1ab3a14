"""Whole flights around one real airport: who flies what, and the frames that they send."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from decode.earth import Point, bearing_deg, distance_nm, variation_deg
from receiver.errors import ReceiverError
from receiver.simulator import crews
from receiver.simulator.broadcast import broadcast
from receiver.simulator.crews import Crew
from receiver.simulator.faults import Fault
from receiver.simulator.flight import STANDARD_HPA, Flight, feet_above_standard
from receiver.simulator.frames import Frames
from receiver.simulator.incidents import AFTERWARDS_SECONDS, acts_out
from receiver.simulator.messages import LOWEST_FT
from receiver.simulator.path import Path
from receiver.simulator.runways import Runway, all_runways, runways_named
from receiver.simulator.trips import (
    AIRLINER,
    GO_AROUND,
    HELICOPTER,
    LANDED,
    LIGHT,
    TOUCH_AND_GO,
    Model,
    Pilot,
    cruise_kt,
)

USUAL_AIRPORT = "EHAM"
USUAL_START = 1_700_000_000.0
# How often each role is drawn.
ROLES = {"departure": 6, "arrival": 5, "go_around": 1, "overflight": 4, "light": 2, "helicopter": 1}
AIRLINER_RUNWAY_NM = 1.0
NEAREST_NM, FURTHEST_NM = 70, 250  # of a destination
BANK_DEG = 25.0
SHORTEST_FLIGHT_SECONDS = 60  # none but the first begins with less than this left
UNALLOTTED_BLOCK, US_BLOCK = 0xD00000, 0xA10000


class Flown(NamedTuple):
    role: str
    path: Path
    faults: list[Fault]
    frames: Frames


def equip(flight: Flight, qnh: float) -> None:
    """Give a flight what a sound one has beyond the bare model: GNSS height and a bank limit."""
    flight.geometric_above_ft = feet_above_standard(qnh)
    flight.most_bank_deg = BANK_DEG


class Airspace:
    """`aircraft` flights at a time for `seconds`, each followed by another as it ends.

    `airport` is such as EGLL, or EGLL/27L. Each of `faults` takes one of the first flights, and
    `roles` names the next. Without `replaces`, no flight follows the first ones. Times count
    from 0, which is the Unix time `start`. Callsigns count from SIM1000 plus `first_number`.
    """

    def __init__(
        self,
        seed: int,
        *,
        aircraft: int,
        seconds: float,
        airport: str = USUAL_AIRPORT,
        faults: Sequence[Fault] = (),
        roles: Sequence[str] = (),
        layout: str = "do260b",
        start: float = USUAL_START,
        replaces: bool = True,
        qnh: float | None = None,
        first_number: int = 0,
    ) -> None:
        for fault in faults:
            if layout == "do260a" and not fault.kind.in_do260a:
                raise ReceiverError(
                    f"{fault.name} is in a field that DO-260A lacks. Give another --layout"
                )
        self.seed = seed
        self.seconds = seconds
        self.start = start
        self.layout = layout
        self._chance = chance = random.Random(seed)
        ends = runways_named(airport)
        self._in_use = _in_use(ends, chance)
        self.home = self._in_use[0]
        self.antenna = self.home.point(self.home.length_nm / 2, 1.0)
        self.qnh = qnh or pressure_at(self.home, chance)
        self._destinations = _destinations(self.home)
        self._first_address = chance.randrange(0x400000, 0x700000)
        self._numbers = itertools.count(first_number)
        self.flights: list[Flown] = []
        for place in range(max(aircraft, len(faults) + len(roles))):
            time: float = round(chance.uniform(0, min(seconds / 10, 120))) if place else 0
            if place < len(faults):
                self._add_faulty(faults[place], time)
            elif place < len(faults) + len(roles):
                self._add(roles[place - len(faults)], time)
            else:
                self._add(self._any_role(), time)
            while (
                replaces and (time := self.flights[-1].path.end) < seconds - SHORTEST_FLIGHT_SECONDS
            ):
                self._add(self._any_role(), time)

    def frames(self) -> Frames:
        """All that was sent, in order."""
        return Frames.merged(each.frames for each in self.flights)

    def _any_role(self) -> str:
        return self._chance.choices(list(ROLES), list(ROLES.values()))[0]

    def _pilot(self, time: float, model: Model) -> Pilot:
        number = next(self._numbers)
        flight = Flight(
            address=0x400000 + (self._first_address + number * 7919) % 0x400000,
            callsign=f"SIM{1000 + number % 9000}",
            layout=self.layout,
            latitude=self.antenna[0],
            longitude=self.antenna[1],
            altitude_ft=0,
            track_deg=0,
            speed_kt=0,
            selected_ft=0,
            squawk=f"{self._chance.randrange(0o1001, 0o6777):04o}",
            tells_modes=self._chance.random() < 0.8,
            variation_deg=variation_deg(self.antenna, self.start),
            avionics=model.avionics,
            time=time,
        )
        equip(flight, self.qnh)
        return Pilot(flight, model, self.qnh, random.Random(self._chance.random()))

    def _fly(self, role: str, flight: Flight, crew: Crew, faults: Sequence[Fault] = ()) -> None:
        flight.crew = crew
        flight.note("begins", point=flight.point)
        if self.layout == "do260a":
            faults = [*(each for each in faults if each.name != "version"), Fault("version")]
        path = Path(flight, self.seconds)
        chance = np.random.default_rng([abs(self.seed), flight.address])
        self.flights.append(Flown(role, path, list(faults), broadcast(path, faults, chance)))

    def _add(self, role: str, time: float, faults: Sequence[Fault] = ()) -> None:
        if role not in ROLES:
            raise ValueError(f"a role is one of {', '.join(ROLES)}, not {role!r}")
        runway = self._chance.choice(self._in_use)
        model = AIRLINER
        if role == "helicopter":
            model = HELICOPTER
        elif role == "light" or (
            role != "overflight" and runway.length_nm < AIRLINER_RUNWAY_NM and not faults
        ):
            model = LIGHT
        pilot = self._pilot(time, model)
        for fault in faults:
            block = {"address": UNALLOTTED_BLOCK, "registration": US_BLOCK}.get(fault.name)
            if block:
                pilot.flight.address = block + pilot.flight.address % 0x80000
        if role == "overflight":
            crew = self._overflight(pilot)
        elif role == "helicopter":
            crew = pilot.hop(runway)
        elif role in ("arrival", "go_around"):
            crew = self._arrival(pilot, runway, [GO_AROUND] if role == "go_around" else [])
        else:
            crew = self._departure(pilot, runway)
        self._fly(role, pilot.flight, crew, faults)

    def _departure(self, pilot: Pilot, runway: Runway) -> Crew:
        """An airliner flies to another airport's gate, and a light aircraft flies circuits."""
        chance = pilot.chance
        yield from pilot.depart(runway, chance.uniform(60, 600))
        if pilot.model is LIGHT:
            yield from pilot.arrive(runway, [*[TOUCH_AND_GO] * chance.randrange(2), LANDED])
            return
        destination = chance.choice(self._destinations)
        yield from pilot.cruise_to(runway, destination)
        yield from pilot.arrive(destination, [LANDED])

    def _arrival(self, pilot: Pilot, runway: Runway, first_tries: list[str]) -> Crew:
        flight, chance, model = pilot.flight, pilot.chance, pilot.model
        side = chance.choice((-1, 1))
        point = pilot.joining_point(runway, side, model.terminal_kt / chance.uniform(14, 25))
        feet = math.ceil((runway.elevation_ft + 2.3 * model.platform_ft) / 1000) * 1000
        track_deg = bearing_deg(point, pilot.joining_point(runway, side))
        _put(flight, point, feet, track_deg, 1.2 * model.terminal_kt)
        yield chance.uniform(15, 40)
        holds = not first_tries and chance.random() < 0.2
        yield from pilot.arrive(runway, [*first_tries, LANDED], holds=holds)

    def _put_in_cruise(self, flight: Flight) -> None:
        chance = self._chance
        bearing = chance.uniform(0, 2 * math.pi)
        point = self.home.point(70 * math.cos(bearing), 70 * math.sin(bearing))
        feet = chance.randrange(29_000, 39_000, 1000)
        track_deg = bearing_deg(point, self.antenna) + chance.uniform(-35, 35)
        _put(flight, point, feet, track_deg, cruise_kt(feet))

    def _overflight(self, pilot: Pilot) -> Crew:
        self._put_in_cruise(pilot.flight)
        yield from crews.overflight(pilot.flight, pilot.chance)
        yield from crews.level_for(pilot.flight, 400)

    def _add_faulty(self, fault: Fault, time: float) -> None:
        """A faulty transponder leaves from a gate. An incident comes with the others it needs."""
        if not fault.kind.is_flown:
            self._add("departure", time, [fault])
            return
        flight = self._pilot(time, AIRLINER).flight
        self._put_in_cruise(flight)
        if fault.name == "wrong_baro":
            self._put_low(flight, 0)
        for other, crew, faults in self._company(flight, fault):
            self._fly("company", other, crew, faults)
        self._fly("incident", flight, acts_out(flight, fault), [fault])

    def _put_low(self, flight: Flight, place: int) -> None:
        """On the local pressure, in one of four lanes beside the airport."""
        point = self.home.point(-12, 12 + 6 * place)
        feet = math.ceil(self.home.elevation_ft / 1000) * 1000 + 3000
        _put(flight, point, feet, self.home.course_deg, 210, self.qnh)

    def _company(self, flight: Flight, fault: Fault) -> Iterator[tuple[Flight, Crew, list[Fault]]]:
        end = fault.window[1]
        if fault.name == "wrong_baro":
            for place in (1, 2, 3):
                other = self._pilot(flight.time, AIRLINER).flight
                self._put_low(other, place)
                yield other, crews.flies_on(end + AFTERWARDS_SECONDS), []
        elif fault.name == "jamming":
            other = self._pilot(flight.time, AIRLINER).flight
            point = flight.latitude + 0.2, flight.longitude
            _put(other, point, flight.selected_ft - 4000, flight.track_deg, flight.speed_kt)
            yield other, acts_out(other, fault), [fault]
        elif fault.name == "conflict":
            other = self._pilot(flight.time, AIRLINER).flight
            flight.track_deg = 0.0  # along a meridian, where a steady track is a straight line
            north = 2 * flight.speed_kt * end / 3600 / 60
            east = fault.amount / 60 / math.cos(math.radians(flight.latitude + north / 2))
            point = flight.latitude + north, flight.longitude + east
            _put(other, point, flight.selected_ft, 180, flight.speed_kt)
            yield other, acts_out(other, fault), [fault]


def _put(
    flight: Flight,
    point: Point,
    feet: int,
    track_deg: float,
    knots: float,
    baro_hpa: float = STANDARD_HPA,
) -> None:
    """In level flight at its selected altitude."""
    flight.latitude, flight.longitude = point
    flight.selected_ft = feet
    flight.baro_hpa = baro_hpa
    flight.altitude_ft = feet - feet_above_standard(baro_hpa)
    flight.track_deg = track_deg % 360
    flight.speed_kt = knots


def pressure_at(runway: Runway, chance: random.Random) -> float:
    """A QNH on which the runway's pressure altitude can be sent, even by the Dead Sea."""
    qnh = float(chance.randrange(992, 1032))
    while runway.elevation_ft - feet_above_standard(qnh) < LOWEST_FT + 100:
        qnh -= 1
    return qnh


def _in_use(ends: list[Runway], chance: random.Random) -> list[Runway]:
    """One of the longer runway ends, and those parallel to it."""
    longest_nm = max(end.length_nm for end in ends)
    ends = [end for end in ends if end.length_nm >= 0.7 * longest_nm]
    number = chance.choice(ends).name[:2]
    return [end for end in ends if end.name[:2] == number]


def _destinations(home: Runway) -> list[Runway]:
    """The long runways of other airports in reach. With none, a departure comes back."""
    found = [
        end
        for airport, ends in all_runways().items()
        if abs(ends[0].start[0] - home.start[0]) < FURTHEST_NM / 60 and airport.isalpha()
        for end in ends
        if end.length_nm > 1.3 * AIRLINER_RUNWAY_NM
        and NEAREST_NM < distance_nm(home.start, end.start) < FURTHEST_NM
    ]
    return found or [home]
