"""What a receiver heard, what it alone heard, and how much of that the aircraft bear out."""

import bisect
import statistics
from collections import defaultdict
from typing import Any

from decode.earth import Point, distance_nm, turn_deg
from decode.frames.header import sender_of
from decode.freshness import MINUTE
from decode.record import Record, icao_of
from decode.snapshot import Snapshot
from receiver.comparison.running import Heard
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch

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


def _take_from(times: list[float], time: float) -> bool:
    """Remove the first that is at about this time. A reply may come twice in a millisecond."""
    index = bisect.bisect(times, time - SAME_SECONDS)
    is_there = index < len(times) and times[index] < time + SAME_SECONDS
    if is_there:
        del times[index]
    return is_there


def _agrees(aircraft: Snapshot, record: Record, now: float) -> bool:
    """Whether a frame agrees with what the aircraft sent before this frame."""
    speed, track = aircraft.value("ground_speed_kt"), aircraft.value("track_deg")
    knots, feet = record.speed_kt(), aircraft.value("altitude_ft")
    if record.type_code == 19 and speed is not None and track is not None and knots is not None:
        turned = abs(turn_deg(track, record.track_deg or 0.0))
        return abs(knots - speed) <= CLOSE_KT and turned <= CLOSE_DEG
    if record.type_code < 0 and record.altitude_ft is not None and feet is not None:
        return bool(abs(record.altitude_ft - feet) <= CLOSE_FT)
    if record.type_code < 0 and record.squawk is not None:
        return bool(record.squawk == aircraft.value("squawk"))
    squitter = aircraft.link.squitter
    return record.df == 11 and squitter is not None and now - squitter.now <= MINUTE


def counts_of(own: Times, other: Times, antenna: Point | None) -> dict[str, Any]:
    """Both receivers' frames go through our tracker, so that positions are counted alike."""
    station = Station(Health(), Settings(antenna=antenna), Needs(messages=True))
    lag, unmatched = _lag(own, other), {data: list(times) for data, times in other.items()}
    frames = df17 = positions = alone = borne_out = 0
    addresses, furthest_nm = set(), 0.0
    for time, data in sorted((time, data) for data, times in own.items() for time in times):
        frames, df17 = frames + 1, df17 + (data[0] >> 3 == 17)
        is_alone = not _take_from(unmatched.get(data, []), time + lag)
        alone += is_alone
        known = station.snapshot(icao_of(sender_of(data))) if is_alone else None
        if not (messages := station.take(Batch([Reception(data, time)])).messages):
            continue
        record = messages[0]
        agrees = known is not None and _agrees(known, record, time)
        if not record.name or (aircraft := station.snapshot(record.icao)) is None:
            continue
        addresses.add(record.address)
        point = aircraft.last_point()
        is_placed = point is not None and record.nic is not None and record.latitude == point[0]
        if is_placed:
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
