"""The receiver's health for Prometheus."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from demod.frame import EFFORTS
from receiver.station.health import Health
from receiver.station.receivers import STATES
from receiver.station.station import Station

PREFIX = "intent1090_"
_COUNTERS = {
    "target_states": ("target_states", "TC 29 frames"),
    "repaired_frames": ("repaired", "Frames with at least one bit corrected"),
    "strong_frames": ("strong", "Frames above -3 dBFS"),
    "damaged_frames": ("damaged", "Frames from a log or feed that failed their parity"),
    "unconfirmed_frames": ("unconfirmed", "Replies from addresses that no squitter vouched for"),
    "duplicate_frames": ("duplicates", "Copies of a frame from other receivers"),
    "dropped_samples": ("dropped_samples", "Samples dropped because this machine fell behind"),
    "lost_samples": ("lost_samples", "Samples lost on USB or the network"),
    "reopenings": ("reopenings", "Times that the source came back after a fault"),
    "dropped_clients": ("dropped_clients", "Clients dropped for stalling or being too many"),
}
_LEVELS = {
    "signal_dbfs": "Mean level of recent frames",
    "noise_dbfs": "Noise floor",
    "gain_db": "Tuner gain",
}


def _of_receivers(health: Health) -> tuple[Metric, ...]:
    name, labels = PREFIX + "receiver_", ["receiver"]
    frames = CounterMetricFamily(name + "frames", "Frames from each receiver", labels=labels)
    shared = CounterMetricFamily(name + "shared_frames", "Those that another gave", labels=labels)
    alone = GaugeMetricFamily(name + "alone_ratio", "The share that no other gave", labels=labels)
    quiet = GaugeMetricFamily(name + "silent_seconds", "Since its last frame", labels=labels)
    state = GaugeMetricFamily(name + "state", "1 for its state", labels=[*labels, "state"])
    for each in health.receivers.listed():
        current = each.state
        for possible in STATES:
            state.add_metric([each.name, possible], possible == current)
        frames.add_metric([each.name], each.frames)
        shared.add_metric([each.name], each.shared)
        if each.frames:
            alone.add_metric([each.name], (each.frames - each.shared) / each.frames)
        quiet.add_metric([each.name], round(max(health.time - (each.heard_at or 0.0), 0), 3))
    return frames, shared, alone, quiet, state


class _Health(Collector):
    def __init__(self, station: Station) -> None:
        self._station = station

    def collect(self) -> Iterator[Metric]:
        station, health = self._station, self._station.health
        by_format, aircraft = sorted(dict(health.by_format).items()), station.aircraft_count()
        frames = CounterMetricFamily(PREFIX + "frames", "Frames by downlink format", labels=["df"])
        for df, count in by_format:
            frames.add_metric([str(df)], count)
        effort = GaugeMetricFamily(PREFIX + "effort", "1 for the effort in use", labels=["effort"])
        for each in EFFORTS:
            effort.add_metric([each], each == health.effort)
        clients = GaugeMetricFamily(PREFIX + "clients", "Connections to each feed", labels=["feed"])
        for feed, count in list(health.clients.items()):
            clients.add_metric([feed], count)
        yield from (frames, effort, clients, *_of_receivers(health))
        for name, (attribute, about) in _COUNTERS.items():
            yield CounterMetricFamily(PREFIX + name, about, getattr(health, attribute))
        for name, about in _LEVELS.items():
            yield GaugeMetricFamily(PREFIX + name, about, getattr(health, name))
        yield GaugeMetricFamily(PREFIX + "aircraft", "Aircraft heard in the last minute", aircraft)
        yield GaugeMetricFamily(
            PREFIX + "receiving", "1 while the source delivers", health.state == "receiving"
        )


class Metrics:
    def __init__(self, station: Station) -> None:
        self._registry = CollectorRegistry()
        self._registry.register(_Health(station))
        ProcessCollector(registry=self._registry)

    def __call__(self) -> bytes:
        return generate_latest(self._registry)
