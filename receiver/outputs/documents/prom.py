"""stats.prom: the last minute of stats.json, under the names that readers of readsb's know.

It leaves out what we do not count: readsb's reasons for refusing a position, duplicate and garbage
positions, SBS lines, malformed bytes, delayed messages, the least distance, preambles, the
estimated ppm, and its API, trace writes and `cpu_remove_stale`.
"""

import statistics
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

from decode.frames.origin import ADSB
from decode.freshness import KEPT
from decode.snapshot import Snapshot
from receiver.outputs.documents.aircraft import MOST_DBFS
from receiver.station.health import Health
from receiver.station.receivers import DOWN
from receiver.station.station import Station

NO_LEVEL_DBFS = -50.0  # what readsb writes for a level that it does not have
# readsb names each of these, even with a count of 0.
_TYPES = [
    "adsb_icao",
    "adsb_icao_nt",
    "adsr_icao",
    "tisb_icao",
    "adsc",
    "mlat",
    "other",
    "mode_s",
    "adsb_other",
    "adsr_other",
    "tisb_trackfile",
    "tisb_other",
    "mode_ac",
    "unknown",
]


def _levels(sky: list[Snapshot]) -> dict[str, float]:
    heard = [each.link.rssi_dbfs for each in sky]
    levels = [min(each, MOST_DBFS) for each in heard if each is not None] or [NO_LEVEL_DBFS]
    quartiles = statistics.quantiles(levels, method="inclusive") if levels[1:] else levels * 3
    found = dict(zip(("quart1", "median", "quart3"), quartiles, strict=True))
    found |= {"average": statistics.fmean(levels), "min": min(levels), "max": max(levels)}
    return {f"aircraft_rssi_{name}": round(level, 1) for name, level in found.items()}


def _version(aircraft: Snapshot) -> int | None:
    if aircraft.status:
        return aircraft.status.version
    squitter = aircraft.link.squitter
    return 0 if squitter and squitter.origin == ADSB else None


def _aircraft_counts(sky: list[Snapshot]) -> dict[str, int]:
    versions = Counter(map(_version, sky))
    named = sum(each.value("callsign", KEPT) is not None for each in sky)
    return {
        "aircraft_adsb_version_zero": versions[0],
        "aircraft_adsb_version_one": versions[1],
        "aircraft_adsb_version_two": versions[2],
        "aircraft_emergency": sum(each.value("emergency") not in (None, "none") for each in sky),
        "aircraft_with_flight_number": named,
        "aircraft_without_flight_number": len(sky) - named,
    }


def _connectors(health: Health) -> Iterator[tuple[tuple[str, int], int]]:
    """For how many seconds each has been connected: at least 1, or 0 if it is not."""
    for where, since in list(health.pushes.items()):
        yield where, 0 if since is None else max(int(time.monotonic() - since), 1)
    for each in list(health.receivers.by_name.values()):
        if each.address is not None:
            seconds = max(int(health.time - (each.connected_at or 0.0)), 1)
            yield each.address, 0 if each.state == DOWN else seconds


def stats_prom(stats: dict[str, Any], station: Station) -> bytes:
    sky = station.sky().snapshots
    minute, total = stats["last1min"], stats["total"]
    local, remote = minute["local"], minute["remote"]
    values = {
        "aircraft_total": stats["aircraft_with_pos"] + stats["aircraft_without_pos"],
        "aircraft_with_position": stats["aircraft_with_pos"],
        "aircraft_without_position": stats["aircraft_without_pos"],
        **{f"aircraft_{kind}": stats["aircraft_count_by_type"].get(kind, 0) for kind in _TYPES},
        **_aircraft_counts(sky),
        **_levels(sky),
        **{f"cpr_{name}": count for name, count in minute["cpr"].items()},
        **{f"cpu_{work}": spent for work, spent in minute["cpu"].items()},
        **{f"tracks_{name}": count for name, count in minute["tracks"].items()},
        "distance_max": minute["max_distance"],
        "messages_valid": minute["messages_valid"],
        "messages_invalid": remote["bad"] + remote["unknown_icao"],
        "messages_modes_valid": local["accepted"][0] + remote["accepted"][0],
        "messages_modes_valid_fixed_bit": local["accepted"][1],
        "messages_modeac_valid": local["modeac"],
        "messages_modes_invalid_bad": remote["bad"],
        "messages_modes_invalid_unknown_icao": remote["unknown_icao"],
        "network_bytes_in": remote["bytes_in"],
        "network_bytes_out": remote["bytes_out"],
        "position_count_total": minute["position_count_total"],
        **{f"position_count_{k}": minute["position_count_by_type"].get(k, 0) for k in _TYPES},
        "sdr_gain": stats.get("gain_db"),
        "signal_avg": local.get("signal"),
        "signal_noise": local.get("noise"),
        "signal_peak": local.get("peak_signal"),
        "signal_strong": local["strong_signals"],
        **{f"demod_{name}": count for name, count in local.items() if name.startswith("samples_")},
        "uptime": round(1000 * (total["end"] - total["start"])),
    }
    for (host, port), seconds in _connectors(station.health):
        values[f'net_connector_status{{host="{host}",port="{port}"}}'] = seconds
    return "".join(f"readsb_{k} {v}\n" for k, v in values.items() if v is not None).encode()
