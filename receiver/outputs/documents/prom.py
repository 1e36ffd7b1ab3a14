"""stats.prom: the last minute of stats.json, under the names that readers of readsb's know."""

import time
from typing import Any

from receiver.station.health import Health


def stats_prom(stats: dict[str, Any], health: Health) -> bytes:
    minute, total = stats["last1min"], stats["total"]
    local, remote = minute["local"], minute["remote"]
    values = {
        "aircraft_total": stats["aircraft_with_pos"] + stats["aircraft_without_pos"],
        "aircraft_with_position": stats["aircraft_with_pos"],
        "aircraft_without_position": stats["aircraft_without_pos"],
        **{f"aircraft_{kind}": count for kind, count in stats["aircraft_count_by_type"].items()},
        **{f"cpr_{name}": count for name, count in minute["cpr"].items()},
        **{f"cpu_{work}": spent for work, spent in minute["cpu"].items()},
        **{f"tracks_{name}": count for name, count in minute["tracks"].items()},
        "distance_max": minute["max_distance"],
        "messages_valid": minute["messages_valid"],
        "messages_invalid": remote["bad"] + remote["unknown_icao"],
        "messages_modes_valid": local["accepted"][0] + remote["accepted"][0],
        "messages_modes_valid_fixed_bit": local["accepted"][1],
        "messages_modeac_valid": local["modeac"],
        "position_count_total": minute["position_count_total"],
        "sdr_gain": stats.get("gain_db"),
        "signal_avg": local.get("signal"),
        "signal_noise": local.get("noise"),
        "signal_peak": local.get("peak_signal"),
        "signal_strong": local["strong_signals"],
        **{f"demod_{name}": count for name, count in local.items() if name.startswith("samples_")},
        "uptime": round(1000 * (total["end"] - total["start"])),
    }
    for (host, port), since in list(health.connectors.items()):
        seconds = 0 if since is None else max(int(time.monotonic() - since), 1)
        values[f'net_connector_status{{host="{host}",port="{port}"}}'] = seconds
    return "".join(f"readsb_{k} {v}\n" for k, v in values.items() if v is not None).encode()
