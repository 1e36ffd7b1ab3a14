"""Whose position is followed, when an aircraft and MLAT both give one."""

import json

import pytest

import intent1090
from tests.support.frames import HOUR, flight, flown, mlat_result

CRUISE = {"altitude_ft": 35_008, "selected_ft": 35_008, "speed_kt": 450, "track_deg": 0}
CRUISE |= {"climb_fpm": 0}
DEGREES_A_SECOND = 450 / 3600 / 60


def true_latitude(when):
    return 52.3 + when * DEGREES_A_SECOND


def sent(start, seconds, **changes):
    plane = flight(**CRUISE | {"latitude": true_latitude(start)} | changes)
    return [(start + when, data, "adsb") for when, data in flown(plane, seconds)]


def results(start, end, every=2, miles_out=0):
    return [
        (when + 0.3 + place / 1000, data, "mlat")
        for when in range(start, end, every)
        for place, data in enumerate(
            mlat_result(flight(**CRUISE, latitude=true_latitude(when) + miles_out / 60))
        )
    ]


def followed(folder, frames):
    records = (
        {"timestamp": HOUR + when, "hex": data.hex(), "origin": origin}
        for when, data, origin in sorted(frames)
    )
    (folder / "log.jsonl").write_text("".join(json.dumps(each) + "\n" for each in records))
    tables = intent1090.tables(folder / "log.jsonl", kinds=["states", "events"])
    return tables["states"].to_pylist(), [each["event"] for each in tables["events"].to_pylist()]


@pytest.mark.parametrize("every", [2, 12])
@pytest.mark.parametrize("false_kt", [60, 450])
def test_a_spoofed_aircraft_is_placed_by_mlat_and_keeps_its_intent(
    tmp_path, caplog, false_kt, every
):
    false = {"latitude": 53.5, "speed_kt": false_kt, "track_deg": 90, "selected_ft": 31_008}
    frames = sent(0, 30) + sent(30, 120, **false) + sent(150, 90, selected_ft=31_008)
    states, events = followed(tmp_path, frames + results(0, 240, every))
    assert sorted(set(events) - {"mode_changed"}) == [
        "altitude_selected",
        "gnss_lost",
        "gnss_regained",
    ]
    assert events.count("gnss_lost") == 1
    assert "share the address" not in caplog.text
    spoofed = [each for each in states if 70 < each["time"] < 150 and each["latitude"]]
    assert len(spoofed) > 60
    for state in spoofed:
        assert (state["origin"], state["gnss"]) == ("mlat", "implausible")
        assert (state["track_deg"], state["selected_altitude_ft"]) == (0, 31_008)
        assert state["latitude"] == pytest.approx(true_latitude(state["time"]), abs=0.03)
    assert (states[-1]["origin"], states[-1]["gnss"]) == ("adsb", "good")


def test_rough_results_take_nothing_from_a_sound_aircraft(tmp_path):
    states, events = followed(tmp_path, sent(0, 60) + results(10, 60, miles_out=8))
    assert {(each["origin"], each["gnss"]) for each in states[5:]} == {("adsb", "good")}
    assert not events
