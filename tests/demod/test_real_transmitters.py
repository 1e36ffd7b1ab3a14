"""What is heard of transmitters that stray from the ideal, and after hours on the air."""

import numpy as np
import pytest

from decode.frame import seal
from demod import demodulate
from demod.cutter import Cutter
from demod.stages import Judge, hear, mode_ac_rows
from receiver.simulator import scenes, transponder
from receiver.simulator.radio import Burst
from tests.support.frames import DO260A, DO260B, as_complex, burst, flight, on_air

BOTH = pytest.mark.parametrize("effort", ["deep", "fast"])
ADDRESS = bytes.fromhex(DO260B[2:8])


def pieces(values, rate):
    cutter = Cutter(rate)
    return cutter.cut(values) + cutter.finish()


def all_call(code):
    return seal(b"\x5d" + ADDRESS, code)


@BOTH
def test_the_wandering_frame_off_the_air(real, effort):
    frames = demodulate(np.fromfile(real / "curved_2400k.cu8", np.uint8), 2.4e6, effort=effort)
    assert "8FC051E8F8030006005ABC45A45F" in [frame.hex for frame in frames]


@BOTH
@pytest.mark.parametrize("rate", [2e6, 2.4e6])
@pytest.mark.parametrize(
    "oddity",
    [
        {"carrier": "curved", "curve_hz": (-23e3, -53e3, -36e3, -17e3, -8e3)},
        {"carrier": "curved", "curve_hz": (-30e3, 30e3)},
        {"carrier": "curved", "curve_hz": (60e3, -60e3)},
        {"offset_hz": 600e3},
        {"width_us": 0.55},
    ],
)
def test_strong_frames_from_odd_transmitters(effort, rate, oddity):
    bursts = [burst(0.00100037 * (i + 1), DO260B, 25, **oddity) for i in range(100)]
    frames = demodulate(on_air(bursts, 0.11, rate), rate, effort=effort)
    assert {frame.hex for frame in frames} == {DO260B}
    assert len(frames) >= 99


def test_deep_effort_keeps_the_flawless_squitters_of_fast_effort():
    values = np.concatenate([part for part, _ in scenes.busy(2.4e6, 3, seed=11)])
    deep = {(round(frame.time, 3), frame.data) for frame in demodulate(values, 2.4e6)}
    plain = {
        (round(frame.time, 3), frame.data)
        for frame in demodulate(values, 2.4e6, effort="fast")
        if frame.data[0] >> 3 == 17 and not frame.corrected_bits
    }
    assert len(plain) > 400
    assert plain <= deep


@BOTH
def test_a_new_radar_is_heard_after_thousands_of_replies_to_others(effort):
    sent = [all_call(0)] + [all_call(i % 2 * 21) for i in range(3000)] + [all_call(50)] * 200
    values = on_air([burst(2e-4 * (i + 1), data, 20) for i, data in enumerate(sent)], 0.65, 2.4e6)
    assert [f.data for f in demodulate(values, 2.4e6, effort=effort)].count(all_call(50)) >= 196


def test_hearing_does_not_drift_over_hours_on_the_air():
    """One second of a busy sky is judged over and over, 20 s apart, for four hours."""
    values, truths = zip(*scenes.busy(2.4e6, 1, seed=12), strict=True)
    heard = [hear(piece, "deep") for piece in pieces(np.concatenate(values), 2.4e6)]
    sent, judge, counts = {truth.data for part in truths for truth in part}, Judge(), []
    for _ in range(720):
        frames = [frame for each in heard for frame in judge.frames(each)]
        assert {frame.data for frame in frames if frame.data[0] >> 3 == 17} <= sent
        counts.append(len(frames))
        for each in heard:
            each.bursts["start_us"] += 20e6
    assert min(counts[10:]) >= 0.99 * counts[10] > 1000


def test_two_frames_of_equal_strength_are_separated():
    times = 0.001 * np.arange(3, 103)
    bursts = [burst(0.001, DO260B, offset_hz=20e3), burst(0.002, DO260A, offset_hz=-70e3)]
    bursts += [burst(time, DO260B, offset_hz=20e3) for time in times]
    bursts += [
        burst(time + 41e-6 + i * 1e-8, DO260A, offset_hz=-70e3) for i, time in enumerate(times)
    ]
    heard = [frame.hex for frame in demodulate(on_air(bursts, 0.11, 2.4e6), 2.4e6)]
    assert set(heard) == {DO260A, DO260B}
    assert len(heard) > 120


def test_two_repaired_frames_that_agree_found_trust():
    plane, lost = flight(), range(40, 100, 15)
    squitters = transponder.velocity(plane), transponder.identification(plane)
    bursts = [
        Burst(0.001 * (i + 1), np.delete(burst(0, data).pulses_us, lost), 22)
        for i, data in enumerate(squitters)
    ]
    reply = transponder.altitude_reply(plane)
    frames = demodulate(on_air([*bursts, burst(0.004, reply)], 0.01))
    assert [frame.data for frame in frames] == [*squitters, reply]
    assert all(frame.corrected_bits for frame in frames[:2])


@BOTH
def test_mode_ac_replies_give_their_code(effort):
    slots = {"C1": 1, "A1": 2, "C2": 3, "A2": 4, "C4": 5, "A4": 6}
    slots |= {"B1": 8, "D1": 9, "B2": 10, "D2": 11, "B4": 12, "D4": 13}
    codes, bursts = ["7700", "1200", "4321", "0356", "7777"] * 10, []
    for i, code in enumerate(codes):
        digit = dict(zip("ABCD", map(int, code), strict=True))
        sent = [slot for name, slot in slots.items() if digit[name[0]] & int(name[1])]
        pulses = 1.45 * np.array([0, *sent, 14])
        bursts.append(Burst(0.00100013 * (i + 1), pulses, 24, 90e3, width_us=0.45))
    heard = [hear(piece, effort, True) for piece in pieces(on_air(bursts, 0.06, 2.4e6), 2.4e6)]
    assert [row[1].hex().upper() for each in heard for row in mode_ac_rows(each)] == codes


@BOTH
def test_all_call_replies_on_a_wandering_carrier(effort):
    chance = np.random.default_rng(1)
    bursts = [burst(0.0005, DO260B)] + [
        burst(0.00100037 * i, all_call(i % 3 * 21), 24, carrier="curved", curve_hz=tuple(curve))
        for i, curve in enumerate(np.cumsum(chance.normal(0, 35e3, (400, 5)), axis=1), 1)
    ]
    assert len(demodulate(on_air(bursts, 0.41, 2.4e6, cutoff=0.35), 2.4e6, effort=effort)) >= 396


@BOTH
@pytest.mark.parametrize(
    "tones",
    [
        {310e3: 8},
        {-820e3: 30},
        {400e3: 9},
        {25e3: 6, -430e3: 9},
        {25e3: 6, -400e3: 9},
        {25e3: 6, 800e3: 9},
    ],
    ids=str,
)
def test_steady_tones_cost_next_to_nothing(effort, tones):
    clean = as_complex(np.concatenate([part for part, _ in scenes.busy(2.4e6, 1, seed=13)]))
    turns = np.arange(len(clean)) / 2.4e6
    spoilt = clean + sum(
        counts / 128 * np.exp(2j * np.pi * hz * turns) for hz, counts in tones.items()
    )
    without, heard = (len(demodulate(each, 2.4e6, effort=effort)) for each in (clean, spoilt))
    assert heard >= 0.96 * without > 500
