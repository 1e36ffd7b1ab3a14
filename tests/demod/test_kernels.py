import itertools
import re

import numpy as np
import pyModeS
import pytest

from demod.common import chain, crc, vecmath
from demod.common.burst import BURST
from demod.common.grid import POINTS
from demod.judge import continuity
from demod.listen import detect, frontend, workspace
from receiver.simulator import transponder
from tests.support.frames import flight


def signs_of(bits):
    return np.concatenate([[1], 2.0 * np.asarray(bits) - 1]).astype(np.float32)


@pytest.mark.parametrize("length", [7, 14])
def test_syndrome_agrees_with_pymodes(length):
    for data in np.random.default_rng(1).integers(0, 256, (200, length), np.uint8):
        assert (
            crc.syndrome(signs_of(np.unpackbits(data)), 8 * length)
            == pyModeS.Message(data.tobytes()).crc
        )


def test_approximations_are_as_close_as_they_claim():
    for x in np.linspace(-20, 20, 801, dtype=np.float32):
        assert vecmath.softplus(x) == pytest.approx(np.logaddexp(0, x), abs=0.01)
        assert vecmath.sine(x) == pytest.approx(np.sin(2 * np.pi * x), abs=0.0011)


def test_the_chain_agrees_with_summing_over_every_string():
    field = np.random.default_rng(2).normal(0, 1.5, 8).astype(np.float32)
    burst = np.zeros(1, BURST)[0]
    burst["bits"], burst["coupling"] = 8, 0.8
    chain.forward_backward(field, np.zeros(8, np.float32), burst)
    strings = np.array([signs_of(bits) for bits in itertools.product((0, 1), repeat=8)])
    weights = np.exp(
        strings[:, 1:] @ field + 0.8 * ((strings[:, 1:] * strings[:, :-1]).sum(1) - strings[:, -1])
    )
    exact = [
        np.log(weights[strings[:, i] > 0].sum() / weights[strings[:, i] < 0].sum())
        for i in range(1, 9)
    ]
    assert burst["llr"][:8] == pytest.approx(exact, abs=0.2)
    claimed = np.exp([-chain.surprise(burst, string, 0, 8) for string in strings])
    assert claimed == pytest.approx(weights / weights.sum(), abs=0.03)


def test_continuity_allows_ordinary_flight_and_not_jumps():
    def follows(**changes):
        now, before = (
            int.from_bytes(transponder.position(f, 0)[4:11]) for f in (flight(**changes), flight())
        )
        return continuity.follows_on(now, before, 1e6)

    assert follows(latitude=52.302, altitude_ft=10_050)
    assert not follows(latitude=52.4)
    assert not follows(altitude_ft=14_000)


def test_a_position_keeps_its_course():
    def position(seconds, off_deg=0.0, off_ft=0):
        plane = flight(
            latitude=53.999 + seconds / 1000,
            longitude=4.7 - seconds / 800 + off_deg,
            altitude_ft=10_100 + 50 * seconds + off_ft,
        )
        return int.from_bytes(transponder.position(plane, 0)[4:11])

    assert continuity.is_on_course(position(3), position(0), position(-1), 3.0)  # into a new zone
    assert not continuity.is_on_course(position(3, 0.002), position(0), position(-1), 3.0)
    assert not continuity.is_on_course(position(3, 0, 200), position(0), position(-1), 3.0)
    assert not continuity.is_on_course(position(3), position(0), position(-1), 1.0)


CHUNK = np.zeros(1, workspace.CHUNK)


@pytest.mark.parametrize(
    ("kernel", "arguments"),
    [
        (detect.scan_contrast, [np.zeros(POINTS, np.float32)] * 2),
        (frontend.deal_bytes, [np.zeros(2 * POINTS, np.uint8), 0, 6, CHUNK["planes"][0]]),
        (frontend.measure, [CHUNK[0], 0, 32]),
    ],
)
def test_the_loops_over_samples_are_vectorised(kernel, arguments):
    kernel(*arguments)
    code = kernel.on_its_own.inspect_llvm(kernel.on_its_own.signatures[0])
    assert re.search(r"store <\d+ x float>", code)
