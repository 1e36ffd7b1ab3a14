"""Aircraft, events and health as the terminal table and the web page show them."""

from typing import Any

from decode.cockpit import dialled_altitude, dialled_heading
from decode.events.event import ALERTS, Event
from decode.state import State
from decode.tracking.aircraft import Aircraft
from decode.tracking.interval import REQUIRED_SECONDS, is_as_required
from receiver.outputs import words
from receiver.pipeline.compiling import share_compiled
from receiver.pipeline.health import Health
from receiver.pipeline.receivers import Receiver
from receiver.pipeline.tracks import Track, direction_of

LABELS = {  # an advisory comes first, because it is over in seconds
    "tcas_ra": "TCAS RA",
    "emergency": "EMERG",
    "passed_selected_altitude": "BUST",
    "baro_mismatch": "BARO",
    "conflict": "CONFLICT",
}
FIRST_INTENT_SECONDS = 30.0
RECEIVER_SECONDS = 60.0  # for which one counts as heard
QUIET_SECONDS = 10.0  # any aircraft in range sends several frames a second
_AS_THEY_ARE = (
    *("gnss", "ground_speed_kt", "track_deg", "vertical_rate_fpm", "level_off_s", "squawk"),
    "on_ground",
)


def alerts_view(standing: list[Event]) -> dict[str, Any]:
    by_kind = {each.event: each for each in standing}
    alerts = [
        {"label": label, "text": words.sentence(by_kind[kind]).replace(", now ", ", to ")}
        for kind, label in LABELS.items()
        if kind in by_kind
    ]
    return {"alert": alerts[0]["label"] if alerts else None, "alerts": alerts}


def dialled(selected_ft: float | None) -> int | None:
    return None if selected_ft is None else dialled_altitude(selected_ft)


def without_false_start(series: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Until its first intent, a moment later, an aircraft seems to be on standard pressure."""
    times = series["time"]
    first = next((i for i, feet in enumerate(series["selected"]) if feet is not None), 0)
    if first and times[first] - times[0] <= FIRST_INTENT_SECONDS:
        series["altitude"][:first] = [None] * first
    return series


def series_of(track: Track, *names: str) -> dict[str, list[Any]]:
    """Under the names that the charts use."""
    selections = [dialled(feet) for feet in track.column("selected_altitude_ft")]
    series = {
        "time": track.column("time"),
        "altitude": track.column("crew_altitude_ft"),
        "selected": [None if feet is None else float(feet) for feet in selections],
        **{name: track.column(name) for name in names},
    }
    return without_false_start(series)


def aircraft_view(
    aircraft: Aircraft, state: State, standing: list[Event], reading: str
) -> dict[str, Any]:
    """Beside its state, the aircraft gives how it is heard, and the modes of all layouts."""
    now, heading = state.time, state.selected_heading_deg
    intent, interval = aircraft.intent(now), aircraft.target_meter.seconds()
    notes = aircraft.notes(now, reading)
    if interval is not None and not is_as_required(interval):
        notes.append(
            "Sent every {:.2f} s, not every {} to {} s".format(interval, *REQUIRED_SECONDS)
        )
    return {
        "selected_ft": dialled(state.selected_altitude_ft),
        "selected_by": "Comm-B" if intent and intent.bds else words.altitude_source(state),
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
        "direction_deg": direction_of(state),
        "interval_s": interval,
        "notes": notes,
        **alerts_view(standing),
        "rssi_dbfs": None if aircraft.rssi_dbfs is None else round(aircraft.rssi_dbfs, 1),
        "age_s": round(now - aircraft.last_heard, 1),
    }


def event_view(event: Event) -> dict[str, Any]:
    return {
        "time": event.time,
        "timestamp": event.timestamp,
        "clock": words.clock(event.time, event.timestamp),
        "icao": event.icao,
        "name": event.callsign or event.icao,
        "event": event.event,
        "text": words.sentence(event),
        "alert": event.event in ALERTS,
    }


def state_view(health: Health) -> str:
    if health.is_stalled and share_compiled() is None:
        return "stalled"
    is_quiet = health.state == "receiving" and health.time - health.heard_at > QUIET_SECONDS
    return "quiet" if is_quiet else health.state


def health_view(health: Health) -> dict[str, str]:
    """Label and value, most telling first. What does not apply to this source is left out."""
    demodulating = health.noise_dbfs is not None
    missing = health.dropped_samples + health.lost_samples
    finished, repaired = health.state == "finished", health.repaired / max(health.frames, 1)
    compiled, rate = share_compiled(), 0.0 if health.is_stalled else health.frame_rate
    facts = {
        "compiling": None if compiled is None else f"{compiled:.0%}",
        "frames": f"{health.frames:,}" if finished else f"{rate:,.0f}/s",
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


def receivers_view(health: Health) -> list[tuple[str, bool]]:
    """A line for each, and whether it was heard lately. None for a station with only one."""
    receivers, now = list(health.receivers.by_name.values()), health.time
    return [
        (
            f"{each.name}: {_receiver_view(each, now)}",
            each.heard_at is not None and now - each.heard_at < RECEIVER_SECONDS,
        )
        for each in receivers * (len(receivers) > 1)
    ]


def _receiver_view(receiver: Receiver, now: float) -> str:
    if receiver.heard_at is None:
        return "not heard yet"
    alone, quiet = 1 - receiver.shared / receiver.frames, max(now - receiver.heard_at, 0)
    return f"{receiver.frames:,} frames, {alone:.0%} only here, heard {quiet:,.0f} s ago"
