"""The snapshot of a past moment, from the points of a track."""

import bisect
from typing import Any, NamedTuple, cast

from decode.cockpit import CrewAltimeter
from decode.conditions import APPROACH, GROUND, UNTRUSTED
from decode.earth import turn_deg
from decode.events.event import Event
from decode.frames.origin import ADSB, Origin
from decode.freshness import MINUTE, MOTION
from decode.intent import Intent
from decode.outlook.motion import HorizontalMotion, VerticalMotion
from decode.phase import approach_height_ft, phase_in_flight
from decode.snapshot import WITHOUT_GNSS, Link, Snapshot, readings_of
from receiver.outputs.store.rows import Row
from receiver.station.point import BY_REPLY, ON_UAT, About, Point, about_in, crew_ft_of, place_of
from receiver.station.track import SILENCE_SECONDS

_ORIGINS = ("mlat", "sbs", "tisb", "adsr")


class _Between(NamedTuple):
    """A moment on the line from one point to the next. Before a silence, both are the same."""

    last: Point
    following: Point
    share: float
    heard_at: float

    def value(self, one: int | None, other: int | None) -> float | None:
        return one if one is None or other is None else one + self.share * (other - one)

    def angle(self, one: float, other: float) -> float:
        return one + self.share * turn_deg(one, other)


def _between(points: list[Point], now: float) -> _Between | None:
    """None if no point lies in the minute before."""
    index = bisect.bisect(points, now, key=lambda point: point.timestamp)
    if not index or now - (last := points[index - 1]).timestamp > MINUTE:
        return None
    if index == len(points) or points[index].timestamp - last.timestamp > SILENCE_SECONDS:
        return _Between(last, last, 0.0, last.timestamp)
    seconds = points[index].timestamp - last.timestamp
    return _Between(last, points[index], (now - last.timestamp) / seconds, now)


def _intent(point: Point, about: About, heard_at: float) -> Intent | None:
    heading, baro = point.selected_heading_deg, point.baro_setting_hpa
    knobs = point.selected_altitude_ft, heading, baro
    if not (about.layout or point.modes or any(each is not None for each in knobs)):
        return None
    modes = (point.modes or "").split()
    axes = dict(m.split("_", 1) for m in modes if m.startswith(("vertical_", "horizontal_")))

    def is_on(mode: str) -> bool | None:
        return None if axes or point.modes is None else mode in modes

    return Intent(
        time=heard_at,
        is_reply=about.layout == BY_REPLY,
        layout=None if about.layout == BY_REPLY else about.layout or "",
        selected_altitude_ft=point.selected_altitude_ft,
        altitude_source=about.altitude_source,
        baro_setting_hpa=None if baro is None else float(baro),
        selected_heading_deg=None if heading is None else float(heading),
        heading_type=about.heading_type,
        autopilot=is_on("autopilot"),
        vnav=is_on("vnav"),
        altitude_hold=is_on("altitude_hold"),
        approach=is_on("approach"),
        lnav=is_on("lnav"),
        vertical_mode=axes.get("vertical"),
        horizontal_mode=axes.get("horizontal"),
        tcas_operational=None if about.tcas is None else about.tcas == "1",
    )


