"""What crews do. Each is a generator that changes its flight and yields the seconds to wait."""

import random
from collections.abc import Callable, Iterator

from receiver.simulator.flight import STANDARD_HPA, Flight

Crew = Iterator[float]
TRANSITION_FT = 6000


def until(done: Callable[[], bool]) -> Crew:
    while not done():
        yield 1.0


def dial_altitude(flight: Flight, feet: int) -> Crew:
    """The knob passes through the values on the way."""
    start = flight.selected_ft
    for step in range(1, 5):
        flight.selected_ft = round((start + (feet - start) * step / 4) / 100) * 100
        yield 0.6


def set_squawk(flight: Flight, squawk: str, emergency: str) -> None:
    flight.squawk = squawk
    flight.emergency = emergency
    flight.alert = 1 if squawk in ("7500", "7600", "7700") else 0


def turn(flight: Flight, chance: random.Random) -> None:
    flight.selected_deg = (
        round(flight.track_deg / 5 + chance.choice((-8, -5, -3, 3, 5, 8))) * 5 % 360
    )


def level_for(flight: Flight, seconds: float) -> Crew:
    yield from until(lambda: flight.is_level)
    yield seconds


def departure(flight: Flight, chance: random.Random) -> Crew:
    yield from level_for(flight, chance.uniform(5, 40))
    turn(flight, chance)
    yield from dial_altitude(flight, chance.randrange(7000, 12_000, 1000))
    if chance.random() < 0.3:  # as some older types do
        flight.stale_baro_hpa = flight.baro_hpa
    flight.baro_hpa, flight.speed_kt = STANDARD_HPA, 280
    yield from level_for(flight, chance.uniform(5, 40))
    flight.selected_deg, flight.vnav = None, True
    yield from dial_altitude(flight, chance.randrange(19_000, 25_000, 1000))
    yield from level_for(flight, 30)


def arrival(flight: Flight, chance: random.Random, qnh: float) -> Crew:
    yield from level_for(flight, chance.uniform(5, 30))
    turn(flight, chance)
    yield from dial_altitude(flight, 3000)
    yield from until(lambda: flight.altitude_ft < TRANSITION_FT + chance.uniform(-500, 1000))
    flight.baro_hpa, flight.climb_fpm, flight.speed_kt = qnh, 1000, 180
    turn(flight, chance)
    if chance.random() < 0.5:
        yield from level_for(flight, chance.uniform(20, 50))
    else:  # a continuous descent, straight onto the glide path
        yield from until(lambda: flight.indicated_ft < 3400)
    flight.approach, flight.heading_for_ft, flight.climb_fpm, flight.speed_kt = True, 0, 750, 150
    yield chance.uniform(5, 60)
    yield from dial_altitude(flight, chance.choice((3000, 4000, 5000)))  # for a go-around
    yield from until(lambda: flight.indicated_ft < 200)


def overflight(flight: Flight, chance: random.Random) -> Crew:
    for _ in range(3):
        yield from level_for(flight, chance.uniform(30, 200))
        if chance.random() < 0.5:
            turn(flight, chance)
        else:
            yield from dial_altitude(flight, flight.selected_ft + chance.choice((-2000, 2000)))
    yield 60


def holding(flight: Flight, seconds: float) -> Crew:
    for _ in range(round(seconds / 150)):
        yield 150
        flight.selected_deg = round(flight.track_deg + 170) % 360


def flies_on(seconds: float) -> Crew:
    yield seconds


def changes_everything(flight: Flight, qnh: float) -> Crew:
    yield 3
    yield from dial_altitude(flight, 4000)
    yield 4
    flight.selected_deg = 210
    yield 6
    flight.baro_hpa = qnh
    yield from level_for(flight, 240)


def overshoots(flight: Flight) -> Crew:
    flight.heading_for_ft = flight.selected_ft + 800
    yield 40
    flight.heading_for_ft = None
    yield 400


def forgets_qnh(flight: Flight, qnh: float) -> Crew:
    yield 50
    flight.baro_hpa = qnh
    yield 350


def declares_emergency(flight: Flight) -> Crew:
    yield 28
    set_squawk(flight, "7700", "general")
    flight.climb_fpm = 4000
    yield from dial_altitude(flight, 10_000)
    yield 300


def gets_advisory(flight: Flight) -> Crew:
    yield 18
    flight.advisory, flight.heading_for_ft = True, flight.selected_ft + 250
    yield 12
    flight.advisory, flight.heading_for_ft = False, None
    yield 400
