import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decode.frame import seal, squitter
from demod import Demodulator, demodulate
from receiver.simulator import scenes, transponder
from receiver.simulator.radio import CARRIERS, Burst, mode_ac_pulses
from tests.support.frames import DO260A, DO260B, IDENTITY, as_complex, burst, flight, on_air

RATES = [2e6, 2.4e6]


def heard(values, rate=2e6, effort="deep"):
    return [frame.hex for frame in demodulate(values, rate, effort=effort)]


def played(scene):
    values, truths = zip(*scene, strict=True)
    return np.concatenate(values), [truth for part in truths for truth in part]


@pytest.mark.parametrize("effort", ["deep", "fast"])
@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("carrier", CARRIERS)
def test_frames_come_with_their_time_and_level(rate, effort, carrier):
    times = 0.001 * np.arange(1, 21) + 0.037e-6 * np.arange(20)  # at every phase between samples
    bursts = [burst(time, DO260B, 20, offset_hz=120e3, carrier=carrier) for time in times]
    frames = demodulate(on_air(bursts, 0.03, rate), rate, effort=effort)
    assert [frame.hex for frame in frames] == [DO260B] * 20
    assert np.abs([frame.time for frame in frames] - times).max() < 120e-9
    assert np.median([frame.rssi_dbfs for frame in frames]) == pytest.approx(-10.1, abs=1.5)


def test_square_pulses_with_no_noise():
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(DO260A), np.uint8))
    chips = np.concatenate(
        [[1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0], np.stack([bits, 1 - bits], 1).ravel()]
    )
    for silence in (0, 1000):
        assert heard(np.pad(chips, silence) * (0.3 + 0.4j)) == [DO260A]


@pytest.mark.parametrize("scale", [1e-4, 1, 30_000])
def test_scale_and_dc_offset_do_not_matter(scale):
    samples = as_complex(on_air([burst(0.004, DO260B, 15)], 0.01))
    assert heard((samples + (0.2 - 0.1j)) * scale) == [DO260B]


@pytest.mark.parametrize("rate", RATES)
def test_no_frame_is_lost_or_doubled_where_chunks_meet(rate):
    offsets = np.concatenate([np.arange(-125, 10, 5), np.arange(-2.5, 0.6, 0.1)])
    bursts = [burst(0.008 * (i + 1) + offset * 1e-6, DO260B) for i, offset in enumerate(offsets)]
    assert heard(on_air(bursts, 0.5, rate), rate) == [DO260B] * len(offsets)


@pytest.fixture(scope="module")
def busy():
    values, _ = played(scenes.busy(2.4e6, 0.2, seed=3))
    return values, demodulate(values, 2.4e6)


@settings(max_examples=20)
@given(st.lists(st.integers(0, 960_000), max_size=12))
def test_output_does_not_depend_on_the_cuts(busy, cuts):
    values, whole = busy
    demodulator = Demodulator(2.4e6)
    frames = [frame for part in np.split(values, sorted(cuts)) for frame in demodulator.feed(part)]
    assert frames + demodulator.finish() == whole
    assert len(whole) > 40


@pytest.mark.parametrize(("rate", "snr_db"), [(2e6, 9), (2.4e6, 7)])
def test_weak_frames_are_heard_and_none_is_wrong(rate, snr_db):
    values, truths = played(scenes.sweep(rate, 8, seed=5))
    frames = {(round(frame.time, 4), frame.data) for frame in demodulate(values, rate)}
    assert {data for _, data in frames} <= {truth.data for truth in truths}
    weak = [
        (round(t.time, 4), t.data) in frames
        for t in truths
        if t.snr_db == snr_db and len(t.data) == 14
    ]
    assert np.mean(weak) > 0.5


def test_noise_after_a_busy_sky_gives_nothing():
    demodulator = Demodulator()
    sky, truths = played(scenes.busy(2e6, 2, seed=7))
    frames = demodulator.feed(np.concatenate([sky, played(scenes.noise(2e6, 4, seed=8))[0]]))
    assert len(frames) > 1000
    assert max(frame.time for frame in frames + demodulator.finish()) < 2
    assert {f.data for f in frames if f.data[0] >> 3 == 17} <= {truth.data for truth in truths}


def test_a_frame_under_a_stronger_one_is_heard_by_subtraction():
    values = on_air(
        [burst(0.002, DO260B, 28, offset_hz=50e3), burst(0.00204, DO260A, 16, offset_hz=-80e3)],
        0.01,
        2.4e6,
    )
    assert heard(values, 2.4e6) == [DO260B, DO260A]
    assert heard(values, 2.4e6, "fast") == [DO260B]


