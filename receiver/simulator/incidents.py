"""Crews that act out a fault, and note when the alert for it is due."""

from receiver.simulator.crews import Crew, dial_altitude, level_for, set_squawk, until
from receiver.simulator.faults import Fault
from receiver.simulator.flight import Flight

BUST_FT = 300  # beyond the selected altitude
WRONG_HPA = 6
AFTERWARDS_SECONDS = 150


def _level_bust(flight: Flight, seconds: float, feet: float) -> Crew:
    yield from dial_altitude(flight, flight.selected_ft + 2000)
    selected = flight.selected_ft
    flight.heading_for_ft = selected + feet
    if feet > BUST_FT + 40:
        yield from until(lambda: flight.indicated_ft > selected + BUST_FT)
        flight.note("alert", kind="passed_selected_altitude")
    yield from until(lambda: flight.indicated_ft > selected + feet - 40)
    yield seconds
    flight.heading_for_ft = None
    yield from until(lambda: flight.indicated_ft < selected + BUST_FT * 2 / 3)


def _wrong_baro(flight: Flight, seconds: float, hpa: float) -> Crew:
    flight.baro_hpa += hpa
    if abs(hpa) > WRONG_HPA:
        flight.note("alert", kind="baro_mismatch")
    yield seconds
    flight.baro_hpa -= hpa


def _emergency(flight: Flight, seconds: float, _: float) -> Crew:
    squawk = flight.squawk
    set_squawk(flight, "7700", "general")
    flight.note("alert", kind="emergency")
    flight.climb_fpm = 4000
    yield from dial_altitude(flight, flight.selected_ft - 10_000)
    yield max(seconds - 2.4, 0)
    set_squawk(flight, squawk, "none")


def _advisory(flight: Flight, seconds: float, _: float) -> Crew:
    flight.advisory = True
    flight.heading_for_ft = flight.selected_ft + 250
    flight.note("alert", kind="tcas_ra")
    yield seconds
    flight.advisory = False
    flight.heading_for_ft = None


def _gnss_trouble(flight: Flight, seconds: float, _: float) -> Crew:
    flight.note("alert", kind="gnss_lost")
    yield seconds


def _conflict(flight: Flight, seconds: float, miles: float) -> Crew:
    """The two pass each other at the end. Until then the crew has only to fly straight on."""
    if miles < 5:
        flight.note("alert", kind="conflict")
    yield seconds + 20


_INCIDENTS = {
    "level_bust": _level_bust,
    "wrong_baro": _wrong_baro,
    "emergency": _emergency,
    "advisory": _advisory,
    "jamming": _gnss_trouble,
    "spoofing": _gnss_trouble,
    "conflict": _conflict,
}


def acts_out(flight: Flight, fault: Fault) -> Crew:
    """For a flight that begins level."""
    start, end = fault.window
    yield start
    yield from _INCIDENTS[fault.name](flight, end - start, fault.amount)
    flight.note("all_clear")
    yield from level_for(flight, AFTERWARDS_SECONDS)
