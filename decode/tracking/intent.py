"""Take a target state or a BDS 4,0 reply into its aircraft, and join the aircraft to it."""

from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.motion import level_off_seconds


def take_target_state(aircraft: Aircraft, record: Record) -> None:
    aircraft.target_state.offer(record, record)
    if record.time is not None:
        aircraft.target_meter.add(record.time)
    if record.altitude_source == "fms":
        aircraft.fms_altitude_ft.offer(record.selected_altitude_ft, record)
    elif record.altitude_source == "mcp":
        aircraft.mcp_altitude_ft.offer(record.selected_altitude_ft, record)
    aircraft.baro_setting_hpa.offer(record.baro_setting_hpa, record)
    aircraft.trend.add_heading(record.selected_heading_deg, record.now)
    _join(aircraft, record)


def take_intention(aircraft: Aircraft, record: Record, alone: bool) -> bool:
    """False if it contradicts better evidence."""
    now, mcp_ft = (
        record.now,
        record.selected_altitude_ft if record.altitude_source == "mcp" else None,
    )
    mcp = aircraft.mcp_altitude_ft.hear(mcp_ft, now, alone)
    fms = aircraft.fms_altitude_ft.hear(record.fms_altitude_ft, now, alone)
    baro = aircraft.baro_setting_hpa.hear(record.baro_setting_hpa, now, alone)
    if mcp is False or (fms is False and mcp_ft is None):
        return False
    if mcp and fms and baro:
        aircraft.intention.offer(record, record)
    else:
        record.is_set_aside = True
    if mcp:
        aircraft.mcp_altitude_ft.offer(mcp_ft, record)
    if fms:
        aircraft.fms_altitude_ft.offer(record.fms_altitude_ft, record)
    if baro:
        aircraft.baro_setting_hpa.offer(record.baro_setting_hpa, record)
    _join(aircraft, record)
    return True


def _join(aircraft: Aircraft, record: Record) -> None:
    """An intent record says whose it is, and where the aircraft is now."""
    now = record.now
    aircraft.trend.date = record.date()
    record.callsign = aircraft.callsign.get(now)
    if record.altitude_ft is None:
        record.altitude_ft = aircraft.altitude_ft.get(now)
    if point := aircraft.position.get(now):
        record.latitude, record.longitude = point
    if aircraft.intent(now) is record:
        is_level = aircraft.has_levelled_off(now)
        aircraft.altimeter.update(record, aircraft.altitude_ft.get(now), is_level)
        aircraft.trend.add_selection(record.selected_altitude_ft, now)
    record.level_off_s = level_off_seconds(aircraft, record, now)