def test_a_frame_under_a_mode_ac_reply_is_heard():
    chance, times = np.random.default_rng(1), 0.001 * np.arange(1, 101)
    jammers = [
        Burst(time + 50e-6, mode_ac_pulses(chance), 22, 200e3, width_us=0.45) for time in times[1:]
    ]
    frames = demodulate(on_air([burst(time, DO260B, 16) for time in times] + jammers, 0.11))
    assert {frame.hex for frame in frames} == {DO260B}
    assert len(frames) > 80


def test_a_frame_with_no_preamble_is_heard():
    headless = Burst(0.004, burst(0, DO260B).pulses_us[4:], 18)
    assert heard(on_air([headless], 0.01)) == [DO260B]


def test_a_turned_knob_is_never_read_as_the_old_value():
    states = [transponder.target_state(flight(selected_deg=100 + i % 2)) for i in range(400)]
    bursts = [burst(0.001 * (i + 1), state, 8 if i else 25) for i, state in enumerate(states)]
    frames = demodulate(on_air(bursts, 0.41))
    assert len(frames) > 80
    assert all(frame.data == states[round(frame.time * 1000) - 1] for frame in frames)


def test_every_format_is_heard_from_a_trusted_address():
    address = 0xA05629
    replies = [
        seal(bytes([df << 3]) + bytes(range(1, 11 if df >= 16 else 4)), address)
        for df in (0, 4, 5, 16, 20, 21)
    ]
    all_call = b"\x5d" + address.to_bytes(3)
    sent = [
        bytes.fromhex(DO260B),
        *replies,
        seal(all_call),
        seal(all_call, 37),
        bytes.fromhex("91390DFF40000E77E4B8A707FDC2"),
    ]
    values = on_air([burst(0.001 * (i + 1), data) for i, data in enumerate(sent)], 0.02)
    assert [frame.data for frame in demodulate(values)] == sent
    assert [frame.data for frame in demodulate(values[6000:])] == sent[7:]


def test_one_repaired_frame_founds_no_trust():
    pulses = burst(0, DO260B).pulses_us
    damaged = Burst(0.001, np.delete(pulses, [50, 61, 75, 90]), 22)
    reply = seal(b"\x20\x00\x17\x18", 0xA05629)
    frames = demodulate(on_air([damaged, burst(0.003, reply)], 0.01))
    assert [frame.hex for frame in frames] == [DO260B]
    assert frames[0].corrected_bits > 0


def test_trust_expires():
    reply = seal(b"\x20\x00\x17\x18", 0xA05629)
    demodulator, quiet = Demodulator(effort="fast"), on_air([], 1)
    frames = demodulator.feed(on_air([burst(0.001, DO260B)], 1))
    for second in range(1, 63):
        frames += demodulator.feed(on_air([burst(0.5, reply)], 1) if second in (58, 61) else quiet)
    assert [int(frame.time) for frame in frames] == [0, 58]


def test_more_aircraft_than_the_trust_table_holds():
    sent = [squitter(0x400000 + 977 * i, int(IDENTITY[8:22], 16)) for i in range(2200)]
    values = on_air([burst(0.0002 * (i + 1), data) for i, data in enumerate(sent)], 0.45)
    assert [frame.data for frame in demodulate(values)] == sent


@pytest.mark.parametrize(
    "samples",
    [
        np.empty(0, np.uint8),
        np.zeros(3, np.uint8),
        np.full(100_000, 255, np.uint8),
        np.random.default_rng(1).integers(0, 256, 400_000, np.uint8),
        np.exp(0.3j * np.arange(100_000)),
        np.resize([1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0], 100_000) * (1 + 0j),
        np.resize(np.array([np.nan, np.inf, 1e38, -1, 0], np.float32), 100_000),
    ],
)
def test_input_that_is_no_signal_gives_nothing(samples):
    assert heard(samples) == []


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="rate"):
        Demodulator(3e6)
    with pytest.raises(ValueError, match="effort"):
        Demodulator(effort="slow")
    with pytest.raises(TypeError, match="int16"):
        demodulate(np.zeros(10, np.int16))


def test_a_position_is_not_guessed_when_its_neighbour_fits_nearly_as_well():
    """At 7.06 s interference covers a frame's parity, and the best fit is one bit off."""
    demodulator, heard, sent = Demodulator(2.4e6), [], set()
    for values, truths in scenes.busy(2.4e6, 7.2, seed=1027, cutoff=0.5):
        heard += [frame.data for frame in demodulator.feed(values) if frame.data[0] >> 3 == 17]
        sent |= {truth.data for truth in truths}
    assert len(heard) > 3000
    assert set(heard) <= sent
