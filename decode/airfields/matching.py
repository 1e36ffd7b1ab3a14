"""Find the airport and the runway that an aircraft is landing on, or has left.

Its path is carried on to the ground, and each runway is scored by how far that misses it: 0 is
on it, and 1 is as far off as may be. An airport's one point stands in for runways that have no
position. What two candidates fit about equally is left unknown.
"""

import math
from typing import Final, NamedTuple

from decode.airfields.airport import Airport, Runway, distance_from
from decode.airfields.atlas import airports_around
from decode.airfields.sighting import Sighting
from decode.earth import DEGREE, Point, distance_nm, moved, offset_nm, turn_deg, variation_deg

ARRIVING: Final = 1
LEAVING: Final = -1
SEARCH_NM: Final = 10.0
GLIDE_FT_A_NM: Final = 318.0
ROLL_NM: Final = 0.5  # from where it touches to the middle of its runway
ROLLING_KT: Final = 40.0  # any slower, its track may be a taxiway's
ON_FIELD_FT: Final = 250.0  # with room for a GNSS height, which is above the ellipsoid
HEIGHT_SLACK_FT: Final = 300.0
WEATHER_FT: Final = 1200.0  # between a pressure altitude and the true one
# How far it may be from an airport's one point. Schiphol's furthest runway ends 3.8 NM from it.
LARGE_NM: Final = 4.0
SMALL_NM: Final = 1.5
HELICOPTER_NM: Final = 1.0
POINT_SCORE: Final = 0.3  # is added, so that a runway which fits is preferred to a point
CLEARLY: Final = 1.5  # times the best score, which any other airport's must exceed
RIVAL_SCORE: Final = 0.05  # a parallel runway must fit worse by this much, too
LARGE_RUNWAY_NM: Final = 0.4  # the least for an aeroplane of over 7 t
ALIGNED_DEG: Final = 20.0
# How far beside the centre line it may be, and how much more for each mile from the runway.
BESIDE_NM: Final = 0.15
BESIDE_A_NM: Final = 0.1
ON_LINE_SHARE: Final = 0.4  # of that, within which it is on this runway and no parallel one


class Place(NamedTuple):
    airport: str
    runway: str | None  # two digits
    side: str | None  # L, C or R
    elevation_ft: float
    is_aligned: bool  # it is in line with a runway, even if that has no name


class _Fit(NamedTuple):
    score: float
    airport: Airport
    runway: Runway | None
    beside: float  # how far it is from the centre line, as a share of the most
    away_nm: float = 0.0  # from the runway


def place_of(seen: Sighting, way: int, highest_ft: float, runways: str | None) -> Place | None:
    """Where it is `ARRIVING` or `LEAVING`, if it is at most `highest_ft` above an airport."""
    fits: list[_Fit] = []
    slack_ft = HEIGHT_SLACK_FT if seen.is_true_height else WEATHER_FT
    for airport in airports_around(seen.point, SEARCH_NM, runways):
        if seen.on_ground:
            _add_fits(fits, seen, airport, way, 0.0)
        elif seen.feet is not None and seen.track_deg is not None:
            above_ft = seen.feet - airport.elevation_ft
            if -slack_ft - ON_FIELD_FT <= above_ft <= highest_ft:
                _add_fits(fits, seen, airport, way, slack_ft)
    if not fits:
        return None
    fits = sorted([each for each in fits if not each.airport.is_disputed] or fits, key=_score)
    best = fits[0]
    for other in fits:
        if other.airport.icao != best.airport.icao and other.score <= CLEARLY * best.score:
            return None
    return _on_runway(best, fits) if best.runway is not None else _on_field(best, seen)


def _score(fit: _Fit) -> float:
    return fit.score


def _run_nm(seen: Sighting, elevation_ft: float, way: int) -> float:
    """How far it is from where its path meets the ground."""
    if seen.on_ground or seen.feet is None:
        return 0.0
    climb = 60 * seen.rate_fpm / max(seen.speed_kt or 0.0, 30.0)
    slope = GLIDE_FT_A_NM if way == ARRIVING else max(climb, GLIDE_FT_A_NM / 2)
    return max(seen.feet - elevation_ft, 0.0) / slope


def _is_rolling(seen: Sighting) -> bool:
    """Whether its track can be that of a runway."""
    is_fast = (seen.speed_kt or 0.0) >= ROLLING_KT
    return is_fast and seen.track_deg is not None and seen.needs_runway()


