"""Make airports of a list and a table of runways, which do not always agree.

Either may have an airport in the wrong place, and codes change. So runways keep their own place,
and take their code from the list. A listing that is miles from its runways is kept apart.
"""

from typing import Final

from decode.airfields.airport import Airport, Runway
from decode.airfields.tables import Listing, Strip
from decode.earth import Point, distance_nm

ON_FIELD_NM: Final = 0.7  # a listing this near a runway is of that airport, whatever its code
SAME_RUNWAY_NM: Final = 0.1
AGREED_NM: Final = 3.0
MISPLACED_NM: Final = 30.0  # further off, its code has been given to another airport
SHORTEST_NM: Final = 0.08
LONGEST_NM: Final = 4.0


def merged(listings: list[Listing], strips: list[Strip]) -> list[Airport]:
    groups: dict[str, list[Strip]] = {}
    for strip in strips:
        if SHORTEST_NM <= distance_nm(strip.low.point, strip.high.point) <= LONGEST_NM:
            groups.setdefault(strip.ident, []).append(strip)
    by_ident = {listing.ident: listing for listing in listings}
    others = [listing for listing in listings if listing.ident not in groups]
    airports: list[Airport] = []
    absorbed: set[str] = set()
    disputed: set[str] = set()
    # The listed ones come first, because an airport may be in the table again by another name.
    for ident in sorted(groups, key=lambda each: each not in by_ident):
        group = groups[ident]
        runways = _runways(group, 0.0)
        if ident not in by_ident and any(_repeats(runways, each) for each in airports):
            continue
        listing = by_ident.get(ident)
        if listing is not None and _nm_from(runways, listing.point) > MISPLACED_NM:
            listing = None
        on_field = [each for each in others if _is_on(runways, each.point)]
        absorbed.update([each.ident for each in on_field])
        if listing is None and on_field:
            listing = max(on_field, key=_has_iata)
        is_agreed = listing is not None and _nm_from(runways, listing.point) <= AGREED_NM
        if listing is not None:
            (absorbed if is_agreed else disputed).add(listing.ident)
        airport = _with_runways(ident, group, listing, is_agreed)
        if airport is not None:
            airports.append(airport)
    for each in listings:
        if each.ident not in absorbed:
            feet, is_disputed = each.elevation_ft or 0.0, each.ident in disputed
            names = each.other_runways
            airports.append(Airport(each.icao, each.iata, each.point, feet, [], names, is_disputed))
    return airports


def _repeats(runways: list[Runway], airport: Airport) -> bool:
    start = runways[0].start
    return _is_on(airport.runways, start) and _nm_from(airport.runways, start) <= SAME_RUNWAY_NM


def _has_iata(listing: Listing) -> bool:
    return bool(listing.iata)


def _nm_from(runways: list[Runway], point: Point) -> float:
    return min([runway.distance_nm(point) for runway in runways])


def _is_on(runways: list[Runway], point: Point) -> bool:
    return abs(point[0] - runways[0].start[0]) < 0.1 and _nm_from(runways, point) <= ON_FIELD_NM


def _runways(group: list[Strip], elevation_ft: float) -> list[Runway]:
    runways: list[Runway] = []
    for strip in group:
        for near, far in ((strip.low, strip.high), (strip.high, strip.low)):
            known = [each.elevation_ft for each in (near, far) if each.elevation_ft is not None]
            feet = known[0] if known else elevation_ft
            runways.append(Runway(near.name, near.point, far.point, near.threshold_ft, feet))
    return runways


def _with_runways(
    ident: str, group: list[Strip], listing: Listing | None, is_agreed: bool
) -> Airport | None:
    """None if neither source has its elevation."""
    ends = [end for strip in group for end in (strip.low, strip.high)]
    known = [end.elevation_ft for end in ends if end.elevation_ft is not None]
    feet = max(known) if known else None if listing is None else listing.elevation_ft
    if feet is None:
        return None
    runways = _runways(group, feet)
    low, high = group[0].low.point, group[0].high.point
    point = (low[0] + high[0]) / 2, low[1] if low[1] * high[1] < 0 else (low[1] + high[1]) / 2
    if listing is None:
        return Airport(ident, "", point, feet, runways, [], False)
    point = listing.point if is_agreed else point
    return Airport(listing.icao, listing.iata, point, feet, runways, listing.other_runways, False)
