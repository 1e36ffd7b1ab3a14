"""True heading, wind and temperature, from values that came in different frames."""

from typing import Final

from decode import air
from decode.earth import variation_deg
from decode.record import Record
from decode.tracking.aircraft import Aircraft

TOGETHER_SECONDS: Final = 2.5  # a radar asks for its registers in one pass of its beam
STRAIGHT_ROLL_DEG: Final = 5.0  # in a turn, a second between heading and track is 10 kt of wind
LEAST_MACH: Final = 0.395  # below it one step of Mach is over 5 degrees of temperature
STRONGEST_WIND_KT: Final = 250


def add_true_heading(aircraft: Aircraft, record: Record) -> None:
    if record.magnetic_heading_deg is not None and (point := aircraft.position.value):
        heading = record.magnetic_heading_deg + variation_deg(point, record.date())
        record.true_heading_deg = round(heading * 100) % 36_000 / 100
    aircraft.true_heading_deg.offer(record.true_heading_deg, record)


def add_weather(aircraft: Aircraft, record: Record) -> None:
    now = record.now
    tas = aircraft.tas_kt.within(TOGETHER_SECONDS, now)
    if not tas or aircraft.on_ground.value:
        return
    mach = aircraft.mach.within(TOGETHER_SECONDS, now)
    if mach and mach >= LEAST_MACH:
        record.temperature_c = round(10 * air.temperature_c(tas, mach)) / 10
        aircraft.temperature_c.offer(record.temperature_c, record)
    heading = aircraft.true_heading_deg.within(TOGETHER_SECONDS, now)
    speed = aircraft.ground_speed_kt.within(TOGETHER_SECONDS, now)
    track = aircraft.track_deg.within(TOGETHER_SECONDS, now)
    if heading is None or speed is None or track is None or not aircraft.is_trusted(now):
        return
    knots, direction = air.wind_of(speed, track, tas, heading)
    if abs(aircraft.roll_deg.get(now) or 0.0) <= STRAIGHT_ROLL_DEG and knots <= STRONGEST_WIND_KT:
        wind = round(10 * knots) / 10, round(10 * direction) % 3600 / 10
        record.wind_speed_kt, record.wind_from_deg = wind
        aircraft.wind.offer(wind, record)
