"""How close two aircraft came after a conflict, from the points of their tracks."""

import bisect
import math
from typing import NamedTuple

from decode import Thresholds, earth
from decode.events.event import CONFLICT, ENDED, Event
from decode.traffic.encounter import AHEAD_SECONDS
from decode.traffic.outcomes import LONGEST_SECONDS
from receiver.station.naming import other_of
from receiver.station.point import Point, place_of
from receiver.station.track import SILENCE_SECONDS

MOST_ENCOUNTERS = 20  # of one flight
FINE_STEPS = 10  # in a second, in which two aircraft may close by 0.3 NM


class Encounter(NamedTuple):
    conflict: Event
    other_icao: str
    since: float  # Unix s
    until: float  # a climb can end a conflict well before the two pass, so this is later


class Closest(NamedTuple):
    timestamp: float
    nm: float
    above_ft: float  # the other, above this one
    place: earth.Point
    other_place: earth.Point
    is_whole: bool = True  # both were heard before and after it


def encounters_in(events: list[Event]) -> list[Encounter]:
    """Those in a flight's dated events. A conflict that is soon raised again is the same one."""
    found: list[Encounter] = []
    latest: dict[str, int] = {}  # the place in `found`, by the other's address
    for event in events:
        when, other = event.timestamp or 0.0, other_of(event)
        if event.event == ENDED and event.before == CONFLICT:
            for index in latest.values():
                until = min(found[index].until, when + AHEAD_SECONDS)
                found[index] = found[index]._replace(until=until)
        elif other in latest and when <= (earlier := found[latest[other]]).until:
            found[latest[other]] = earlier._replace(until=earlier.since + LONGEST_SECONDS)
        elif other and len(found) < MOST_ENCOUNTERS:
            latest[other] = len(found)
            found.append(Encounter(event, other, when, when + LONGEST_SECONDS))
    return found


class _Line:
    """A track that runs straight between its points, except across a silence."""

    def __init__(self, points: list[Point]) -> None:
        self._fixes = [
            (point.timestamp, *place, point.altitude_ft)
            for point in points
            if (place := place_of(point)) and point.altitude_ft is not None
        ]

    def at(self, when: float) -> tuple[earth.Point, float] | None:
        index = bisect.bisect(self._fixes, when, key=lambda fix: fix[0])
        if not 0 < index < len(self._fixes):
            return None
        (start, north, east, feet), following = self._fixes[index - 1 : index + 1]
        end, next_north, next_east, next_feet = following
        if end - start > SILENCE_SECONDS:
            return None
        share = (when - start) / (end - start)
        longitude = earth.turn_deg(0, east + share * earth.turn_deg(east, next_east))
        return (north + share * (next_north - north), longitude), feet + share * (next_feet - feet)


def closest_of(
    encounter: Encounter, own: list[Point], other: list[Point], limits: Thresholds
) -> Closest | None:
    """The least distance, while within both minima if they ever were. None if it was not heard."""
    own_line, other_line = _Line(own), _Line(other)

    def moments(times: list[float]) -> list[Closest]:
        pairs = [(when, own_line.at(when), other_line.at(when)) for when in times]
        return [
            Closest(when, earth.distance_nm(one[0], two[0]), two[1] - one[1], one[0], two[0])
            for when, one, two in pairs
            if one and two
        ]

    def nearness(moment: Closest) -> tuple[bool, float]:
        is_within = moment.nm < limits.separation_nm and abs(moment.above_ft) < limits.separation_ft
        return not is_within, moment.nm

    first = math.floor(encounter.since)
    heard = moments(list(range(first, math.ceil(encounter.until))))
    if not heard:
        return None
    second = min(heard, key=nearness).timestamp
    around = [second + step / FINE_STEPS for step in range(-FINE_STEPS, FINE_STEPS + 1)]
    fine = moments(around)
    # Beside a silence, or the end of a track, they may have come closer unheard.
    return min(fine, key=nearness)._replace(is_whole=len(fine) == len(around))
