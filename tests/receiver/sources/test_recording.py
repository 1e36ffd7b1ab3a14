"""The real pyrtlsdr and librtlsdr, over a model of the USB device."""

import json
import resource

import pytest
import sigmf

from tests.support import usb
from tests.support.running import Running, records, run, wait_for

EVERYTHING = ("--show", "all", "-o", "json")


def test_a_recording_with_a_gap_validates_and_replays_as_it_was_heard(dongle, tmp_path):
    with Running(
        "live", *EVERYTHING, "--record", tmp_path / "x", "--gain", "40", env=dongle.env
    ) as live:
        live.await_lines(40)
        dongle.set("fault", usb.READ_ERROR)
        live.await_saying("Hearing")
        live.await_lines(40)
        assert live.stop() == 0
    handle = sigmf.sigmffile.fromfile(str(tmp_path / "x.sigmf-meta"))
    handle.validate()
    first, second = handle.get_captures()
    assert second["core:global_index"] > second["core:sample_start"]
    assert (first["intent1090:gain_db"], first["core:frequency"]) == (40.2, 1090e6)
    replayed = records("replay", tmp_path / "x.sigmf-meta", "--show", "all")
    assert [r["hex"] for r in replayed] == [r["hex"] for r in live.records()]
    for key in ("time", "timestamp"):
        assert [r[key] for r in replayed] == pytest.approx(
            [r[key] for r in live.records()], abs=1e-5, rel=0
        )


def test_a_killed_recording_replays_and_is_not_overwritten_unasked(dongle, tmp_path):
    data = tmp_path / "x.sigmf-data"
    with Running("record", tmp_path / "x", env=dongle.env):
        wait_for(lambda: data.exists() and data.stat().st_size > 2e6)
    assert records("replay", data)
    assert "--overwrite" in run("record", tmp_path / "x", env=dongle.env, status=1).stderr
    run("record", tmp_path / "x", "--overwrite", "--seconds", "0.25", env=dongle.env)
    assert data.stat().st_size == 1_000_000


def test_a_full_disk_stops_the_recording_and_not_the_receiver(dongle, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_001, 2_000_001))

    done = run(
        "live",
        *EVERYTHING,
        "--record",
        tmp_path / "x",
        "--seconds",
        "2",
        env=dongle.env,
        preexec_fn=limit,
        status=1,
    )
    assert done.stderr.count("stopped: file too large") == 1
    assert json.loads(done.stdout.splitlines()[-1])["time"] > 1.8
    assert 0.3 < records("replay", tmp_path / "x.sigmf-meta", "--show", "all")[-1]["time"] < 0.51
    run("record", tmp_path / "y", env=dongle.env, preexec_fn=limit, status=1)
