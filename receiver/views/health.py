"""How the receiver is doing, as the terminal table and the web page show it."""

from receiver.pipeline.compiling import share_compiled
from receiver.station.health import Health
from receiver.station.receivers import DEAF, DOWN, HEARING, Receiver, deafness

QUIET_SECONDS = 10.0  # any aircraft in range sends several frames a second


def state_view(health: Health) -> str:
    if health.is_stalled and share_compiled() is None:
        return "stalled"
    states = {each.state for each in health.receivers.listed() if not each.is_sparse}
    if health.state == "receiving" and DEAF in states and HEARING not in states:
        return DEAF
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
    """A line for each, and whether it is hearing. None for a station with only one."""
    receivers = health.receivers.listed()
    if len(receivers) < 2:
        return []
    return [
        (f"{each.name}: {_receiver_view(each, health.time)}", each.state == HEARING)
        for each in receivers
    ]


def _receiver_view(receiver: Receiver, now: float) -> str:
    counts = "not heard yet"
    if receiver.heard_at is not None:
        alone, quiet = 1 - receiver.shared / receiver.frames, max(now - receiver.heard_at, 0)
        counts = f"{receiver.frames:,} frames, {alone:.0%} only here, heard {quiet:,.0f} s ago"
    if receiver.state == HEARING:
        return counts
    if receiver.state == DEAF:
        return f"{counts}. Deaf: it {deafness(receiver, now)}"
    if receiver.state == DOWN:
        return f"{counts}. Down: {receiver.reason}" if receiver.reason else f"{counts}. Down"
    return f"{counts}. Connected but quiet"
