"""`decode_frames` gives what `decode_frame` gives, whatever holds the frames."""

import gzip
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decode.bds62.layouts import READINGS
from decode.frames.parity import seal
from decode.message import RECORD_KEYS
from intent1090 import decode_frame, decode_frames
from receiver.archive import frame_bytes
from tests.conftest import ROOT
from tests.support.frames import DO260B

NULLS = dict.fromkeys(RECORD_KEYS)
SHORT = seal(bytes.fromhex("5d4840d6")).hex()


def one_by_one(frames, layout="standard"):
    rows = []
    for frame in frames:
        try:
            rows.append(decode_frame(frame, layout=layout).to_record())
        except (TypeError, ValueError):
            rows.append(NULLS)
    return rows


def random_frame(rng):
    """Of any format, and mostly intact. Sparse bits make valid registers and empty fields."""
    df = rng.choice([17, 17, 17, 18, 18, 20, 21, 11, rng.randrange(32)])
    me = rng.getrandbits(56)
    for _ in range(rng.choice([0, 0, 1, 3, 5])):
        me &= rng.getrandbits(56)
    if df in (20, 21) and rng.random() < 0.5:  # the status bits of BDS 5,0 or 6,0
        me |= sum(1 << 56 - bit for bit in (1, rng.choice([12, 13]), 24, 35, 46))
    elif df in (20, 21) and rng.random() < 0.2:  # a selected altitude alone, in BDS 4,0
        me = 1 << 55 | rng.randrange(2500) << 43
    if df in (17, 18):
        me = rng.choice([19, 29, rng.randrange(32), rng.randrange(32)]) << 51 | me % (1 << 51)
    payload = bytes([df << 3 | rng.randrange(8)]) + rng.randbytes(3)
    if (df >= 16) == (rng.random() < 0.97):
        payload += me.to_bytes(7)
    return seal(payload, rng.choice([0] * 9 + [79, 80, rng.getrandbits(24)]))


@pytest.mark.parametrize("layout", READINGS)
def test_random_frames_decode_as_they_do_one_by_one(layout, monkeypatch):
    monkeypatch.setattr(frame_bytes, "CHUNK_FRAMES", 3001)
    rng = random.Random(layout)
    frames = [random_frame(rng).hex() for _ in range(10_000)]
    expected = one_by_one(frames, layout)
    assert decode_frames(frames, layout=layout).to_pylist() == expected
    assert 0.1 < expected.count(NULLS) / len(frames) < 0.4
    assert {row["bds"] for row in expected} >= {"4,0", "5,0", "6,0"}


ODD_ONES = [DO260B, SHORT, f"*{DO260B};", f" 0x{SHORT}\n", bytes.fromhex(SHORT), SHORT.encode()]
ODD_ONES += [DO260B[:-1] + "g", "é" * 14, "\ud800", 7, 1.5, None, float("nan"), pd.NA]


@given(st.lists(st.sampled_from(ODD_ONES) | st.text(max_size=30) | st.binary(max_size=15)))
def test_anything_in_a_list_decodes_as_it_does_alone(frames):
    assert decode_frames(frames).to_pylist() == one_by_one(frames)


def as_bytes(frames):
    return [frame and bytes.fromhex(frame) for frame in frames]


@pytest.mark.parametrize(
    "container",
    [
        iter,
        np.array,
        pd.Series,
        lambda frames: pd.Series(frames, dtype=object, index=[9, 7, 5, 3]),
        lambda frames: pd.Series(frames, dtype="string[pyarrow]"),
        lambda frames: pd.Series(frames, dtype="category"),
        lambda frames: pa.array(["skipped", *frames])[1:],
        lambda frames: pa.array(frames, pa.large_string())[:],
        lambda frames: pa.array(frames, pa.string_view()),
        lambda frames: pa.array(frames).dictionary_encode(),
        lambda frames: pa.chunked_array([frames[:1], frames[1:]]),
        lambda frames: pa.array(as_bytes(frames)),
    ],
)
def test_any_container_gives_the_same_table(container):
    frames = [DO260B, None, SHORT, DO260B.lower()]
    assert decode_frames(container(frames)).to_pylist() == one_by_one(frames)


def test_numpy_bytes_keep_a_frame_that_ends_in_zero():
    frames = [seal(bytes([0x8D, 0x48, 0x40, n]) + bytes(7)) for n in range(256)]
    frames += [seal(bytes([0x5D, 0x48, 0x40, n])) for n in range(256)] + [b""]
    assert {len(frame) for frame in frames if frame.endswith(b"\0")} == {7, 14}
    assert decode_frames(np.array(frames)).to_pylist() == one_by_one(frames)


@pytest.mark.parametrize(
    ("frames", "is_warned"),
    [([(0.5, DO260B)], True), ([DO260B.encode()], True), ([DO260B, "bad"], False), ([], False)],
)
def test_a_column_with_no_frame_in_it_gets_a_warning(frames, is_warned, caplog):
    decode_frames(frames)
    assert ("No frame could be decoded" in caplog.text) == is_warned


def test_real_frames_decode_as_they_do_one_by_one(real):
    with gzip.open(real / "klm1302.csv.gz", "rt") as lines:
        frames = [line.strip().split(",")[1][18:] for line in lines][::11]
    with gzip.open(real / "bangladesh/dhaka.csv.gz", "rt") as lines:
        frames += [line.strip().split(",")[1] for line in lines][::61]
    decoded = decode_frames(frames)
    assert decoded.to_pylist() == one_by_one(frames)
    assert decoded["icao"].null_count < len(frames) / 100


@pytest.mark.parametrize(
    ("frames", "remedy"),
    [
        (DO260B, "use `decode_frame`"),
        (pd.DataFrame({"frame": [DO260B]}), "one column"),
        ({"frame": [DO260B]}, "one column"),
        (pa.array([1]), "hex or bytes"),
        (7, "a list, a Series"),
    ],
)
def test_a_wrong_argument_says_what_is_wanted(frames, remedy):
    with pytest.raises(TypeError, match=remedy):
        decode_frames(frames)


def test_it_costs_nothing_until_it_is_called():
    program = "import sys, intent1090; sys.exit('pyarrow' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)
