"""The table `encounters`, and the place of each event."""

import pytest

import intent1090
from decode.earth import distance_nm
from tests.decode.test_plausibility import later
from tests.receiver.test_conflicts import pair
from tests.support.archive import exported
from tests.support.frames import HOUR, as_csv, spoofed, with_mlat
from tests.support.running import records, run, saved

NORTH_BY_2_NM = 52.3 + 2 / 60


def rows(*frames, kind="encounters"):
    pairs = [(HOUR + at, data) for own in frames for at, data in own]
    return intent1090.table(pairs, kind=kind).to_pylist()


def without(frames, start, end):
    return [each for each in frames if not start < each[0] < end]


@pytest.mark.parametrize(
    ("other", "nm", "feet"),
    [
        ({}, 0, 0),
        ({"altitude_ft": 30_200, "selected_ft": 30_200}, 0, 200),
        ({"latitude": NORTH_BY_2_NM}, 2, 0),
    ],
)
def test_a_near_miss_has_its_real_distance_time_and_place(other, nm, feet):
    (row,) = rows(*pair(seconds=240, other=other))
    assert (row["icao"], row["other_icao"], row["lost_separation"]) == ("4a0000", "4b0007", True)
    assert row["distance_nm"] == pytest.approx(nm, abs=0.1)
    assert row["vertical_ft"] == pytest.approx(feet, abs=25)
    assert row["predicted_vertical_ft"] == pytest.approx(feet, abs=25)
    assert row["predicted_distance_nm"] == pytest.approx(nm, abs=0.25)
    assert row["timestamp"].timestamp() - HOUR == pytest.approx(150, abs=2)
    assert distance_nm((52.3, 4.7), (row["latitude"], row["longitude"])) == pytest.approx(
        450 * 150 / 3600, abs=0.3
    )
    assert row["start"] < row["timestamp"] < row["end"]


def test_a_conflict_that_a_level_off_resolves_is_followed_until_they_pass():
    climber = {"altitude_ft": 27_000, "climb_fpm": 1500}
    bound_through, other = pair(one=climber | {"selected_ft": 34_000}, seconds=240)
    stopping, _ = pair(one=climber | {"selected_ft": 29_000}, seconds=240)
    (row,) = rows(without(bound_through, 45, 999), without(stopping, -1, 45), other)
    assert row["predicted_vertical_ft"] < 700
    assert row["end"] < row["timestamp"]
    assert (row["vertical_ft"], row["lost_separation"]) == (pytest.approx(1000, abs=50), False)
    assert row["distance_nm"] < 0.1


@pytest.mark.parametrize(
    ("gap", "is_known", "is_lost"),
    [
        ((50, 90), True, True),
        ((30, 110), True, True),
        ((145, 154), True, True),
        ((140, 165), False, True),
        ((120, 180), False, None),
        ((100, 999), False, None),
    ],
)
def test_a_fade_leaves_the_closest_approach_the_same_or_unknown(gap, is_known, is_lost):
    one, other = pair(seconds=240, other={"latitude": NORTH_BY_2_NM})
    (row,) = rows(one, without(other, *gap))
    assert row["distance_nm"] == (pytest.approx(2, abs=0.1) if is_known else None)
    assert row["lost_separation"] is is_lost


def test_every_route_has_the_same_rows_and_places(tmp_path):
    one, other = pair(seconds=320)
    log = saved(tmp_path, as_csv(sorted(one + other), HOUR - 100))  # across two hours
    run("export", log, "--to", tmp_path / "tables", "--workers", 1)
    whole = intent1090.tables(log, kinds=("encounters", "events", "flights"))
    assert exported(tmp_path / "tables")["encounters"] == whole["encounters"]
    (row,) = whole["encounters"].to_pylist()
    assert [row["flight_id"], row["other_flight_id"]] == sorted(
        whole["flights"]["flight_id"].to_pylist()
    )
    events = whole["events"].to_pylist()
    assert [(each["event"], each["icao"], each["other_icao"]) for each in events] == [
        ("conflict", "4a0000", "4b0007"),
        ("conflict", "4b0007", "4a0000"),
        ("alert_ended", "4a0000", "4b0007"),
        ("alert_ended", "4b0007", "4a0000"),
    ]
    assert (events[0]["timestamp"], events[2]["timestamp"]) == (row["start"], row["end"])
    flown_nm = distance_nm((52.3, 4.7), (events[0]["latitude"], events[0]["longitude"]))
    assert flown_nm == pytest.approx(450 * events[0]["time"] / 3600, abs=0.2)
    assert events[0]["altitude_ft"] == pytest.approx(30_000, abs=25)
    keys = "latitude", "longitude", "altitude_ft", "other_icao"
    replayed = records("replay", log, "--show", "events")
    assert [[each[key] for key in keys] for each in replayed] == [
        [each[key] for key in keys] for each in events
    ]


def test_a_spoofed_aircraft_is_measured_by_its_mlat_results(tmp_path):
    one, other = pair(seconds=240, other={"latitude": NORTH_BY_2_NM})
    log = with_mlat(tmp_path, one + spoofed(other, 20), other)
    (row,) = intent1090.table(log, kind="encounters").to_pylist()
    assert (row["distance_nm"], row["lost_separation"]) == (pytest.approx(2, abs=0.1), True)


@pytest.mark.parametrize("late", [0, 0.1, 0.2, 0.3, 0.4])
def test_a_log_that_ends_just_after_the_prediction_gives_no_closest_approach(late):
    one, other = pair(seconds=100)
    other = later(late, other)
    raised = rows(one, other)[0]["start_time"]
    ends = [raised + tenths / 10 for tenths in range(0, 80, 2)]
    found = [row for end in ends for row in rows(without(one, end, 999), without(other, end, 999))]
    assert {(row["distance_nm"], row["lost_separation"]) for row in found} == {(None, None)}