class _Past:
    """The values of one moment, each from the points around it that have it."""

    def __init__(self, points: list[Point], heard: _Between, now: float) -> None:
        last, following = heard.last, heard.following
        self.now = now
        self.speed_kt = heard.value(last.ground_speed_kt, following.ground_speed_kt)
        self.rate_fpm = heard.value(last.vertical_rate_fpm, following.vertical_rate_fpm)
        self.track_deg = None if last.track_deg is None else float(last.track_deg)
        self.turn_dps = 0.0
        if last.track_deg is not None and following.track_deg is not None and last != following:
            self.track_deg = heard.angle(last.track_deg, following.track_deg) % 360
            seconds = following.timestamp - last.timestamp
            self.turn_dps = turn_deg(last.track_deg, following.track_deg) / seconds
        self.altitude_ft: int | None = None
        self.offset_ft = 0
        self.altitude_at = self.place_at = now
        if high := _between([each for each in points if each.altitude_ft is not None], now):
            feet = high.value(high.last.altitude_ft, high.following.altitude_ft) or 0.0
            crew_ft = high.value(crew_ft_of(high.last), crew_ft_of(high.following)) or 0.0
            self.altitude_ft = 25 * round(feet / 25)
            self.offset_ft = 25 * round((crew_ft - feet) / 25)
            self.altitude_at = high.heard_at
        self.place: tuple[float, float] | None = None
        if placed := _between([each for each in points if place_of(each)], now):
            one, other = place_of(placed.last) or (0, 0), place_of(placed.following) or (0, 0)
            north, east = placed.angle(one[0], other[0]), placed.angle(one[1], other[1])
            self.place = north, turn_deg(0, east)
            self.place_at = placed.heard_at

    def horizontal(self) -> HorizontalMotion | None:
        if self.place is None or self.speed_kt is None or self.track_deg is None:
            return None
        if self.now - self.place_at > MOTION:
            return None
        return HorizontalMotion(
            point=self.place,
            age_s=self.now - self.place_at,
            speed_kt=float(self.speed_kt),
            track_deg=self.track_deg,
            has_trend=True,
            turn_dps=self.turn_dps,
            date=self.now,
        )

    def vertical(
        self, intent: Intent | None, selection_ft: float | None, phase: str | None
    ) -> VerticalMotion | None:
        if self.altitude_ft is None or self.rate_fpm is None:
            return None
        if self.now - self.altitude_at > MOTION:
            return None
        return VerticalMotion(
            altitude_ft=self.altitude_ft,
            age_s=self.now - self.altitude_at,
            speed_kt=float(self.speed_kt or 0),
            rate_fpm=float(self.rate_fpm),
            usual_fpm=float(self.rate_fpm),
            selection_ft=selection_ft,
            is_on_glide_path=phase == APPROACH,
            is_in_approach_mode=bool(intent and intent.approach),
            sea_level_ft=-float(self.offset_ft),
        )


def snapshot_at(
    now: float, flight: Row, points: list[Point], alerts: list[Event], transition_ft: float
) -> Snapshot | None:
    """A flight's aircraft at this Unix time. None if it was not listed then."""
    if (heard := _between(points, now)) is None:
        return None
    last, past = heard.last, _Past(points, heard, now)
    labels = [each.about for each in points if each.about and each.timestamp <= last.timestamp]
    about = about_in(labels[-1]) if labels else About()
    has_labels = any(each.about for each in points)  # a store of format 1 has none
    intent, rate = _intent(last, about, heard.heard_at), past.rate_fpm
    values: dict[str, Any] = {
        "callsign": about.callsign if has_labels else flight["callsign"],
        "squawk": about.squawk,
        "category": about.category,
        "on_ground": None if last.on_ground is None else bool(last.on_ground),
        "ground_speed_kt": past.speed_kt,
        "track_deg": past.track_deg,
        "vertical_rate_fpm": None if rate is None else round(rate),
    }
    known = {name: (value, heard.heard_at) for name, value in values.items()}
    known["altitude_ft"] = past.altitude_ft, past.altitude_at
    known["position"] = past.place, past.place_at
    altimeter = CrewAltimeter(float(past.offset_ft), max(past.altitude_ft or 0, transition_ft))
    selection_ft = None
    if (selected := last.selected_altitude_ft) is not None and about.altitude_source != "holding":
        selection_ft = selected - altimeter.offset_at(selected)
    phase = None
    if last.on_ground:
        phase = GROUND
    elif rate is not None:
        height_ft = approach_height_ft(past.altitude_ft, past.place, past.speed_kt)
        phase = phase_in_flight(intent, height_ft, past.speed_kt, rate, rate)
    is_trusted = about.gnss not in UNTRUSTED or about.origin in WITHOUT_GNSS
    return Snapshot(
        icao=flight["icao"],
        time=now,
        timestamp=now,
        flight_id=flight["flight_id"],
        readings=readings_of(
            known, cast(Origin, about.origin) if about.origin in _ORIGINS else ADSB
        ),
        intent=intent,
        target_state=None if intent is None or intent.is_reply else intent,
        altimeter=altimeter,
        gnss=about.gnss,
        is_trusted=is_trusted,
        phase=phase,
        vertical=None if last.on_ground else past.vertical(intent, selection_ft, phase),
        horizontal=past.horizontal() if is_trusted and not last.on_ground else None,
        link=Link(heard_at=heard.heard_at, is_on_uat=about.link == ON_UAT),
        alerts=alerts,
        selection_ft=selection_ft,
    )
