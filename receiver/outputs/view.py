"""Aircraft, events and health as the terminal table and the web page show them."""

from typing import Any

from decode import Event, TargetState
from decode.aircraft import Aircraft
from decode.cockpit import cockpit_altitude, dialled_altitude, dialled_heading
from decode.events.alerts import EMERGENCY_SQUAWKS
from decode.interval import REQUIRED_SECONDS, is_as_required
from receiver.outputs import words
from receiver.pipeline.compiling import share_compiled
from receiver.pipeline.health import Health

_AS_THEY_ARE = (
    *("callsign", "latitude", "longitude", "ground_speed_kt", "track_deg"),
    *("vertical_rate_fpm", "squawk", "on_ground"),
)
_NO_TARGET = TargetState()


def _alert(aircraft: Aircraft, now: float) -> str | None:
    if aircraft.get("tcas_ra_active", now) and aircraft.age("tcas_ra_active", now) < 10:
        return "TCAS RA"
    declared = aircraft.get("emergency", now) not in (None, "none", "reserved")
    return "EMERG" if declared or aircraft.get("squawk", now) in EMERGENCY_SQUAWKS else None


def aircraft_view(aircraft: Aircraft, now: float) -> dict[str, Any]:
    target = aircraft.target(now) or _NO_TARGET
    selected, heading = target.selected_altitude_ft, target.selected_heading_deg
    interval, notes = aircraft.interval_seconds(), aircraft.notes(now)
    if interval is not None and not is_as_required(interval):
        notes.append(
            "Sent every {:.2f} s, not every {} to {} s".format(interval, *REQUIRED_SECONDS)
        )
    by_comm_b = target is not _NO_TARGET and target.layout is None
    return {key: aircraft.get(key, now) for key in _AS_THEY_ARE} | {
        "icao": aircraft.icao,
        "altitude_ft": cockpit_altitude(aircraft.get("altitude_ft", now), target),
        "selected_ft": None if selected is None else dialled_altitude(selected),
        "selected_by": "Comm-B" if by_comm_b else words.altitude_source(target),
        "heading_deg": None if heading is None else dialled_heading(heading),
        "heading_by": words.heading_type(target),
        "baro": words.baro(target),
        "baro_hpa": target.baro_setting_hpa,
        "modes": words.modes(target),
        "tcas": target.tcas_operational,
        "layout": "Comm-B" if by_comm_b else words.LAYOUT_NAMES.get(target.layout or ""),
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
        "alert": event.event in words.ALERTS,
    }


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
