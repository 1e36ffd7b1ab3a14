"""A conflict's closest approach, and the near miss that a selected altitude rules out."""

from typing import Any

from decode import Thresholds
from decode.events.conflicts import is_together
from decode.events.encounter import AHEAD_SECONDS, Pair, closest_approach, height_ft, path_from
from decode.events.event import CONFLICT, Event
from decode.tracking.aircraft import Aircraft
from decode.tracking.locator import is_within
from receiver.outputs import words
from receiver.outputs.view import LABELS

REACH_NM = 45.0  # two aircraft close by less than this in two minutes


def _name(aircraft: Aircraft) -> str:
    return aircraft.callsign.value or aircraft.icao


def _closest(one: Aircraft, other: Aircraft, now: float, limits: Thresholds) -> tuple[str, str]:
    """How close they come, and when. Empty if either has no path."""
    paths = [path_from(each, now, now) for each in (one, other)]
    if not all(paths):
        return "", ""
    closest = closest_approach(Pair(*paths), limits.separation_nm, limits.separation_ft)
    apart = f"{closest.nm:.1f} NM and {words.feet(round(abs(closest.above_ft), -2))}"
    return apart, f"in {closest.seconds} s" if closest.seconds else "now, and parting"


def conflict_words(one: Aircraft, other: Aircraft, now: float, limits: Thresholds) -> str:
    return _with(other, *_closest(one, other, now, limits))


def _with(other: Aircraft, apart: str, when: str) -> str:
    return f"with {_name(other)}" + f": {apart} apart {when}" * bool(apart)


def describe_conflicts(
    views: list[dict[str, Any]],
    standing: list[Event],
    sky: dict[str, Aircraft],
    now: float,
    limits: Thresholds,
) -> None:
    """Gives each aircraft that has one the other's address, and fuller words."""
    others = {
        event.icao: sky.get(str(event.after)) for event in standing if event.event == CONFLICT
    }
    for view in views if others else ():
        if (other := others.get(view["icao"])) is None:
            continue
        closest = _closest(sky[view["icao"]], other, now, limits)
        text = _with(other, *closest)
        view["conflict"] = {"icao": other.icao, "text": " ".join(closest).strip()}
        for alert in view["alerts"]:
            if alert["label"] == LABELS[CONFLICT]:
                alert["text"] = f"{text}. For study: we know neither the clearances nor the minima."


def near_miss(
    aircraft: Aircraft, sky: list[Aircraft], now: float, limits: Thresholds
) -> str | None:
    """With an aircraft that it would meet, if it climbed or descended on."""
    own, unchecked = path_from(aircraft, now, now), path_from(aircraft, now, now, stops=False)
    minima, point = (limits.separation_nm, limits.separation_ft), aircraft.position.value
    if own == unchecked or point is None:
        return None
    for other in sky:
        place = other.position.value
        if other is aircraft or not place or not is_within(point, place, REACH_NM + minima[0]):
            continue
        if not (theirs := path_from(other, now, now)) or is_together(Pair(own, theirs)):
            continue
        missed = closest_approach(Pair(unchecked, theirs), *minima)
        if missed.is_within and not closest_approach(Pair(own, theirs), *minima).is_within:
            below = height_ft(theirs, missed.seconds) - height_ft(own, AHEAD_SECONDS)
            side = "below" if below > 0 else "above"
            return f"Levels off {words.feet(round(abs(below), -2))} {side} {_name(other)}"
    return None
