"""The compiled build and the interpreted one are the same to their users."""

import copy
import dataclasses
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest

from decode import (
    Event,
    Message,
    Monitor,
    Prediction,
    State,
    TargetState,
    Thresholds,
    Tracker,
    build,
    decode_frame,
    encode_frame,
)
from tests.decode.test_events import scripted
from tests.support.archive import exported
from tests.support.frames import CONFORMING, DO260B, displaced, flown, type_code
from tests.support.running import environment, run

INTERPRETED = {build.SWITCH: "1"}
FRAMES = [
    (time, displaced(data, 9) if type_code(data) == 11 and 7 < time < 8 else data)
    for time, data in flown(scripted(25, {"selected_ft": 8000}, altitude_ft=4000), 40, CONFORMING)
]


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("log", ["afr34zg.jsonl.gz", "germany.avr.gz", "klm1302.csv.gz"])
@pytest.mark.builds
def test_both_builds_give_the_same_on_real_flights(real, log, tmp_path):
    def results(name, env):
        run("export", real / log, "--to", tmp_path / name, "--messages", "--workers", 1, env=env)
        return exported(tmp_path / name), run("check", real / log, env=env, status=None).stdout

    tables, verdicts = results("compiled", None)
    assert len(tables["messages"]) > 30_000
    assert (tables, verdicts) == results("interpreted", INTERPRETED)


@pytest.mark.builds
def test_an_edit_is_never_hidden_by_an_extension(compiled_checkout, tmp_path, monkeypatch):
    monkeypatch.delenv(build.SWITCH, raising=False)
    for package in ("decode", "receiver"):
        shutil.copytree(compiled_checkout / package, tmp_path / package)

    def earth_file():
        command = [sys.executable, "-c", "import decode.earth as e; print(e.__file__)"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment(), text=True).strip()

    assert earth_file().endswith(".so")
    with (tmp_path / "decode/air.py").open("a") as source:
        source.write("\n")
    assert earth_file() == str(tmp_path / "decode/earth.py")


VALUES = [
    decode_frame(DO260B),
    TargetState(selected_altitude_ft=8000),
    Event(time=0, timestamp=None, icao="4840d6", callsign=None, event="tcas_ra"),
    Thresholds(settle_seconds=2),
    Prediction(1.0, 2.0, 3.0),
    State(time=0.0, icao="4840d6", altitude_ft=9000),
]


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_values_are_ordinary_dataclasses(value):
    fields = dataclasses.asdict(value)
    assert value == copy.copy(value) == copy.deepcopy(value) == pickle.loads(pickle.dumps(value))
    assert value == dataclasses.replace(value)
    assert dataclasses.asdict(type("Own", (type(value),), {})(**fields)) == fields


def test_a_message_has_its_keys_in_vars():
    assert vars(decode_frame(DO260B))["selected_altitude_ft"] == 16_992
    assert isinstance(decode_frame(DO260B), Message)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_tracker_and_a_monitor_can_be_copied_midway(clone):
    def follow(tracker, monitor, frames):
        heard = [tracker.update(data, time) for time, data in frames]
        return heard, [event for each in heard for event in monitor.update(each)]

    tracker, monitor = Tracker(), Monitor()
    follow(tracker, monitor, FRAMES[:100])
    heard, events = follow(clone(tracker), clone(monitor), FRAMES[100:])
    assert (heard, events) == follow(tracker, monitor, FRAMES[100:])
    assert "altitude_selected" in [event.event for event in events]


def test_a_subclass_and_numpy_numbers():
    class Counting(Tracker):
        count = 0

        def update(self, *arguments, **options):
            self.count += 1
            return super().update(*arguments, **options)

    tracker = Counting(antenna=np.array([52, 4]))
    for time, data in FRAMES:
        tracker.update(data, np.float32(time), corrected_bits=np.int64(0), rssi_dbfs=np.int8(-9))
    assert tracker.count == len(FRAMES)
    assert tracker.predict("4840d6", np.int64(60)).radius_nm > 0
    frame = encode_frame("4840d6", TargetState(selected_altitude_ft=np.int64(8000)))
    assert decode_frame(frame).selected_altitude_ft == 8000
