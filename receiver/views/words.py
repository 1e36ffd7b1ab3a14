"""Values in the words that a pilot would use. All screens share them."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, Final

from decode.cockpit import dialled_altitude, dialled_heading, engaged_modes, is_standard_pressure
from decode.events.event import Event
from decode.frames.origin import ADSB, ADSR
from decode.intent import Intent
from decode.record import Record
from decode.state import State
from receiver.station.naming import Callsigns, other_of

UNKNOWN: Final = "-"
LAYOUT_NAMES: Final = {"do260a": "DO-260A", "do260b": "DO-260B", "proposal-2009": "2009"}
ORIGIN_NAMES: Final = {"mlat": "MLAT", "sbs": "SBS", "tisb": "TIS-B", "adsr": "ADS-R"}
_SOURCES: Final = {"mcp": "MCP", "fms": "FMS", "holding": "HLD"}
_ANGLES: Final = {"heading": "HDG", "track": "TRK", "course": "CRS"}
_MODES: Final = {
    "autopilot": "AP",
    "vnav": "VNAV",
    "altitude_hold": "ALT",
    "approach": "APP",
    "lnav": "LNAV",
    "vertical_acquiring": "V-ACQ",
    "vertical_capturing": "V-CAP",
    "vertical_reserved": "V-?",
    "horizontal_acquiring": "H-ACQ",
    "horizontal_capturing": "H-CAP",
    "horizontal_reserved": "H-?",
}
_KINDS: Final = {  # the others are their keys, with spaces
    "tcas_ra": "TCAS advisory",
    "passed_selected_altitude": "level bust",
    "go_around": "go-around",
    "gnss_lost": "GNSS lost",
    "gnss_regained": "GNSS regained",
}
LABELS: Final = {  # for a map or a list. An advisory comes first, because it is over in seconds
    "tcas_ra": "TCAS RA",
    "emergency": "EMERG",
    "passed_selected_altitude": "BUST",
    "baro_mismatch": "BARO",
    "conflict": "CONFLICT",
}
_EMERGENCIES: Final = {
    "minfuel": "minimum fuel",
    "nordo": "no communications",
    "unlawful": "unlawful interference",
    "downed": "downed aircraft",
    "lost_link": "lost link",
    "reserved": "reserved code",
}


def printable(text: str) -> str:
    """A file's name, or a serial, must not be able to steer the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def feet(altitude: float | None) -> str:
    return UNKNOWN if altitude is None else f"{altitude:,.0f} ft"


def selected_feet(altitude: float | None) -> str:
    return UNKNOWN if altitude is None else feet(dialled_altitude(altitude))


def degrees(angle: float | None) -> str:
    return UNKNOWN if angle is None else f"{dialled_heading(angle):03}°"


def altitude_source(state: Record | State) -> str:
    return _SOURCES.get(state.altitude_source or "", "")


def heading_type(state: Record | State) -> str:
    return _ANGLES.get(state.heading_type or "", "")


def baro(setting_hpa: float | None, layout: str | None = None) -> str:
    if setting_hpa is None:
        return UNKNOWN
    return "STD" if is_standard_pressure(setting_hpa, layout) else f"{setting_hpa:.0f} hPa"


def modes(state: Record | Intent) -> str:
    engaged = engaged_modes(state)
    return UNKNOWN if engaged is None else " ".join(_MODES[mode] for mode in engaged) or "off"


def carrier(intent: Record | Intent) -> str | None:
    """The layout of a target state, or that it came by Comm-B."""
    is_reply = intent.is_reply if isinstance(intent, Intent) else intent.bds is not None
    return "Comm-B" if is_reply else LAYOUT_NAMES.get(intent.layout or "")


def origin_name(origin: str | None, *, is_on_uat: bool) -> str | None:
    """How an aircraft's position came, or None for plain ADS-B."""
    if is_on_uat and origin in (None, ADSB, ADSR):
        return "UAT"
    return ORIGIN_NAMES.get(origin or "")


def duration(seconds: float | None) -> str:
    return UNKNOWN if seconds is None else "{}:{:02}".format(*divmod(round(seconds), 60))


