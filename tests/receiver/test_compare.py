"""`compare`, beside Debian's dump1090."""

import subprocess

import numpy as np
import pytest

from demod import demodulate
from receiver.comparison.counts import counts_of
from receiver.simulator import scenes
from tests.support.running import records, run


@pytest.fixture
def peer(program):
    return program("dump1090-mutability")


def test_each_receiver_is_counted_as_when_it_runs_alone(peer, tmp_path):
    values = np.concatenate([part for part, _ in scenes.busy(2.4e6, 3, seed=3)])
    values.tofile(path := tmp_path / "busy_2400k.cu8")
    (result,) = records("compare", path, "--peer", peer)
    ours, theirs = result["receivers"]
    alone = subprocess.run([peer, "--ifile", path, "--raw", "--fix"], capture_output=True).stdout
    assert theirs["frames"] == alone.count(b";")
    assert ours["df17"] == sum(frame.data[0] >> 3 == 17 for frame in demodulate(values, 2.4e6))
    assert ours["frames"] - ours["only"] == pytest.approx(theirs["frames"] - theirs["only"], abs=5)
    assert ours["only"] > ours["borne_out"] > ours["only"] / 2
    assert ours["positions"] > theirs["positions"] > 0


def test_it_records_from_the_dongle_and_does_not_give_the_antenna_away(peer, dongle):
    place = "--lat=52.3456", "--lon=4.7654"
    shown = run(
        "compare", "--seconds=0.5", "--rate=2", "--peer", peer, *place, env=dongle.env
    ).stdout
    assert "Range, NM" in shown
    assert "resampled to 2.4" in shown
    assert "52.3" not in shown


def test_a_busy_dongle_and_no_peer_each_have_a_remedy(peer, dongle, recording):
    dongle.set("claimed", 1)
    assert "systemctl stop" in run("compare", "--peer", peer, env=dongle.env, status=1).stderr
    assert "apt install" in run("compare", recording, env={"PATH": "/absent"}, status=1).stderr
    assert "no port" in run("compare", recording, "--peer", f"{peer} --net", status=1).stderr


def test_a_reply_that_the_peer_heard_once_matches_only_one_of_two():
    reply = bytes.fromhex("5d484fdea248f5")
    twice, once = {reply: [1.0, 1.0004]}, {reply: [1.0]}
    assert (counts_of(twice, once, None)["only"], counts_of(once, twice, None)["only"]) == (1, 0)
