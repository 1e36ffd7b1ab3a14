"""Aircraft, events and health as the terminal table and the web page show them."""

from typing import Any

from decode.cockpit import dialled_altitude, dialled_heading
from decode.events.event import ALERTS, Event
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.interval import REQUIRED_SECONDS, is_as_required
from decode.tracking.profile import profile_of
from receiver.outputs import words
from receiver.pipeline.compiling import share_compiled
from receiver.pipeline.health import Health

ADVISORY_SECONDS = 10.0
QUIET_SECONDS = 10.0  # any aircraft in range sends several frames a second
_NO_INTENT = Record(b"", 0, 0)


def _alert(aircraft: Aircraft, now: float) -> str | None:
    if now - aircraft.distress.advised_at() <= ADVISORY_SECONDS:
        return "TCAS RA"
    return "EMERG" if aircraft.emergencies(now) else None


def _intent_view(intent: Record | None) -> dict[str, Any]:
    state = intent or _NO_INTENT
    selected, heading = state.selected_altitude_ft, state.selected_heading_deg
    return {
        "selected_ft": None if selected is None else dialled_altitude(selected),
        "selected_by": "Comm-B" if intent and intent.bds else words.altitude_source(state),
        "heading_deg": None if heading is None else dialled_heading(heading),
        "heading_by": words.heading_type(state),
        "baro": words.baro(state.baro_setting_hpa, state.layout),
        "baro_hpa": state.baro_setting_hpa,
        "modes": words.modes(state),
        "tcas": state.tcas_operational,
        "layout": intent and words.carrier(intent),
    }


def aircraft_view(aircraft: Aircraft, now: float, layout: str) -> dict[str, Any]:
    intent, point = aircraft.intent(now), aircraft.position.get(now)
    interval, notes = aircraft.target_meter.seconds(), aircraft.notes(now, layout)
    if interval is not None and not is_as_required(interval):
        notes.append(
            "Sent every {:.2f} s, not every {} to {} s".format(interval, *REQUIRED_SECONDS)
        )
    profile = profile_of(aircraft, intent, now) if intent else None
    return _intent_view(intent) | {
        "icao": aircraft.icao,
        "callsign": aircraft.callsign.get(now),
        "latitude": point and point[0],
        "longitude": point and point[1],
        "altitude_ft": aircraft.shown_altitude_ft(now),
        "gnss": aircraft.gnss(now),
        "ground_speed_kt": aircraft.ground_speed_kt.get(now),
        "track_deg": aircraft.track_deg.get(now),
        "vertical_rate_fpm": aircraft.vertical_rate_fpm(now),
        "level_off_s": profile.level_off_seconds() if profile else None,
        "squawk": aircraft.squawk.get(now),
        "on_ground": aircraft.on_ground.get(now),
        "interval_s": interval,
        "notes": notes,
        "alert": _alert(aircraft, now),
        "rssi_dbfs": None if aircraft.rssi_dbfs is None else round(aircraft.rssi_dbfs, 1),
        "age_s": round(now - aircraft.last_heard, 1),
    }


def event_view(event: Event) -> dict[str, Any]:
    return {
        "time": event.time,
        "clock": words.clock(event.time, event.timestamp),
        "icao": event.icao,
        "name": event.callsign or event.icao,
        "event": event.event,
        "text": words.sentence(event),
        "alert": event.event in ALERTS,
    }


def state_view(health: Health) -> str:
    is_quiet = health.state == "receiving" and health.time - health.heard_at > QUIET_SECONDS
    return "quiet" if is_quiet else health.state


def health_view(health: Health) -> dict[str, str]:
    """Label and value, most telling first. What does not apply to this source is left out."""
    demodulating = health.noise_dbfs is not None
    missing = health.dropped_samples + health.lost_samples
    finished, repaired = health.state == "finished", health.repaired / max(health.frames, 1)
    compiled = share_compiled()
    facts = {
        "compiling": None if compiled is None else f"{compiled:.0%}",
        "frames": f"{health.frames:,}" if finished else f"{health.frame_rate:,.0f}/s",
        "missing": f"{missing:,} samples" if missing else None,
        "reopened": f"{health.reopenings}x" if health.reopenings else None,
        "noise": f"{health.noise_dbfs:.0f} dBFS" if demodulating else None,
        "gain": None if health.gain_db is None else f"{health.gain_db:g} dB",
        "effort": health.effort if demodulating else None,
        "signal": None if health.signal_dbfs is None else f"{health.signal_dbfs:.0f} dBFS",
        "repaired": f"{repaired:.0%}" if demodulating and health.frames else None,
        "clients": str(sum(health.clients.values())) if health.clients else None,
    }
    return {label: value for label, value in facts.items() if value}