def kind(event: str) -> str:
    return _KINDS.get(event, event.replace("_", " "))


def emergency(kind: str) -> str:
    return _EMERGENCIES.get(kind, kind)


def clock(time: float | None, timestamp: float | None, decimals: int = 0) -> str:
    """UTC where the source says when it was, and else the time since it began."""
    if timestamp is not None:
        time_of_day = datetime.fromtimestamp(timestamp, UTC).strftime("%H:%M:%S.%f")
        return time_of_day[: 9 + decimals].rstrip(".") + "Z"
    return UNKNOWN if time is None else f"{time:.{decimals}f} s"


def moment(event: Event) -> str:
    """An event's time. With no date it is as `T+9:00`, which cannot be taken for an age."""
    if event.timestamp is None and event.time is not None:
        return f"T+{duration(event.time)}"
    return clock(event.time, event.timestamp)


def airfield(flight: Mapping[str, Any], end: str) -> str:
    """As in `EHAM 06`, for the "departure" or the "arrival" in a flight's row."""
    runway = (flight.get(f"{end}_runway") or "") + (flight.get(f"{end}_runway_side") or "")
    return f"{flight.get(end) or ''} {runway}".strip()


def route(flight: Mapping[str, Any]) -> str:
    """As in `LFBO 32R → EHAM 06`, from a flight's row."""
    ends = airfield(flight, "departure"), airfield(flight, "arrival")
    return f"{ends[0] or '?'} → {ends[1] or '?'}" if any(ends) else ""


def name(event: Event, callsigns: Callsigns) -> str:
    """Its aircraft's callsign, or else the address."""
    return event.callsign or callsigns.get((event.icao, event.time), event.icao)


def with_whom(event: Event, callsigns: Callsigns) -> str:
    """As in `with KLM12`, for a conflict or its end."""
    other = other_of(event) or "another aircraft"
    return f"with {callsigns.get((other, event.time), other)}"


def standing(alert: Event) -> str:
    """What follows an alert's label. It stays true for as long as the alert stands."""
    record = alert.to_record()
    before, after = record["from"], record["to"]
    match alert.event:
        case "passed_selected_altitude":
            return f"went through its selected altitude {selected_feet(before)}"
        case "baro_mismatch":
            return f"had {baro(after)} set, where traffic nearby had {before:.0f} hPa"
        case "emergency":
            return f"declared: {emergency(after)}"
        case "conflict":
            return f"predicted {with_whom(alert, {})}"
    return "reported by the aircraft"


def sentence(event: Event, callsigns: Callsigns | None = None) -> str:
    """What happened. All but a change of a selection is called by its kind's name."""
    record, called = event.to_record(), kind(event.event)
    before, after = record["from"], record["to"]
    match event.event:
        case "altitude_selected":
            return f"selected {selected_feet(after)}, was {selected_feet(before)}"
        case "heading_selected":
            return f"selected heading {degrees(after)}, was {degrees(before)}"
        case "heading_on":
            return f"selected heading {degrees(after)}, had none"
        case "heading_off":
            return f"no selected heading, was {degrees(before)}"
        case "baro_set":
            return f"{called} to {baro(after)}, was {baro(before)}"
        case "mode_changed":
            changes = [f"{_MODES[mode]} on" for mode in after if mode not in before]
            return ", ".join(changes + [f"{_MODES[m]} off" for m in before if m not in after])
        case "passed_selected_altitude":
            return f"{called}: selected altitude {selected_feet(before)}, noticed at {feet(after)}"
        case "baro_mismatch":
            return f"{called}: {baro(after)}, but traffic nearby has {before:.0f} hPa"
        case "emergency":
            return f"{called}: {emergency(after)}"
        case "conflict":
            return f"predicted {called} {with_whom(event, callsigns or {})}"
        case "go_around":
            return f"{called} at {after}" + ("" if before is None else f", from {feet(before)}")
        case "alert_ended" if before == "conflict":
            return f"{kind(before)} {with_whom(event, callsigns or {})} has ended"
        case "alert_ended":
            return f"{kind(before)} has ended"
        case "gnss_lost" if after == "implausible":
            return f"{called}: its position cannot be true"
    return called