def _add_fits(
    fits: list[_Fit], seen: Sighting, airport: Airport, way: int, slack_ft: float
) -> None:
    track_deg, is_large = seen.track_deg or 0.0, seen.is_large()
    if airport.is_disputed and not is_large:
        return
    for runway in airport.runways if _is_rolling(seen) else []:
        turn = abs(turn_deg(runway.course_deg, track_deg)) / ALIGNED_DEG
        if turn > 1 or (is_large and runway.length_nm < LARGE_RUNWAY_NM):
            continue
        along, right = runway.place_of(seen.point)
        run = _run_nm(seen, runway.elevation_ft, way)
        meets = along + way * run
        miss = max(-meets, meets - runway.length_nm, 0.0)
        miss /= 0.3 + 0.5 * run + slack_ft / GLIDE_FT_A_NM
        away_nm = max(-along if way == ARRIVING else along - runway.length_nm, 0.0)
        beside = abs(right) / (BESIDE_NM + BESIDE_A_NM * away_nm)
        is_past = along > runway.length_nm if way == ARRIVING else along < 0
        score = math.sqrt(miss * miss + beside * beside + turn * turn / 4)
        if score <= 1 and not is_past:
            fits.append(_Fit(score, airport, runway, beside, away_nm))

    ground = seen.point
    if not seen.on_ground:
        run = _run_nm(seen, airport.elevation_ft, way) + (ROLL_NM if is_large else 0.0)
        ground = moved(seen.point, track_deg, way * run)
    share = _share_of_reach(seen, airport, ground)
    if share <= 1:
        is_exact = seen.on_ground and bool(airport.runways) and not _is_rolling(seen)
        score = share if is_exact else POINT_SCORE + share
        fits.append(_Fit(score, airport, None, _beside_point(seen, airport.point)))


def _share_of_reach(seen: Sighting, airport: Airport, ground: Point) -> float:
    """How far a point on the ground is from an airport, as a share of the furthest it may be."""
    if seen.category == "A7" and (airport.runways or not (seen.on_ground and airport.iata)):
        return distance_from(airport, ground) / HELICOPTER_NM  # it may have landed anywhere
    is_large = seen.is_large() and bool(airport.iata)
    share = distance_nm(ground, airport.point) / (LARGE_NM if is_large else SMALL_NM)
    if airport.runways and share < 4:
        return min(share, distance_from(airport, ground) / SMALL_NM)
    return share


def _beside_point(seen: Sighting, point: Point) -> float:
    """As for a centre line. The point is seldom on that, so it has twice the room."""
    east, north = offset_nm(seen.point, point)
    track = (seen.track_deg or 0.0) * DEGREE
    right = east * math.cos(track) - north * math.sin(track)
    return abs(right) / (2 * BESIDE_NM + BESIDE_A_NM * math.hypot(east, north))


def _on_runway(best: _Fit, fits: list[_Fit]) -> Place:
    runway = best.runway
    assert runway is not None
    names = [runway.name]
    # A small error in a runway's ends moves its centre line further with each mile.
    rival_score = 2 * best.score + RIVAL_SCORE * (1 + best.away_nm)
    for other in fits:
        is_rival = other.airport.icao == best.airport.icao and other.score <= rival_score
        if is_rival and other.runway is not None:
            names.append(other.runway.name)
    number, side = _agreed(names)
    if best.beside > ON_LINE_SHARE:  # it may be on a parallel runway that the table lacks
        side = None
    return Place(best.airport.icao, number, side, runway.elevation_ft, True)


def _on_field(best: _Fit, seen: Sighting) -> Place:
    """No runway's position fits, so only its direction can name one."""
    airport = best.airport
    may_have_others = bool(airport.other_runways) or not airport.runways
    is_in_line = seen.on_ground or (seen.is_straight and may_have_others)
    if not (is_in_line and _is_rolling(seen)) or airport.is_disputed:
        return Place(airport.icao, None, None, airport.elevation_ft, False)
    number, side = _agreed(_names_by_direction(airport, seen))
    is_aligned = best.beside <= 1 and (number is not None or not airport.runways)
    return Place(airport.icao, number, side, airport.elevation_ft, is_aligned)


def _names_by_direction(airport: Airport, seen: Sighting) -> list[str]:
    track_deg = seen.track_deg or 0.0
    magnetic_deg = track_deg - variation_deg(seen.point, seen.date)
    if not airport.runways and not airport.other_runways:
        return [f"{(round(magnetic_deg / 10) - 1) % 36 + 1:02}"]
    names = [
        name
        for name in airport.other_runways
        if abs(turn_deg(10.0 * int(name[:2]), magnetic_deg)) <= ALIGNED_DEG
    ]
    for runway in airport.runways:
        if abs(turn_deg(runway.course_deg, track_deg)) <= ALIGNED_DEG:
            if not (names or seen.on_ground):
                return []  # it is flying beside that one
            names.append(runway.name[:2])
    return names


def _agreed(names: list[str]) -> tuple[str | None, str | None]:
    """The number and the side that all these runways have."""
    numbers, sides = {name[:2] for name in names}, {name[2:] for name in names}
    if len(numbers) != 1:
        return None, None
    return names[0][:2] or None, (names[0][2:] or None) if len(sides) == 1 else None
