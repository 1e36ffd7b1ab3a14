"""Lines for people: aligned, with units, and a dash for what is unknown."""

import sys

from decode.bds62.layouts import breaches
from decode.events.event import Event
from decode.explain import Explanation, Row
from decode.fields.field import bit_range
from decode.record import TARGET_TYPE_CODE, Record
from receiver.station.naming import Callsigns
from receiver.views import words
from receiver.views.words import UNKNOWN

_WHO = "{:>13}  {:<7} {:<8}"
_TARGET = "{:>10} {} {:>9} {:<3}  {:<8}  {:>8}  {:<16} {}"
_WHO_HEADER = _WHO.format("time", "icao", "callsign")
HEADERS = {
    "targets": _WHO_HEADER
    + _TARGET.format("altitude", " ", "selected", "", "heading", "baro", "modes", "layout"),
    "events": _WHO_HEADER + "  event",
    "all": _WHO_HEADER + "  format        level  contents",
}
HEADERS["intent"] = HEADERS["targets"]
PLAIN = str.maketrans({"→": ">", "°": " ", "↑": "^", "↓": "v", "…": "~"})


def encode(line: str) -> bytes:
    encoding = sys.stdout.encoding or "ascii"
    plain = line if encoding.lower().startswith("utf") else line.translate(PLAIN)
    return f"{plain}\n".encode(encoding, "replace")


def _who(about: Record | Event) -> str:
    return _WHO.format(
        words.clock(about.time, about.timestamp, 3), about.icao, about.callsign or UNKNOWN
    )


def _target(message: Record, reading: str) -> str:
    line = _TARGET.format(
        *(words.feet(message.altitude_ft), "→"),
        *(words.selected_feet(message.selected_altitude_ft), words.altitude_source(message)),
        f"{words.degrees(message.selected_heading_deg)} {words.heading_type(message)}",
        *(words.baro(message.baro_setting_hpa, message.layout), words.modes(message)),
        words.carrier(message) or UNKNOWN,
    )
    return "  ! ".join([line, *_remarks(message, reading)])


def _labelled_target(message: Record) -> str:
    selected = words.selected_feet(message.selected_altitude_ft)
    parts = (
        words.LAYOUT_NAMES.get(message.layout or "", "no fields"),
        f"selected {selected} {words.altitude_source(message)}",
        f"{message.heading_type or 'heading'} {words.degrees(message.selected_heading_deg)}",
        f"baro {words.baro(message.baro_setting_hpa, message.layout)}",
        f"modes {words.modes(message)}",
    )
    return "  ".join(part.rstrip() for part in parts)


def _remarks(message: Record, reading: str) -> list[str]:
    if message.tc != TARGET_TYPE_CODE:
        return []
    return [*_alerts(message), *breaches(message.me, reading)]


def _alerts(message: Record) -> list[str]:
    alerts = [words.kind("tcas_ra")] if message.tcas_ra_active else []
    if message.advisory:
        alerts = [f"{words.kind('tcas_ra')}: {message.advisory}"]
    if message.emergency not in (None, "none"):
        alerts.append(f"emergency: {words.emergency(str(message.emergency))}")
    return alerts


def _contents(message: Record) -> str:
    point = None if message.latitude is None else (message.latitude, message.longitude)
    wind = None if message.wind_speed_kt is None else (message.wind_from_deg, message.wind_speed_kt)
    parts: dict[str, object] = {
        "{:,} ft": message.altitude_ft,
        "{0[0]:.5f}, {0[1]:.5f}": point,
        "{:g} kt": message.ground_speed_kt,
        "track {:03.0f}°": message.track_deg,
        "{:+,} ft/min": message.vertical_rate_fpm,
        "squawk {}": message.squawk,
        "Comm-B selected {:,} ft": message.selected_altitude_ft,
        "FMS {:,} ft": message.fms_altitude_ft,
        "baro {} hPa": message.baro_setting_hpa,
        "modes {}": None if message.vnav is None else words.modes(message),
        "GNSS {:,} ft": message.gnss_altitude_ft,
        "IAS {} kt": message.ias_kt,
        "TAS {} kt": message.tas_kt,
        "Mach {:.3f}": message.mach,
        "heading {:03.0f}°": message.magnetic_heading_deg,
        "true heading {:03.0f}°": message.true_heading_deg,
        "roll {:+.1f}°": message.roll_deg,
        "turn {:+.2f}°/s": message.track_rate_dps,
        "wind {0[0]:03.0f}° {0[1]:.0f} kt": wind,
        "{:.0f} °C": message.temperature_c,
        "category {}": message.category,
        "version {}": message.adsb_version,
        "NIC {}": message.nic,
        "NACp {}": message.nac_p,
        "SIL {}": message.sil,
        "on the ground": message.on_ground or None,
        "by {}": words.ORIGIN_NAMES.get(message.origin or ""),
        "! doubtful": message.doubtful or None,
    }
    said = [form.format(value) for form, value in parts.items() if value is not None]
    return "  ".join(said + _alerts(message)) or UNKNOWN


def target_line(message: Record, reading: str) -> str:
    return _who(message) + _target(message, reading)


def _kind(message: Record) -> str:
    if message.bds:
        return f"DF{message.df} {message.bds}"
    return f"DF{message.df}" + ("" if message.tc is None else f" TC{message.tc}")


def summary_line(message: Record, reading: str) -> str:
    """For a frame on its own, which has no time or level and no header above it."""
    contents = _contents(message)
    if message.tc == TARGET_TYPE_CODE:
        contents = "  ! ".join([_labelled_target(message), *_remarks(message, reading)])
    elif message.callsign:
        contents = f"callsign {message.callsign}  {contents.removeprefix(UNKNOWN)}".rstrip()
    return f"{message.hex:<28}  {message.icao:<7} {_kind(message):<9}  {contents}"


def frame_line(message: Record, reading: str) -> str:
    level = UNKNOWN if message.rssi_dbfs is None else f"{message.rssi_dbfs:.0f} dBFS"
    is_target = message.tc == TARGET_TYPE_CODE
    contents = _target(message, reading).lstrip() if is_target else _contents(message)
    return f"{_who(message)}  {_kind(message):<9} {level:>9}  {contents}"


def event_line(event: Event, callsigns: Callsigns) -> str:
    return f"{_who(event)}  {words.sentence(event, callsigns)}"


def _rows(heading: str, rows: list[Row]) -> list[str]:
    form = "  {:<7} {:<27} {:<14} {:>8}  {}"
    lines = [form.format(heading, "field", "bits", "code", "meaning")]
    for row in rows:
        wide = len(row.bits) > 14
        bits, code = (
            (f"{row.code:0{(len(row.bits) + 3) // 4}X}", "hex") if wide else (row.bits, row.code)
        )
        lines.append(
            form.format(bit_range(row.first, row.last), row.label, bits, code, row.meaning).rstrip()
        )
    return [*lines, ""]


def explanation_lines(explanation: Explanation) -> list[str]:
    lines = _rows("bit", explanation.frame)
    if rows := explanation.target_state or explanation.message:
        lines += _rows("ME bit" if rows[0].label == "Type code" else "MB bit", rows)
    return lines + [f"  ! {note}" for note in explanation.notes]
