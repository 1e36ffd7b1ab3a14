"""Frames and flights for tests. The named frames were received from real aircraft."""

import random

import numpy as np

from decode.frame import seal
from receiver.simulator import transponder
from receiver.simulator.flight import Flight
from receiver.simulator.radio import Burst, Radio, mode_s_pulses

DO260B = "8DA05629EA21485CBF3F8CADAEEB"
DO260A = "8D7C6A57E9980CAD11381057C5E7"
MLAT_STAMP = 0xFF004D4C4154
IDENTITY = "8D406B902015A678D4D220AA4BDA"


def flight(**changes):
    usual = {
        "address": 0x4840D6,
        "callsign": "TEST1",
        "layout": "do260b",
        "latitude": 52.3,
        "longitude": 4.7,
    }
    usual |= {"altitude_ft": 10_000, "track_deg": 90, "speed_kt": 250, "selected_ft": 10_000}
    return Flight(**(usual | changes))


def introduction(plane):
    """Enough frames to list an aircraft with its position."""
    positions = [transponder.position(plane, odd) for odd in (0, 1, 0, 1)]
    others = (transponder.identification, transponder.velocity, transponder.target_state)
    return positions + [make(plane) for make in others]


def avr_log(frames, step=0.01):
    return "".join(
        f"@{round((i + 1) * step * 12e6):012X}{f.hex().upper()};\n" for i, f in enumerate(frames)
    )


def burst(time, data, snr_db=22, **details):
    return Burst(
        time,
        mode_s_pulses(bytes.fromhex(data) if isinstance(data, str) else data),
        snr_db,
        **details,
    )


def on_air(bursts, seconds, rate=2e6, seed=1, **radio):
    return Radio(rate, seed, **radio).samples(bursts, seconds)


def as_complex(values):
    return ((values.astype(np.float32) - 127.5) / 128).view(np.complex64)


def pack(*fields):
    """(value, width) pairs, first to last, as 56 bits."""
    return transponder._pack(*fields) << 56 - sum(width for _, width in fields)


def reply(plane, df=20, mb=0, status=0):
    """Its altitude or squawk, and in a long one these 56 bits."""
    code = transponder._altitude_code(plane, with_metric_bit=True)
    if df in (5, 21):
        code = transponder._identity_code(plane.squawk)
    head = (df << 27 | status << 24 | code).to_bytes(4)
    return seal(head + mb.to_bytes(7) * (df >= 16), plane.address)


def flown(plane, seconds, schedule=transponder.SQUITTERS, seed=1):
    """(time, frame) for all that it sends."""
    return transponder.Transponder(plane, schedule, random.Random(seed)).frames_until(seconds)


def mlat_result(plane):
    """As mlat-client makes one: DF18, an even and an odd position, and a velocity."""
    made = (
        transponder.position(plane, 0),
        transponder.position(plane, 1),
        transponder.velocity(plane),
    )
    return [seal(b"\x92" + frame[1:11]) for frame in made]


def beast_record(ticks, data, level=100):
    body = ticks.to_bytes(6) + bytes([level]) + data
    kind = {2: b"1", 7: b"2", 14: b"3"}[len(data)]
    return b"\x1a" + kind + body.replace(b"\x1a", b"\x1a\x1a")
