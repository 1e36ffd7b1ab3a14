"""One point of a track: an aircraft's state at a whole second, in whole numbers."""

from typing import Final, NamedTuple

from decode import earth
from decode.cockpit import dialled_altitude, dialled_heading, engaged_modes, is_standard_pressure
from decode.freshness import BRIEF, KEPT, MINUTE
from decode.snapshot import Snapshot

BY_REPLY: Final = "comm-b"
ON_UAT: Final = "uat"
ALTITUDE_CARRIED_AFTER_SECONDS: Final = 1.5


class Point(NamedTuple):
    """None is unknown. The store keeps the fields up to `about`, under these names."""

    timestamp: int  # Unix s, or on the source's clock if it has no dates and there is no store
    latitude_e5: int | None  # 0.00001 deg
    longitude_e5: int | None
    altitude_ft: int | None  # the pressure altitude
    crew_altitude_ft: int | None  # on the crew's setting, if that differs
    on_ground: int | None
    ground_speed_kt: int | None
    track_deg: int | None  # on the ground, its heading if it sends no track
    vertical_rate_fpm: int | None
    selected_altitude_ft: int | None  # as dialled
    selected_heading_deg: int | None
    baro_setting_hpa: int | None
    modes: str | None  # the autopilot's, joined by spaces
    about: str | None = None  # an About, when it has changed and every few minutes
    magnetic_heading_deg: int | None = None
    tas_kt: int | None = None
    ias_kt: int | None = None


STORED_FIELDS: Final = list(Point._fields[: Point._fields.index("about") + 1])


def place_of(point: Point) -> earth.Point | None:
    north, east = point.latitude_e5, point.longitude_e5
    return None if north is None or east is None else (north / 1e5, east / 1e5)


def crew_ft_of(point: Point) -> int | None:
    return point.altitude_ft if point.crew_altitude_ft is None else point.crew_altitude_ft


class About(NamedTuple):
    """What seldom changes. A point has it as text, joined by commas."""

    callsign: str | None = None
    squawk: str | None = None
    category: str | None = None
    gnss: str | None = None
    origin: str | None = None  # of the position
    layout: str | None = None  # or BY_REPLY
    altitude_source: str | None = None
    heading_type: str | None = None
    tcas: str | None = None  # "1" if it is operational
    link: str | None = None  # ON_UAT, or None for 1090 MHz


def about_in(text: str) -> About:
    return About(*[each or None for each in text.split(",")[: len(About._fields)]])


def _about_text(snapshot: Snapshot, has_place: bool) -> str:
    values: list[str | None] = [
        snapshot.value("callsign", KEPT),
        snapshot.value("squawk"),
        snapshot.value("category", KEPT),
        snapshot.gnss,
        snapshot.origin_of("position") if has_place else None,
    ]
    if (intent := snapshot.intent) is not None:
        tcas = None if intent.tcas_operational is None else str(int(intent.tcas_operational))
        layout = BY_REPLY if intent.is_reply else intent.layout
        values += [layout, intent.altitude_source, intent.heading_type, tcas]
    if snapshot.link.is_on_uat:
        while len(values) < About._fields.index("link"):
            values.append(None)
        values.append(ON_UAT)
    return ",".join([each or "" for each in values])


def _whole(value: float | None) -> int | None:
    return None if value is None else round(value)


def direction_of(snapshot: Snapshot) -> float | None:
    """Its track. On the ground, many send only the way that they face."""
    direction: float | None = snapshot.value("track_deg")
    if direction is None and snapshot.value("on_ground"):
        direction = snapshot.value("true_heading_deg")
        if direction is None:
            direction = snapshot.value("magnetic_heading_deg")
    return direction


def _place_now(snapshot: Snapshot) -> earth.Point | None:
    """Its latest position that can be trusted, carried along its track to this very moment."""
    place: earth.Point | None = snapshot.value("position", BRIEF)
    if place is None or not snapshot.is_trusted:
        return None
    speed, track = snapshot.value("ground_speed_kt", BRIEF), snapshot.value("track_deg", BRIEF)
    if speed is None or track is None:
        return place
    return earth.moved(place, track, speed * snapshot.age_s("position") / 3600)


def _altitude_now(snapshot: Snapshot) -> int | None:
    """Its latest altitude, carried on at its rate if that was heard a while ago."""
    feet: int | None = snapshot.value("altitude_ft", BRIEF)
    age_s, rate = snapshot.age_s("altitude_ft"), snapshot.value("vertical_rate_fpm", BRIEF)
    if feet is None or rate is None or age_s < ALTITUDE_CARRIED_AFTER_SECONDS:
        return feet
    climbed: int = 25 * round(rate * age_s / 60 / 25)
    return feet + climbed


def point_of(snapshot: Snapshot, timestamp: int) -> Point:
    place, feet = _place_now(snapshot), _altitude_now(snapshot)
    crew_ft = None if feet is None else snapshot.crew_ft(feet)
    on_ground = snapshot.value("on_ground")
    selected_ft = heading_deg = baro_hpa = modes = None
    if (intent := snapshot.intent) is not None:
        if intent.selected_altitude_ft is not None:
            selected_ft = dialled_altitude(intent.selected_altitude_ft)
        if intent.selected_heading_deg is not None:
            heading_deg = dialled_heading(intent.selected_heading_deg)
        if (setting := intent.baro_setting_hpa) is not None:
            baro_hpa = 1013 if is_standard_pressure(setting, intent.layout) else round(setting)
        if (engaged := engaged_modes(intent)) is not None:
            modes = " ".join(engaged)
    return Point(
        timestamp,
        None if place is None else round(1e5 * place[0]),
        None if place is None else round(1e5 * place[1]),
        feet,
        None if crew_ft == feet else crew_ft,
        None if on_ground is None else int(on_ground),
        _whole(snapshot.value("ground_speed_kt", MINUTE)),
        _whole(direction_of(snapshot)),
        snapshot.value("vertical_rate_fpm"),
        selected_ft,
        heading_deg,
        baro_hpa,
        modes,
        _about_text(snapshot, place is not None),
        _whole(snapshot.value("magnetic_heading_deg", BRIEF)),
        snapshot.value("tas_kt"),
        snapshot.value("ias_kt"),
    )
