"""Which register a Comm-B reply is, going by its values and by what is known of its aircraft.

The scores are rough log odds. A check that passes is worth less than one that fails costs,
because a wrong reading passes a loose check now and then, and a right one seldom fails it.
"""

from typing import TYPE_CHECKING

from decode.air import mach_of, standard_temperature_c
from decode.contents.base import Register
from decode.contents.bds40 import SelectedIntention
from decode.contents.bds44 import Weather
from decode.contents.bds50 import TrackAndTurn
from decode.contents.bds60 import HeadingAndSpeed
from decode.contents.reply import Reply
from decode.earth import turn_deg
from decode.message import Message

if TYPE_CHECKING:
    from decode.tracking.aircraft import Aircraft

LEAST_LEAD = 2.0
MACH_SLACK, CRAB_AND_VARIATION_DEG, WARMEST_DAY_C = 0.025, 50, 30
SLOWEST_FLIGHT_KT, SURELY_FLYING_FT = 40, 15_000


def _weigh(passes: bool | None, gain: float, loss: float) -> float:
    return 0.0 if passes is None else gain if passes else -loss


def _by_altitude(register: Register, altitude: int) -> float:
    if isinstance(register, HeadingAndSpeed):
        if register.ias_kt and register.mach:
            return _weigh(
                abs(mach_of(register.ias_kt, altitude) - register.mach) < MACH_SLACK, 5, 8
            )
        is_too_slow = register.ias_kt is not None and register.ias_kt < SLOWEST_FLIGHT_KT
        return -6.0 if is_too_slow and altitude > SURELY_FLYING_FT else 0.0
    if isinstance(register, Weather):
        warmer = register.temperature_c - standard_temperature_c(altitude)
        return _weigh(abs(warmer) < WARMEST_DAY_C, 2.5, 8)
    return 0.0


def _by_aircraft(register: Register, aircraft: "Aircraft", now: float) -> float:
    if isinstance(register, TrackAndTurn):
        return (
            _weigh(aircraft.ground_speed_kt.fits(register.ground_speed_kt, now), 3, 6)
            + _weigh(aircraft.track_deg.fits(register.track_deg, now), 3, 6)
            + _weigh(aircraft.tas_kt.fits(register.tas_kt, now), 2, 4)
        )
    if isinstance(register, HeadingAndSpeed):
        heading, track = register.magnetic_heading_deg, aircraft.track_deg.get(now)
        fits = aircraft.magnetic_heading_deg.fits(heading, now)
        if fits is None and heading is not None and track is not None:
            fits = abs(turn_deg(heading, track)) < CRAB_AND_VARIATION_DEG
        return _weigh(fits, 2.5, 5) + _weigh(aircraft.ias_kt.fits(register.ias_kt, now), 2, 5)
    if isinstance(register, SelectedIntention):  # a crew may change it at any time
        return _weigh(aircraft.mcp_altitude_ft.fits(register.mcp_altitude_ft, now), 5, 0)
    return 0.0


def likeliest(reply: Reply, aircraft: "Aircraft | None", now: float) -> Register | None:
    """None if no register fits, or two do."""
    candidates = reply.candidates
    if len(candidates) == 1 and candidates[0].likeness > 0:
        return candidates[0].register
    altitude = reply.altitude_ft
    if altitude is None and aircraft:
        altitude = aircraft.altitude_ft.within(10, now)
    best, best_odds, next_odds = None, 0.0, -LEAST_LEAD
    for register, odds in candidates:
        if altitude is not None:
            odds += _by_altitude(register, altitude)
        if aircraft:
            odds += _by_aircraft(register, aircraft, now)
        if odds > best_odds:
            best, best_odds, next_odds = register, odds, best_odds if best else next_odds
        else:
            next_odds = max(next_odds, odds)
    return best if best_odds - next_odds >= LEAST_LEAD else None


def fill_from(register: Register, message: Message) -> None:
    register.fill(message)
    message.bds = register.bds
