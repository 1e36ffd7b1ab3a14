"""The judge, on bursts whose every bit has a chosen weight."""

import numpy as np
import pytest

from decode.frame import squitter
from demod.common.burst import BURST
from demod.judge import continuity, neighbours
from demod.judge.state import STATE
from demod.stages import Heard, Judge
from receiver.simulator import transponder
from tests.support.frames import flight

SURE, FAINT = 20.0, 2.3  # faint bits are too unsure for the parity alone


def signs_of(data):
    return 2.0 * np.unpackbits(np.frombuffer(data, np.uint8)) - 1


def burst_of(data, start_us, weights):
    burst = np.zeros(1, BURST)
    burst["llr"][0, :112] = signs_of(data) * weights
    burst["llr"][0, :32] = signs_of(data)[:32] * SURE
    burst["ahead"] = burst["llr"] / 2
    burst["doubt"] = np.logaddexp(0, -np.abs(burst["llr"][0, :112])).sum()
    burst["start_us"], burst["bits"], burst["coherent"], burst["amplitude"] = start_us, 112, 1, 0.1
    return burst


@pytest.mark.parametrize(("later_us", "accepted"), [(0.2, 0), (5e5, 1)])
def test_a_faint_frame_is_proved_by_an_earlier_one_and_not_by_itself(later_us, accepted):
    position, velocity = transponder.position(flight(), 0), transponder.velocity(flight())
    bursts = [
        burst_of(position, 1e3, SURE),
        burst_of(velocity, 1e6, FAINT),
        burst_of(velocity, 1e6 + later_us, FAINT),
    ]
    frames = Judge().frames(Heard(np.concatenate(bursts, dtype=BURST), None, 0.0))
    assert [frame.data for frame in frames] == [position] + accepted * [velocity]


def priced(sent, rival):
    """A search with `sent` on trial, sure of all but the bits in which the rival differs."""
    differing = signs_of(sent) != signs_of(rival)
    search = np.zeros(1, STATE)[0]["search"]
    search["trial"][1:113] = signs_of(sent)
    neighbours.price_flips(search, burst_of(sent, 0, np.where(differing, 0.5, SURE))[0])
    return search, pytest.approx(0.5 * differing.sum())


def test_a_change_of_several_bits_is_only_as_sure_as_those_bits():
    before, now = (transponder.velocity(flight(vertical_fpm=fpm)) for fpm in (384, 448))
    changed = int.from_bytes(before[4:11]) ^ int.from_bytes(now[4:11])
    assert changed.bit_count() > 2
    search, lead = priced(now, before)
    assert neighbours.lead_over_undoing(search, continuity.VELOCITY, changed) == lead


@pytest.mark.parametrize("flips", [0x4, 0x5, 0x40024, 0x40038, 0x1E])
def test_a_position_a_few_bits_away_is_found(flips):
    sent = transponder.position(flight(), 0)
    search, lead = priced(sent, squitter(flight().address, int.from_bytes(sent[4:11]) ^ flips))
    fine = continuity.FINE_BITS[continuity.EVEN_POSITION]
    assert neighbours.lead_over_flips(search, fine, True) == lead


@pytest.mark.parametrize(("last_bit", "accepted"), [(SURE, 1), (0.5, 0)])
def test_an_all_call_reply_needs_sure_bits_in_its_code(last_bit, accepted):
    """One wrong bit turns radar 1's code into a squitter's, whose parity checks."""
    position, reply = transponder.position(flight(), 0), transponder.all_call_reply(flight())
    weights = np.where(np.arange(112) == 55, last_bit, SURE)
    bursts = [burst_of(position, 1e3, SURE), burst_of(reply + bytes(7), 1e6, weights)]
    bursts[1]["bits"], bursts[1]["coherent"] = 56, 0
    frames = Judge().frames(Heard(np.concatenate(bursts, dtype=BURST), None, 0.0))
    assert [frame.data for frame in frames] == [position] + accepted * [reply]
