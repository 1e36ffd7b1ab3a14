"""Aircraft and events as the terminal table and the web page show them."""

from typing import Any

from decode.bds62.layouts import breaches
from decode.cockpit import dialled_altitude, dialled_heading
from decode.events.event import ALERTS, Event
from decode.interval import REQUIRED_SECONDS, interval_of, is_as_required
from decode.snapshot import ON_SCREEN, Snapshot
from receiver.station.naming import Callsigns
from receiver.station.point import direction_of
from receiver.views import words

_AS_THEY_ARE = (
    *("gnss", "ground_speed_kt", "track_deg", "vertical_rate_fpm", "level_off_s", "squawk"),
    "on_ground",
)


def alerts_view(active: list[Event]) -> dict[str, Any]:
    by_kind = {each.event: each for each in active}
    alerts = [
        {"label": label, "name": words.kind(kind), "text": words.standing(by_kind[kind])}
        for kind, label in words.LABELS.items()
        if kind in by_kind
    ]
    return {"alert": alerts[0]["label"] if alerts else None, "alerts": alerts}


def dialled(selected_ft: float | None) -> int | None:
    return None if selected_ft is None else dialled_altitude(selected_ft)


def notes_on(aircraft: Snapshot, reading: str) -> list[str]:
    """What is amiss with it, such as how its latest target state breaks its layout's rules."""
    if aircraft.link.is_shared:
        return ["Two aircraft seem to share this address"]
    sent = aircraft.target_state
    notes = list(breaches(sent.frame.me, reading)) if sent and sent.frame else []
    if aircraft.link.is_advisory_stuck:
        notes.append("The advisory bit of its operational status seems to be stuck")
    return notes


def aircraft_view(aircraft: Snapshot, reading: str) -> dict[str, Any]:
    state, intent, level = aircraft.state(ON_SCREEN), aircraft.intent, aircraft.link.rssi_dbfs
    heading, interval = state.selected_heading_deg, interval_of(aircraft.link.target_gaps)
    notes = notes_on(aircraft, reading)
    if interval is not None and not is_as_required(interval):
        notes.append(
            "Sent every {:.2f} s, not every {} to {} s".format(interval, *REQUIRED_SECONDS)
        )
    return {
        "selected_ft": dialled(state.selected_altitude_ft),
        "selected_by": "Comm-B" if intent and intent.is_reply else words.altitude_source(state),
        "heading_deg": None if heading is None else dialled_heading(heading),
        "heading_by": words.heading_type(state),
        "baro": words.baro(state.baro_setting_hpa, state.layout),
        "baro_hpa": state.baro_setting_hpa,
        "modes": words.modes(intent) if intent else words.UNKNOWN,
        "tcas": intent and intent.tcas_operational,
        "layout": intent and words.carrier(intent),
        **{key: getattr(state, key) for key in ("icao", "callsign", "latitude", "longitude")},
        "altitude_ft": state.crew_altitude_ft,
        **{key: getattr(state, key) for key in _AS_THEY_ARE},
        "direction_deg": direction_of(aircraft),
        "interval_s": interval,
        "notes": notes,
        **alerts_view(aircraft.alerts),
        "rssi_dbfs": None if level is None else round(level, 1),
        "age_s": round(aircraft.silent_s(), 1),
    }


def event_view(event: Event, callsigns: Callsigns) -> dict[str, Any]:
    return {
        "time": event.time,
        "timestamp": event.timestamp,
        "clock": words.moment(event),
        "icao": event.icao,
        "name": words.name(event, callsigns),
        "event": event.event,
        "text": words.sentence(event, callsigns),
        "alert": event.event in ALERTS,
    }
