"""Frames and flights for tests. The named frames were received from real aircraft."""

import json
import random

import numpy as np

from decode.frame import seal, squitter
from receiver.packing import identity_code, packed
from receiver.simulator import messages, transponder
from receiver.simulator.flight import Flight
from receiver.simulator.radio import Burst, Radio, mode_s_pulses

DO260B = "8DA05629EA21485CBF3F8CADAEEB"
DO260A = "8D7C6A57E9980CAD11381057C5E7"
MLAT_STAMP = 0xFF004D4C4154
HOUR = 1_699_999_200  # 2023-11-14 22:00 UTC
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
    return packed(*fields) << 56 - sum(width for _, width in fields)


def reply(plane, df=20, mb=0, status=0):
    """Its altitude or squawk, and in a long one these 56 bits."""
    code = messages.altitude_code(plane, with_metric_bit=True)
    if df in (5, 21):
        code = identity_code(plane.squawk)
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


def as_csv(frames, start=HOUR):
    return "".join(f"{start + time:.6f},{data.hex()}\n" for time, data in frames)


def type_code(frame):
    return frame[4] >> 3 if frame[0] >> 3 == 17 else None


def with_bits(frame, first, last, code):
    """The same squitter with these bits of its ME field changed."""
    mask = (1 << last - first + 1) - 1 << 56 - last
    me = int.from_bytes(frame[4:11]) & ~mask | code << 56 - last
    return seal(frame[:4] + me.to_bytes(7))


def operational_status(plane):
    """Version 2, with SDA 2, NACp 9 and SIL 3."""
    fields = (31, 5), (0, 25), (2, 2), (0, 8), (2, 3), (0, 1), (9, 4), (2, 2), (3, 2), (1, 1)
    return squitter(plane.address, pack(*fields))


# All that 14 CFR 91.227 asks for.
CONFORMING = [
    *(each for each in transponder.SQUITTERS if each[0] is not transponder.velocity),
    (lambda plane: with_bits(transponder.velocity(plane), 50, 56, 5), 0.4, 0.6),
    (operational_status, 2.4, 2.6),
]


def without_gnss(frames, start=0, end=1e9):
    """Type code 0 in place of positions, and velocities with no speed."""

    def blinded(frame):
        if type_code(frame) == 11:
            return with_bits(with_bits(frame, 1, 5, 0), 23, 56, 0)
        return with_bits(frame, 11, 35, 0) if type_code(frame) == 19 else frame

    return [(time, blinded(frame) if start <= time < end else frame) for time, frame in frames]


def displaced(frame, miles):
    """A position moved to the north."""
    row = int.from_bytes(frame[4:11]) >> 17 & 0x1FFFF
    return with_bits(frame, 23, 39, (row + round(miles / 360 * 2**17)) % 2**17)


def _track_and_turn(plane):
    speed, track = round(plane.speed_kt / 2), round(plane.track_deg * 512 / 90)
    fields = (1, 1), (0, 10), (1, 1), (track, 11), (1, 1), (speed, 10), (1, 1), (0, 10)
    return reply(plane, mb=pack(*fields, (1, 1), (speed + 10, 10)))


def _heading_and_speed(plane):
    fields = (1, 1), (round(plane.track_deg * 512 / 90), 11), (1, 1), (265, 10), (1, 1), (195, 10)
    return reply(plane, mb=pack(*fields, (1, 1), (0, 10), (1, 1), (0, 10)))


# BDS 5,0 and 6,0 of an airliner at 35,000 ft and Mach 0.78, into a wind of 20 kt.
AIR_DATA = [(_track_and_turn, 4, 4.01), (_heading_and_speed, 1.9, 2)]


def with_mlat(folder, own, true):
    """A log of an aircraft's own frames, with an MLAT result every second from the true ones."""
    records = [{"timestamp": HOUR + time, "hex": frame.hex()} for time, frame in own]
    for time, frame in true:
        if type_code(frame) in (11, 19) and time % 2 < 1:
            result = seal(b"\x92" + frame[1:11]).hex()
            records.append({"timestamp": HOUR + time + 0.05, "hex": result, "origin": "mlat"})
    records.sort(key=lambda each: each["timestamp"])
    (folder / "mlat.jsonl").write_text("".join(json.dumps(each) + "\n" for each in records))
    return folder / "mlat.jsonl"


def spoofed(frames, start):
    """Its positions are 30 NM out, from this time on."""
    return [
        (time, displaced(frame, 30) if time >= start and type_code(frame) == 11 else frame)
        for time, frame in frames
    ]
