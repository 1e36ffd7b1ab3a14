"""A crew for whole flights: from the gate, through the air, to a runway and another gate."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from decode.earth import Point, bearing_deg, distance_nm
from receiver.simulator.crews import Crew, dial_altitude, level_for, until
from receiver.simulator.flight import (
    CAPTURE_SECONDS,
    STANDARD_HPA,
    Avionics,
    Flight,
    feet_above_standard,
)
from receiver.simulator.runways import Runway

LANDED, GO_AROUND, TOUCH_AND_GO = "landed", "go_around", "touch_and_go"
GLIDE_FT_A_NM = 318.0
TOUCHDOWN_NM = 0.15  # past the threshold
TAXIWAY_NM, APRON_NM = 0.08, 0.16  # from the centre line
TURNING_KT = 10.0


class Model(NamedTuple):
    """A kind of aircraft. Speeds are over the ground."""

    avionics: Avionics
    final_kt: float
    terminal_kt: float
    climb_fpm: float
    platform_ft: int  # the height from which it joins the glide path


AIRLINER = Model(Avionics(), 140, 210, 2300, 3000)
LIGHT = Model(Avionics("A1", size_code=1, has_acas=False, has_intent=False), 62, 95, 750, 1000)
HELICOPTER = Model(replace(LIGHT.avionics, category="A7"), 50, 105, 800, 800)


def cruise_kt(feet: float) -> float:
    return min(230 + feet / 150, 460)


class Pilot:
    """Each method is a part of a flight, as a crew. `qnh` holds at every airport."""

    def __init__(self, flight: Flight, model: Model, qnh: float, chance: random.Random) -> None:
        self.flight = flight
        self.model = model
        self.qnh = qnh
        self.chance = chance
        self._side = chance.choice((-1, 1))  # of the runway, on which it taxis

    def _height_ft(self, runway: Runway) -> float:
        return self.flight.altitude_ft + feet_above_standard(self.qnh) - runway.elevation_ft

    def _set_down(self, runway: Runway) -> None:
        self.flight.on_ground = True
        self.flight.altitude_ft = runway.elevation_ft - feet_above_standard(self.qnh)

    def _above(self, runway: Runway, feet: float) -> int:
        """The round altitude that is about so high over the runway."""
        step = 1000 if feet > self.model.platform_ft else 100
        return math.ceil((runway.elevation_ft + feet) / step) * step

    def _set_speed(self, knots: float, knots_a_second: float = 1.5) -> None:
        self.flight.wanted_kt = knots
        self.flight.knots_a_second = knots_a_second

    def _take_clearance(self, feet: int) -> Crew:
        """Dial the new altitude, and stay level for some seconds before setting off for it."""
        flight = self.flight
        flight.heading_for_ft = flight.selected_ft
        yield from dial_altitude(flight, feet)
        yield random.Random(flight.address + feet).uniform(3, 15)
        flight.heading_for_ft = None

    def _stop(self) -> Crew:
        self._set_speed(0, 2)
        yield from until(lambda: not self.flight.is_moving)

    def go_to(self, point: Point, within_nm: float) -> Crew:
        flight = self.flight
        flight.selected_deg = None
        while (miles := distance_nm(flight.point, point)) > within_nm:
            flight.steered_deg = bearing_deg(flight.point, point)
            yield 10.0 if miles > within_nm + 3 else 1.0

    def vector(self, true_deg: float) -> None:
        self.flight.selected_deg = round((true_deg - self.flight.variation_deg) / 5) * 5 % 360

    def _follow_centre_line(self, runway: Runway) -> float:
        """Steer for it, and return how far along it the aircraft is."""
        flight = self.flight
        along_nm, right_nm = runway.place_of(flight.point)
        ahead_nm = max(flight.speed_kt * (4 if flight.on_ground else 18) / 3600, 0.02)
        cut_deg = math.degrees(math.atan2(right_nm, ahead_nm))
        flight.steered_deg = runway.course_deg - max(-40, min(cut_deg, 40))
        return along_nm

    def _taxi(self, runway: Runway, along_nm: float, aside_nm: float, knots: float) -> Crew:
        point = runway.point(along_nm, self._side * aside_nm)
        self._set_speed(knots)
        yield from self.go_to(point, 0.06)
        self._set_speed(TURNING_KT, 2)
        yield from self.go_to(point, 0.02)

    def park(self, runway: Runway, along_nm: float) -> None:
        flight = self.flight
        flight.latitude, flight.longitude = runway.point(along_nm, self._side * APRON_NM)
        flight.track_deg = (runway.course_deg - self._side * 90) % 360
        flight.speed_kt = 0.0
        flight.baro_hpa = self.qnh
        self._set_down(runway)

    def depart(self, runway: Runway, taxi_seconds: float) -> Crew:
        """From the gate to 1,000 ft. What the way to the runway leaves of the time, it waits."""
        flight, model = self.flight, self.model
        roll_at = flight.time + taxi_seconds
        taxi_kt = self.chance.uniform(14, 24)
        gate_nm = min(max(taxi_seconds - 80, 0) * taxi_kt / 3600, 0.9 * runway.length_nm)
        self.park(runway, gate_nm)
        flight.selected_ft = self._above(runway, 4000 if model is AIRLINER else model.platform_ft)
        yield 8
        yield from self._taxi(runway, gate_nm, TAXIWAY_NM, TURNING_KT)
        yield from self._taxi(runway, 0.02, TAXIWAY_NM, taxi_kt)
        if flight.time < roll_at - 40:
            yield from self._stop()
            yield max(roll_at - 30 - flight.time, 0)
        yield from self._taxi(runway, 0.02, 0, TURNING_KT)
        for _ in range(8):
            self._follow_centre_line(runway)
            yield 1
        yield from self._take_off(runway)

    def _take_off(self, runway: Runway) -> Crew:
        yield from self._roll(runway)
        self.flight.note("takeoff", **runway.facts())
        yield from self._climb_out(runway)

    def take_off(self, runway: Runway) -> Crew:
        """From a standstill on the runway, with no taxi."""
        flight = self.flight
        self.park(runway, 0.02)
        flight.latitude, flight.longitude = runway.point(0.02, 0)
        flight.track_deg = runway.course_deg
        flight.selected_ft = self._above(runway, 4000)
        yield from self._take_off(runway)

    def land(self, runway: Runway, final_nm: float) -> Crew:
        """From the glide path, so far from the threshold, until it has slowed to a taxi."""
        flight = self.flight
        flight.latitude, flight.longitude = runway.point(runway.threshold_nm - final_nm, 0)
        flight.track_deg = runway.course_deg
        flight.speed_kt = self.model.final_kt
        flight.baro_hpa = self.qnh
        flight.selected_ft = self._above(runway, 4000)
        feet = runway.elevation_ft + (final_nm + TOUCHDOWN_NM) * GLIDE_FT_A_NM
        flight.altitude_ft = feet - feet_above_standard(self.qnh)
        yield from self._final(runway, LANDED)
        yield from self._slow_down(runway)

    def _roll(self, runway: Runway) -> Crew:
        self._set_speed(self.model.final_kt + 20, 4)
        while self.flight.speed_kt < self.model.final_kt:
            self._follow_centre_line(runway)
            yield 1

    def _climb_out(self, runway: Runway) -> Crew:
        flight = self.flight
        flight.on_ground = False
        flight.approach = False
        flight.heading_for_ft = None
        flight.climb_fpm = self.model.climb_fpm
        flight.steered_deg = runway.course_deg
        self._set_speed(self.model.terminal_kt, 1)
        yield from until(lambda: self._height_ft(runway) > self.model.platform_ft / 2)

    def cruise_to(self, origin: Runway, destination: Runway) -> Crew:
        """Cleared up in two steps and down in two, to arrive 5,000 ft above the runway."""
        flight, chance = self.flight, self.chance
        self.vector(flight.track_deg + chance.choice((-40, -25, 25, 40)))
        yield from level_for(flight, chance.uniform(10, 30))
        miles = distance_nm(flight.point, destination.start)
        lowest = max(self._above(each, 9000) for each in (origin, destination))
        top = max(lowest + 2000, min(round(miles * 0.13) * 1000, 36_000))
        flight.selected_deg = None
        for level in (lowest, top):
            flight.steered_deg = bearing_deg(flight.point, destination.start)
            yield from self._take_clearance(level)
            flight.baro_hpa = STANDARD_HPA
            self._set_speed(cruise_kt(level), 0.5)
            yield from level_for(flight, chance.uniform(10, 40))
        yield from self.go_to(destination.start, 25 + (top - destination.elevation_ft) / 300)
        yield from self._take_clearance(lowest)
        self._set_speed(cruise_kt(lowest), 0.5)
        yield from level_for(flight, chance.uniform(10, 30))

    def joining_point(self, runway: Runway, side: int, beyond_nm: float = 0.0) -> Point:
        """Where the base leg begins, or so much further out."""
        aside_nm = self.model.terminal_kt / 45
        final_nm = self.model.platform_ft / GLIDE_FT_A_NM + aside_nm
        return runway.point(-final_nm - beyond_nm / 2, side * (aside_nm + beyond_nm))

    def _hold(self) -> Crew:
        """One racetrack to the right, with legs of a minute."""
        flight = self.flight
        flight.note("hold")
        for seconds in (30, 90, 30, 90):
            flight.steered_deg = (flight.steered_deg or 0) + 90
            yield seconds + 8

    def arrive(self, runway: Runway, outcomes: Sequence[str], *, holds: bool = False) -> Crew:
        """An approach for each outcome, of which the last is a landing, and the taxi in."""
        flight, model = self.flight, self.model
        for outcome in outcomes:
            side = 1 if runway.place_of(flight.point)[1] > 0 else -1
            join = self.joining_point(runway, side)
            flight.steered_deg = bearing_deg(flight.point, join)
            flight.climb_fpm = 0.8 * model.climb_fpm
            self._set_speed(model.terminal_kt)
            yield from dial_altitude(flight, self._above(runway, model.platform_ft))
            flight.baro_hpa = self.qnh
            yield 10
            yield from self.go_to(join, model.terminal_kt / 100)
            while holds or flight.indicated_ft > flight.selected_ft + 1000:
                holds = False
                yield from self._hold()
                yield from self.go_to(join, model.terminal_kt / 100)
            yield from self._intercept(runway, side)
            yield from self._final(runway, outcome)
        yield from self._taxi_in(runway)

    def _intercept(self, runway: Runway, side: int) -> Crew:
        flight, model = self.flight, self.model
        self._set_speed((model.terminal_kt + model.final_kt) / 2)
        self.vector(runway.course_deg - side * 90)
        yield 8
        yield from until(lambda: side * runway.place_of(flight.point)[1] < flight.speed_kt / 120)
        self.vector(runway.course_deg - side * 30)
        yield 8
        yield from until(lambda: side * runway.place_of(flight.point)[1] < flight.speed_kt / 400)
        flight.selected_deg = None
        flight.approach = True

    def _glide(self, runway: Runway, down_to_ft: float) -> Crew:
        flight = self.flight
        while self._height_ft(runway) > down_to_ft:
            # The autopilot lags, so it is given the glide path where it will be by then.
            ahead_nm = self._follow_centre_line(runway) + flight.speed_kt * CAPTURE_SECONDS / 3600
            to_go_nm = runway.threshold_nm + TOUCHDOWN_NM - ahead_nm
            on_path_ft = runway.elevation_ft + to_go_nm * GLIDE_FT_A_NM
            flight.heading_for_ft = min(on_path_ft, flight.heading_for_ft or flight.selected_ft)
            yield 1

    def _final(self, runway: Runway, outcome: str) -> Crew:
        flight, model = self.flight, self.model
        yield from self._glide(runway, 0.8 * model.platform_ft)
        self._set_speed(model.final_kt, 1)
        if model is AIRLINER:
            flight.selected_ft = self._above(runway, 4000)  # the missed-approach altitude
        lowest_ft = 8.0
        if outcome == GO_AROUND:
            lowest_ft = self.chance.uniform(100, model.platform_ft / 3)
        yield from self._glide(runway, lowest_ft)
        if outcome != GO_AROUND:
            self._set_down(runway)
        height_ft = round(self._height_ft(runway))
        flight.note("approach", **runway.facts(), outcome=outcome, height_ft=height_ft)
        if outcome == TOUCH_AND_GO:
            self._set_speed(model.final_kt - 10)
            yield 6
            yield from self._roll(runway)
        if outcome != LANDED:
            yield from self._climb_out(runway)
            yield from level_for(flight, 10)

    def _slow_down(self, runway: Runway) -> Crew:
        self.flight.approach = False
        self._set_speed(15, 4)
        while self.flight.speed_kt > 15:
            self._follow_centre_line(runway)
            yield 1

    def _taxi_in(self, runway: Runway) -> Crew:
        flight = self.flight
        yield from self._slow_down(runway)
        exit_nm = runway.place_of(flight.point)[0] + 0.05
        gate_nm = exit_nm * self.chance.uniform(0.3, 0.8)
        yield from self._taxi(runway, exit_nm, TAXIWAY_NM, 15)
        yield from self._taxi(runway, gate_nm, TAXIWAY_NM, self.chance.uniform(14, 24))
        yield from self._taxi(runway, gate_nm, APRON_NM, TURNING_KT)
        yield from self._stop()
        yield 20

    def hop(self, runway: Runway) -> Crew:
        """A helicopter's flight: up from the apron, a few miles out, and back to it."""
        flight, model, chance = self.flight, self.model, self.chance
        self.park(runway, runway.length_nm / 2)
        pad = flight.point
        facts = {"airport": runway.airport, "runway": None, "side": None}
        flight.selected_ft = self._above(runway, model.platform_ft)
        yield chance.uniform(30, 90)
        flight.on_ground = False
        flight.climb_fpm = model.climb_fpm
        flight.note("takeoff", **facts)
        yield 4
        self._set_speed(model.terminal_kt, 2)
        away = runway.point(chance.uniform(-3, 3), self._side * chance.uniform(4, 8))
        yield from self.go_to(away, 1.5)
        yield from self.go_to(pad, 2)
        while (miles := distance_nm(flight.point, pad)) > 0.02:
            flight.steered_deg = bearing_deg(flight.point, pad)
            flight.heading_for_ft = runway.elevation_ft + 30 + miles * model.platform_ft / 2
            self._set_speed(min(8 + 150 * miles, model.final_kt), 3)
            yield 1
        yield from self._stop()
        flight.heading_for_ft = runway.elevation_ft - 20
        yield from until(lambda: self._height_ft(runway) < 3)
        self._set_down(runway)
        flight.note("approach", **facts, outcome=LANDED, height_ft=0)
        yield 40
