"""Copy what the tracker knows of an aircraft into a snapshot. Nothing else leaves the tracker."""

from typing import Final

from decode.events.event import Event
from decode.intent import intent_in
from decode.reading import Reading
from decode.snapshot import READINGS, Link, Snapshot
from decode.tracking.aircraft import Aircraft
from decode.tracking.motion import horizontal_motion, vertical_motion
from decode.tracking.phase import phase_of

_RATE: Final = "vertical_rate_fpm"  # the one reading that is chosen from two
_RATE_AT: Final = READINGS.index(_RATE)
_DATA: Final = ["baro_rate_fpm" if name == _RATE else name for name in READINGS]


def _readings(aircraft: Aircraft, now: float) -> list[Reading]:
    if not aircraft.data:
        aircraft.data = [getattr(aircraft, name) for name in _DATA]
    readings = [each.reading() for each in aircraft.data]
    baro, gnss = aircraft.baro_rate_fpm, aircraft.gnss_rate_fpm
    rate = aircraft.vertical_rate_fpm(now)
    readings[_RATE_AT] = Reading(rate, max(baro.time, gnss.time), aircraft.squitter.origin)
    return readings


def _link(aircraft: Aircraft, now: float) -> Link:
    return Link(
        heard_at=aircraft.last_heard,
        messages=aircraft.messages,
        rssi_dbfs=aircraft.rssi_dbfs,
        squitter=aircraft.squitter.value,
        target_gaps=aircraft.target_meter.gaps(),
        is_shared=aircraft.is_shared(now),
        is_advisory_stuck=aircraft.distress.is_stuck,
        is_on_uat=aircraft.last_heard <= aircraft.on_uat_until,
    )


def snapshot_of(
    aircraft: Aircraft,
    now: float,
    timestamp: float | None = None,
    flight_id: str | None = None,
    alerts: list[Event] | None = None,
) -> Snapshot:
    chosen, sent = aircraft.intent(now), aircraft.target_state.get(now)
    intent = None if chosen is None else intent_in(chosen)
    target_state = intent
    if sent is not chosen:
        target_state = None if sent is None else intent_in(sent)
    return Snapshot(
        icao=aircraft.icao,
        time=now,
        timestamp=timestamp,
        flight_id=flight_id,
        readings=_readings(aircraft, now),
        intent=intent,
        target_state=target_state,
        altimeter=aircraft.altimeter.in_use(),
        gnss=aircraft.gnss(now),
        is_trusted=aircraft.is_trusted(now),
        phase=phase_of(aircraft, now),
        vertical=vertical_motion(aircraft, chosen, now),
        horizontal=horizontal_motion(aircraft, now),
        link=_link(aircraft, now),
        alerts=alerts or [],
        is_level=aircraft.band.is_level(),
        selection_ft=aircraft.altimeter.selection_ft(chosen),
        status=aircraft.status,
        integrity=aircraft.integrity,
        unplaced=aircraft.unplaced_at(now),
        taxi_reference=aircraft.taxi_reference,
        is_by_satellite=aircraft.is_by_satellite(now),
    )
