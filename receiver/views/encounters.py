"""A conflict's closest approach, and the near miss that a selected altitude rules out."""

from typing import Any

from decode import Thresholds
from decode.earth import is_within
from decode.events.event import CONFLICT
from decode.snapshot import Snapshot
from decode.traffic.conflicts import is_together
from decode.traffic.encounter import AHEAD_SECONDS, Pair, closest_approach, height_ft, path_from
from receiver.views import words

REACH_NM = 45.0  # two aircraft close by less than this in two minutes


def _closest(one: Snapshot, other: Snapshot, limits: Thresholds) -> tuple[str, str]:
    """How close they come, and when. Both are empty if either has no path."""
    paths = [path_from(one), path_from(other)]
    if not all(paths):
        return "", ""
    closest = closest_approach(Pair(*paths), limits.separation_nm, limits.separation_ft)
    apart = f"{closest.nm:.1f} NM and {words.feet(round(abs(closest.above_ft), -2))}"
    return apart, f"in {closest.seconds} s" if closest.seconds else "now, and parting"


def conflict_words(one: Snapshot, other: Snapshot, limits: Thresholds) -> str:
    return _with(other, *_closest(one, other, limits))


def _with(other: Snapshot, apart: str, when: str) -> str:
    return f"with {other.name()}: {apart} apart {when}" if apart else f"with {other.name()}"


def describe_conflicts(
    views: list[dict[str, Any]], sky: list[Snapshot], limits: Thresholds
) -> None:
    """Add the other aircraft and the closest approach to the view of each that is in a conflict."""
    by_icao = {each.icao: each for each in sky}
    for view, own in zip(views, sky, strict=True):
        others = [by_icao.get(str(each.after)) for each in own.alerts if each.event == CONFLICT]
        if not others or (other := others[-1]) is None:
            continue
        closest = _closest(own, other, limits)
        text = _with(other, *closest)
        view["conflict"] = {"icao": other.icao, "text": " ".join(closest).strip()}
        for alert in view["alerts"]:
            if alert["label"] == words.LABELS[CONFLICT]:
                alert["text"] = f"{text}. For study: we know neither the clearances nor the minima."


def near_miss(aircraft: Snapshot, sky: list[Snapshot], limits: Thresholds) -> str | None:
    """Name an aircraft that it would meet if it climbed or descended through its selection."""
    own, unchecked = path_from(aircraft), path_from(aircraft, stops=False)
    minima, point = (limits.separation_nm, limits.separation_ft), aircraft.last_point()
    if own == unchecked or point is None:
        return None
    for other in sky:
        place = other.last_point()
        if other.icao == aircraft.icao or not place:
            continue
        if not is_within(point, place, REACH_NM + limits.separation_nm):
            continue
        if not (theirs := path_from(other)) or is_together(Pair(own, theirs)):
            continue
        missed = closest_approach(Pair(unchecked, theirs), *minima)
        if missed.is_within and not closest_approach(Pair(own, theirs), *minima).is_within:
            below = height_ft(theirs, missed.seconds) - height_ft(own, AHEAD_SECONDS)
            side = "below" if below > 0 else "above"
            return f"Levels off {words.feet(round(abs(below), -2))} {side} {other.name()}"
    return None
