"""What a receiver heard, what it alone heard, and how much of that the aircraft bear out."""

import bisect
import statistics
from collections import defaultdict
from typing import Any

from decode.bds62.layouts import STANDARD
from decode.earth import Point, distance_nm, turn_deg
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.site import Site
from decode.tracking.sky import Sky
from receiver.comparison.running import Heard

SAME_SECONDS = 0.001
CLOSE_FT, CLOSE_KT, CLOSE_DEG = 250, 15, 12
RANGE_STEP_NM = 5

Times = dict[bytes, list[float]]


def times_of(frames: list[Heard]) -> Times:
    times: Times = defaultdict(list)
    for time, data in sorted(frames):
        times[data].append(time)
    return dict(times)


def _lag(own: Times, other: Times) -> float:
    """Receivers stamp different moments of a frame, and a resampler delays it."""
    lags = [other[d][0] - t[0] for d, t in own.items() if len(t) == len(other.get(d, ())) == 1]
    return statistics.median(lags) if lags else 0.0


def _has(times: list[float], time: float) -> bool:
    index = bisect.bisect(times, time - SAME_SECONDS)
    return index < len(times) and times[index] < time + SAME_SECONDS


def _agrees(aircraft: Aircraft, record: Record, now: float) -> bool:
    """With what the aircraft sent before this frame."""
    speed, track = aircraft.ground_speed_kt.get(now), aircraft.track_deg.get(now)
    knots, feet = record.speed_kt(), aircraft.altitude_ft.get(now)
    if record.type_code == 19 and speed is not None and track is not None and knots is not None:
        turned = abs(turn_deg(track, record.track_deg or 0.0))
        return abs(knots - speed) <= CLOSE_KT and turned <= CLOSE_DEG
    if record.type_code < 0 and record.altitude_ft is not None and feet is not None:
        return abs(record.altitude_ft - feet) <= CLOSE_FT
    if record.type_code < 0 and record.squawk is not None:
        return record.squawk == aircraft.squawk.get(now)
    return record.df == 11 and aircraft.squitter.get(now) is not None


def counts_of(own: Times, other: Times, antenna: Point | None) -> dict[str, Any]:
    """Both receivers' frames go through our tracker, so that positions are counted alike."""
    sky, lag = Sky(STANDARD, Site(antenna)), _lag(own, other)
    frames = df17 = positions = alone = borne_out = 0
    addresses, furthest_nm = set(), 0.0
    for time, data in sorted((time, data) for data, times in own.items() for time in times):
        frames, df17 = frames + 1, df17 + (data[0] >> 3 == 17)
        is_alone = not _has(other.get(data, []), time + lag)
        alone += is_alone
        if (record := sky.read(data, time, False)) is None:
            continue
        known = sky.at(record.address)
        agrees = is_alone and known is not None and _agrees(known, record, time)
        if (aircraft := sky.take(record, False)) is None or not aircraft.is_listed:
            continue
        addresses.add(record.address)
        point = aircraft.position.value
        if (
            is_placed := point is not None
            and record.nic is not None
            and record.latitude == point[0]
        ):
            positions += 1
            furthest_nm = max(furthest_nm, distance_nm(antenna, point) if antenna and point else 0)
        is_repeated = record.df == 17 and len(own[data]) > 1
        borne_out += is_alone and (agrees or is_placed or is_repeated)
    return {
        "frames": frames,
        "df17": df17,
        "aircraft": len(addresses),
        "positions": positions,
        "range_nm": RANGE_STEP_NM * round(furthest_nm / RANGE_STEP_NM) if antenna else None,
        "only": alone,
        "borne_out": borne_out,
    }
