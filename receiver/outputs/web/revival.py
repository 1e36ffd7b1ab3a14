"""An aircraft as the tracker had it at some moment, from the points that the store kept."""

import bisect
from typing import cast

from decode.earth import turn_deg
from decode.frames.origin import ADSB, Origin
from decode.record import INTENT_BDS, Record
from decode.state import State
from decode.tracking.aircraft import Aircraft
from decode.tracking.datum import FRESH_SECONDS
from decode.tracking.integrity import Integrity
from decode.tracking.site import Site
from decode.tracking.sky import address_of
from decode.tracking.states import ON_SCREEN, state_of
from decode.tracking.trend import LEVEL_FPM
from receiver.pipeline.tracks import BY_REPLY, FURTHEST_SECONDS, About, Point

JOINED_SECONDS = FURTHEST_SECONDS + 5  # points further apart have a silence between them
_UNKNOWN_INTEGRITY = Integrity(0, 0, 0)


def _record(aircraft: Aircraft, now: float, origin: str | None = None) -> Record:
    record = Record(b"", 17, aircraft.address)
    record.now = now
    record.set_origin(cast(Origin, origin) if origin in ("mlat", "sbs", "tisb", "adsr") else ADSB)
    return record


def _between(one: int | None, other: int | None, share: float) -> float | None:
    return one if one is None or other is None else one + share * (other - one)


def _climb(one: Point, other: Point, share: float) -> tuple[float, float | None]:
    """The height gained since the first, and the rate: its own, and then the next one's."""
    minutes = (other.timestamp - one.timestamp) / 60
    gained = (other.altitude_ft or 0) - (one.altitude_ft or 0)
    first, second = one.vertical_rate_fpm, other.vertical_rate_fpm
    if first is not None and second is not None and abs(first - second) > LEVEL_FPM:
        change, passed = (gained - second * minutes) / (first - second), share * minutes
        if 0 <= passed <= change <= minutes:
            return first * passed, first
        if 0 <= change <= minutes:
            return gained - second * (minutes - passed), second
    return share * gained, _between(first, second, share)


def _crew_ft(point: Point) -> int | None:
    return point.altitude_ft if point.crew_altitude_ft is None else point.crew_altitude_ft


def _take_intent(aircraft: Aircraft, point: Point, about: About, now: float) -> None:
    knobs = point.selected_altitude_ft, point.selected_heading_deg, point.baro_setting_hpa
    if not (about.layout or point.modes or any(each is not None for each in knobs)):
        return
    intent, is_reply = _record(aircraft, now), about.layout == BY_REPLY
    intent.bds, intent.layout = (INTENT_BDS, None) if is_reply else (None, about.layout or "")
    intent.selected_altitude_ft = knobs[0]
    intent.selected_heading_deg = None if knobs[1] is None else float(knobs[1])
    intent.baro_setting_hpa = None if knobs[2] is None else float(knobs[2])
    intent.altitude_source, intent.heading_type = about.altitude_source, about.heading_type
    intent.tcas_operational = None if about.tcas is None else about.tcas == "1"
    modes = (point.modes or "").split()
    if axes := dict(m.split("_", 1) for m in modes if m.startswith(("vertical_", "horizontal_"))):
        intent.vertical_mode, intent.horizontal_mode = axes.get("vertical"), axes.get("horizontal")
    elif point.modes is not None:
        for mode in ("autopilot", "vnav", "altitude_hold", "approach", "lnav"):
            setattr(intent, mode, mode in modes)
    (aircraft.intention if is_reply else aircraft.target_state).offer(intent, intent)
    if point.crew_altitude_ft is not None:  # or else it flew on standard pressure
        aircraft.altimeter.update(intent, point.altitude_ft, False)


def _take_motion(aircraft: Aircraft, last: Point, following: Point, now: float) -> None:
    seconds = max(following.timestamp - last.timestamp, 1)
    record, share = _record(aircraft, now), max(now - last.timestamp, 0) / seconds
    record.ground_speed_kt = _between(last.ground_speed_kt, following.ground_speed_kt, share)
    rate = _climb(last, following, share)[1]
    record.vertical_rate_fpm, turned = None if rate is None else round(rate), 0.0
    if last.track_deg is not None:
        if following.track_deg is not None:
            turned = turn_deg(last.track_deg, following.track_deg)
        record.track_deg = (last.track_deg + share * turned) % 360
    aircraft.ground_speed_kt.offer(record.speed_kt(), record)
    aircraft.track_deg.offer(record.track_deg, record)
    aircraft.baro_rate_fpm.offer(record.vertical_rate_fpm, record)
    aircraft.trend.add(record)
    aircraft.trend.turn_dps, aircraft.trend.date = turned / seconds, now


def _around(points: list[Point], now: float) -> tuple[Point, Point, float] | None:
    """The two that it lies between and how far along, or twice the last one before a silence."""
    index = bisect.bisect(points, now + 0.5, key=lambda point: point.timestamp)
    if not index or now - (last := points[index - 1]).timestamp > FRESH_SECONDS:
        return None
    if index == len(points) or points[index].timestamp - last.timestamp > JOINED_SECONDS:
        return last, last, 0.0
    seconds = points[index].timestamp - last.timestamp
    return last, points[index], max(now - last.timestamp, 0) / seconds


def revived(
    icao: str, points: list[Point], now: float, site: Site
) -> tuple[Aircraft, State] | None:
    """On Unix time. None if it was not listed then."""
    if (heard := _around(points, now)) is None or (address := address_of(icao)) is None:
        return None
    last, following, _ = heard
    labelled = (p.about for p in reversed(points) if p.about and p.timestamp <= last.timestamp)
    aircraft, about = Aircraft(address, site), About.of(next(labelled, ""))

    def time_of(one: Point, other: Point) -> float:
        return float(min(one.timestamp, now)) if one is other else now

    aircraft.last_heard = time_of(last, following)
    record, crew_ft = _record(aircraft, aircraft.last_heard), None
    aircraft.callsign.offer(about.callsign, record)
    aircraft.squawk.offer(about.squawk, record)
    aircraft.category.offer(about.category, record)
    aircraft.on_ground.offer(None if last.on_ground is None else bool(last.on_ground), record)
    _take_motion(aircraft, last, following, aircraft.last_heard)
    _take_intent(aircraft, last, about, aircraft.last_heard)
    if found := _around([each for each in points if each.altitude_ft is not None], now):
        one, other, share = found
        gained = _climb(one, other, share)[0]
        feet = (one.altitude_ft or 0) + gained
        aircraft.altitude_ft.offer(25 * round(feet / 25), _record(aircraft, time_of(one, other)))
        crew_ft = 25 * round(((_crew_ft(one) or 0) + gained) / 25)
    if found := _around([each for each in points if each.place], now):
        one, other, share = found
        (lat, lon), (next_lat, next_lon) = one.place or (0, 0), other.place or (0, 0)
        place = lat + share * (next_lat - lat), turn_deg(0, lon + share * turn_deg(lon, next_lon))
        aircraft.position.offer(place, _record(aircraft, time_of(one, other), about.origin))
        aircraft.integrity = _UNKNOWN_INTEGRITY
    state = state_of(aircraft, now, ON_SCREEN, now)
    vars(state).update(crew_altitude_ft=crew_ft, gnss=about.gnss)
    return aircraft, state
