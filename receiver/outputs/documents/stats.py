"""stats.json: counts since the start, and over the last 1, 5 and 15 minutes."""

import contextlib
import threading
import time
from collections import Counter, deque
from typing import Any, NamedTuple

from receiver.outputs.documents.aircraft import MOST_DBFS, address_type
from receiver.outputs.documents.coverage import Coverage
from receiver.station.station import Station

SAMPLE_SECONDS = 5.0
PERIODS = {"last1min": 60, "last5min": 300, "last15min": 900}
METRES_A_NM = 1852
BY_TYPE = "positions of "
# Our threads, by the names that readsb has for their work.
_THREAD_WORK = {
    "demod": "demod",
    "judge": "demod",
    "capture": "reader",
    "json": "aircraft_json",
    "network": "api_workers",
}
# readsb writes these even when their feature is off, so readers of stats.json may expect them.
_WORK_NOT_DONE = ("globe_json", "binCraft", "trace_json", "heatmap_and_state", "api_update")


class _Sample(NamedTuple):
    time: float  # on the monotonic clock, as a Pi steps its wall clock after booting
    counts: Counter[str]
    furthest_nm: float  # since the sample before


def _unix_time(sample: _Sample) -> float:
    return round(sample.time + time.time() - time.monotonic(), 1)


def _cpu_ms(demodulating_seconds: float) -> Counter[str]:
    spent = Counter(demod=round(1000 * demodulating_seconds))
    for thread in threading.enumerate():
        if (
            (work := _THREAD_WORK.get(thread.name.partition("_")[0]))
            and thread.ident
            and thread.is_alive()
        ):
            with contextlib.suppress(OSError, AttributeError):  # only Linux tells
                spent[work] += round(
                    1000 * time.clock_gettime(time.pthread_getcpuclockid(thread.ident))
                )
    spent["background"] = max(round(1000 * time.process_time()) - spent.total(), 0)
    return spent


class Stats:
    def __init__(self, station: Station, coverage: Coverage) -> None:
        self._station, self._coverage = station, coverage
        self._start = _Sample(time.monotonic(), Counter(), 0.0)
        self._samples = deque([self._start], round(max(PERIODS.values()) / SAMPLE_SECONDS) + 1)
        self._furthest_ever_nm = 0.0
        self._lock = threading.Lock()

    def sample(self) -> None:
        if time.monotonic() - self._samples[-1].time >= SAMPLE_SECONDS:
            with self._lock:
                self._samples.append(self._now())
                self._coverage.furthest_nm = 0.0

    def _now(self) -> _Sample:
        health, coverage = self._station.health, self._coverage
        self._furthest_ever_nm = max(self._furthest_ever_nm, coverage.furthest_nm)
        counts = Counter(
            {name: value for name, value in vars(health).items() if type(value) is int}
        )
        counts.update(positions=coverage.positions, first_fixes=coverage.first_fixes)
        counts.update(on_surface=coverage.on_surface)
        counts.update({BY_TYPE + kind: count for kind, count in dict(coverage.by_type).items()})
        counts.update(_cpu_ms(health.demodulating_seconds))
        return _Sample(time.monotonic(), counts, coverage.furthest_nm)

    def _period(self, first: _Sample, last: _Sample, furthest_nm: float) -> dict[str, Any]:
        n, health = last.counts - first.counts, self._station.health
        local = n["frames"] - n["remote_frames"]
        levels = {
            "signal": health.signal_dbfs,
            "noise": health.noise_dbfs,
            "peak_signal": max(list(health.levels), default=None),
        }
        return {
            "start": _unix_time(first),
            "end": _unix_time(last),
            "local": {
                "samples_processed": n["samples"],
                "samples_dropped": n["dropped_samples"],
                "samples_lost": n["lost_samples"],
                "modeac": n["mode_ac_replies"],
                "modes": local,
                "accepted": [
                    local - n["repaired"],
                    n["repaired_by_one_bit"],
                    n["repaired"] - n["repaired_by_one_bit"],
                ],
                "strong_signals": n["strong"],
                **{k: round(min(v, MOST_DBFS), 1) for k, v in levels.items() if v is not None},
            },
            "remote": {
                "modes": n["remote_frames"] + n["damaged"] + n["unconfirmed"],
                "bad": n["damaged"],
                "unknown_icao": n["unconfirmed"],
                "basestation": 0,
                "bytes_in": n["bytes_in"],
                "bytes_out": n["bytes_out"],
                "accepted": [n["remote_frames"], 0],
            },
            "messages": n["frames"],
            "messages_valid": n["frames"],
            "position_count_total": n["positions"],
            "position_count_by_type": {
                name.removeprefix(BY_TYPE): n[name] for name in n if name.startswith(BY_TYPE)
            },
            "cpr": {
                "airborne": n["positions"] - n["on_surface"],
                "surface": n["on_surface"],
                "global_ok": n["first_fixes"],
                "local_ok": n["positions"] - n["first_fixes"],
            },
            "cpu": {
                work: n[work] for work in (*_THREAD_WORK.values(), "background", *_WORK_NOT_DONE)
            },
            "tracks": {
                "all": n["arrivals"],
                "single_message": max(n["arrivals"] - n["followed"], 0),
            },
            "max_distance": round(furthest_nm * METRES_A_NM),
        }

    def document(self) -> dict[str, Any]:
        station = self._station
        listed = station.sky().snapshots
        placed = [each for each in listed if each.value("position")]
        with self._lock:
            last = self._now()
            stats: dict[str, Any] = {
                "now": _unix_time(last),
                "aircraft_with_pos": len(placed),
                "aircraft_without_pos": len(listed) - len(placed),
                "aircraft_count_by_type": Counter(map(address_type, listed)),
            }
            if station.health.gain_db is not None:
                stats["gain_db"] = station.health.gain_db
            for name, seconds in PERIODS.items():
                first, *rest = [s for s in self._samples if last.time - s.time <= seconds] or [last]
                stats[name] = self._period(first, last, max(s.furthest_nm for s in (*rest, last)))
            stats["total"] = self._period(self._start, last, self._furthest_ever_nm)
        return stats
