import pytest

from decode import Tracker
from demod import demodulate
from tests.support.off_air import faded, split, with_its_list
from tests.support.running import records


@pytest.fixture(scope="module")
def melbourne(real):
    return with_its_list(real / "melbourne.cu8")


def test_fast_effort(melbourne):
    listed, unlisted = split(demodulate(melbourne[0], effort="fast"), melbourne[1])
    assert len(listed) >= 772
    assert unlisted == []


@pytest.mark.parametrize(("weaker_db", "least"), [(12, 711), (16, 519)])
def test_faded(melbourne, weaker_db, least):
    values, truth = melbourne
    listed, unlisted = split(demodulate(faded(values, weaker_db)), truth)
    assert len(listed) >= least
    assert unlisted == []


def test_deep_effort_and_the_frames_that_no_other_receiver_found(melbourne):
    """The recorder cut their heads off. Each must fit what its aircraft sent around it."""
    frames = demodulate(melbourne[0])
    listed, unlisted = split(frames, melbourne[1])
    assert len(listed) >= 958
    tracker = Tracker(antenna=(-37.8, 145.0))
    messages = {frame: tracker.update(frame.data, frame.time) for frame in frames}
    tolerances = {
        "altitude_ft": 100,
        "latitude": 0.02,
        "longitude": 0.02,
        "ground_speed_kt": 8,
        "track_deg": 12,
    }
    for frame in unlisted:
        message = messages[frame]
        if message.hex in {each.hex for each in listed}:
            continue
        alike = [
            each
            for each in listed
            if (messages[each].icao, messages[each].tc) == (message.icao, message.tc)
        ]
        nearest = messages[min(alike, key=lambda each: abs(each.time - frame.time))]
        compared = [key for key in tolerances if getattr(message, key) is not None]
        assert compared
        for key in compared:
            assert getattr(message, key) == pytest.approx(
                getattr(nearest, key), abs=tolerances[key]
            )


def test_target_states(real):
    states = records("replay", real / "melbourne.cu8")
    seen = {
        (s["callsign"], s["layout"], s["selected_altitude_ft"], s["altitude_source"])
        for s in states
    }
    assert {("POL35", "do260b", 10_016, "mcp"), ("AM311", "do260a", 1500, "fms")} <= seen
    assert any(
        s["selected_heading_deg"] == 209 and s["latitude"] == pytest.approx(-37.7, abs=0.3)
        for s in states
    )


def test_eifel(real):
    found = [
        r for r in records("replay", real / "eifel.sigmf-meta", "--show", "all") if r["df"] == 17
    ]
    ours = [r for r in found if r["icao"] == "3ff91d"]
    assert [r["tc"] for r in ours] == [11, 19]
    assert ours[0]["timestamp"] == pytest.approx(1787275806.582407 + ours[0]["time"], abs=1e-5)
