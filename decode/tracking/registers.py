"""Which register a Comm-B reply is, going by its values and by what is known of its aircraft.

The scores are rough log odds. A check that passes is worth less than one that fails costs,
because a wrong reading passes a loose check now and then, and a right one seldom fails it.
"""

from typing import Final

from decode.air import mach_of, standard_temperature_c
from decode.contents.bds40 import SelectedIntention
from decode.contents.bds44 import Weather
from decode.contents.bds50 import TrackAndTurn
from decode.contents.bds60 import HeadingAndSpeed
from decode.contents.register import Register
from decode.contents.reply import candidates_of
from decode.earth import turn_deg
from decode.record import Record
from decode.tracking.aircraft import Aircraft

LEAST_LEAD: Final = 2.0
MACH_SLACK: Final = 0.025
CRAB_AND_VARIATION_DEG: Final = 50
WARMEST_DAY_C: Final = 30
SLOWEST_FLIGHT_KT: Final = 40
SURELY_FLYING_FT: Final = 15_000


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


def _by_aircraft(register: Register, aircraft: Aircraft, now: float) -> float:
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


def _likeliest(reply: Record, aircraft: Aircraft | None) -> Register | None:
    candidates, now = candidates_of(reply.me, reply.df), reply.now
    if len(candidates) == 1 and candidates[0][1] > 0:
        return candidates[0][0]
    altitude = reply.altitude_ft
    if altitude is None and aircraft:
        altitude = aircraft.altitude_ft.within(10, now)
    best: Register | None = None
    best_odds, next_odds = 0.0, -LEAST_LEAD
    for register, odds in candidates:
        if altitude is not None:
            odds += _by_altitude(register, altitude)
        if aircraft:
            odds += _by_aircraft(register, aircraft, now)
        if odds > best_odds:
            if best is not None:
                next_odds = best_odds
            best, best_odds = register, odds
        else:
            next_odds = max(next_odds, odds)
    return best if best_odds - next_odds >= LEAST_LEAD else None


def fill_register(record: Record, aircraft: Aircraft | None) -> Register | None:
    """Read a long reply's register into its record. None if no register fits, or two do."""
    if not record.me or record.df not in (16, 20, 21):
        return None
    if (register := _likeliest(record, aircraft)) is not None:
        register.fill(record)
        record.bds = register.bds
    return register
