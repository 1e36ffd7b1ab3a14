"""Faults that are put into a real flight's squitters, while its replies stay as they were heard."""

import random

import intent1090
from decode.frames.header import type_code
from receiver.archive.check.examiner import Examiner
from receiver.archive.check.verdicts import Terms
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.stream import Batch
from tests.support.frames import with_bits

REAL_FLIGHTS = {"klm1302.csv.gz": "486257", "afr34zg.jsonl.gz": "393322"}
METRES_A_CPR_STEP = 5.1


def flight_in(path):
    """The times and frames of a real log's one whole flight."""
    rows = intent1090.table(path, kind="messages", aircraft=REAL_FLIGHTS[path.name])
    times = [each.timestamp() for each in rows["timestamp"].to_pylist()]
    return list(zip(times, map(bytes.fromhex, rows["hex"].to_pylist()), strict=True))


def verdict_on(rows, icao=None, rules="faa"):
    """Of this aircraft's longest flight, or of the longest of all."""
    heard = [Reception(data, time, time) for time, data in rows]
    verdicts = Examiner(Health(), Settings(), Terms(rules)).verdicts([Batch(heard)])
    own = [each for each in verdicts if icao in (None, each[0].icao)]
    return max(own, key=lambda each: each[0].frames)[1] if own else None


def failed(verdict):
    return {check.name for check in verdict.checks if check.verdict == "fail"}


def code_of(data, first, last):
    return int.from_bytes(data[4:11]) >> 56 - last & (1 << last - first + 1) - 1


def _is_airborne(data):
    return 9 <= type_code(data) <= 18


def _other_squawk(data, _):
    """Neither real flight sends TC 28, so one with the squawk 1200 follows each callsign."""
    if not 1 <= type_code(data) <= 4:
        return [data]
    return [data, with_bits(data, 1, 56, 0xE1_0808 << 32)]


def _other_callsign(data, _):
    return [with_bits(data, 9, 14, 26) if 1 <= type_code(data) <= 4 else data]


def _higher(data, feet):
    if not _is_airborne(data) or not code_of(data, 16, 16):
        return [data]
    steps = (code_of(data, 9, 15) << 4 | code_of(data, 17, 20)) + feet // 25
    return [with_bits(with_bits(data, 9, 15, steps >> 4), 17, 20, steps & 15)]


def _faster(data, percent):
    if type_code(data) != 19:
        return [data]
    for first, last in ((15, 24), (26, 35)):
        knots = (code_of(data, first, last) - 1) * (1 + percent / 100)
        data = with_bits(data, first, last, round(knots) + 1)
    return [with_bits(data, 11, 13, 4)]


def _noisy(data, metres):
    if type_code(data) == 31:
        return [with_bits(data, 45, 48, 10)]
    if type_code(data) == 29:
        return [with_bits(data, 40, 43, 10)]
    chance = random.Random(data)
    for first, last in ((23, 39), (40, 56)) if _is_airborne(data) else ():
        steps = round(chance.gauss(0, metres / METRES_A_CPR_STEP))
        data = with_bits(data, first, last, (code_of(data, first, last) + steps) % 2**17)
    return [data]


def _baro_stuck(data, _):
    return [with_bits(data, 21, 29, 1) if type_code(data) == 29 else data]


def _no_accuracy(data, _):
    return [with_bits(data, 45, 48, 0) if type_code(data) == 31 else data]


def _stopped(data, _):
    return [] if type_code(data) >= 0 else [data]


def _twice(data, _):
    return [data, data] if type_code(data) >= 0 else [data]


# By name: what becomes of a frame, the sizes to try, and the checks of which one should fail.
SPOILINGS = {
    "another squawk": (_other_squawk, [None], {"squawk_and_replies"}),
    "another callsign": (_other_callsign, [None], {"callsign_and_replies"}),
    "higher, ft": (_higher, [125, 200, 600], {"altitude_and_replies"}),
    "faster, %": (_faster, [4, 8, 15], {"velocity_accuracy", "velocity_and_replies"}),
    "noise, m": (_noisy, [15, 40, 127], {"position_accuracy"}),
    "baro stuck": (_baro_stuck, [None], {"baro_plausible"}),
    "NACp 0": (_no_accuracy, [None], {"nac_p"}),
    "ADS-B stops": (_stopped, [None], set()),
    "sent twice": (_twice, [None], set()),
}


def spoilt(rows, name, size, start=0.0, end=float("inf")):
    """With a fault from `start` to `end`, in seconds from the first frame."""
    change, began = SPOILINGS[name][0], rows[0][0]
    made = []
    for time, data in rows:
        frames = change(data, size) if start <= time - began < end else [data]
        made += [(time + 0.05 * number, each) for number, each in enumerate(frames)]
    return sorted(made)
