"""Conflicts: those that are told, those that are not, and the same ones in every output."""

import math

import pytest

import intent1090
from decode.frame import seal
from tests.decode.test_plausibility import later, of_category, played
from tests.support.archive import exported
from tests.support.frames import HOUR, as_csv, flight, flown, without_gnss
from tests.support.running import records, run, saved


def pair(feet=30_000, knots=450, seconds=100, one=(), other=(), pass_seconds=150, address=0x4A0000):
    """Head on, along a parallel."""
    usual = {"altitude_ft": feet, "selected_ft": feet, "speed_kt": knots}
    east = {"longitude": 4.7 + 2 * knots * pass_seconds / 3600 / 36.7, "track_deg": 270}
    first = flight(**usual | {"address": address} | dict(one))
    second = flight(**usual | east | {"address": address + 0x10007} | dict(other))
    return flown(first, seconds), flown(second, seconds, seed=2)


def conflicts(*frames, **limits):
    events = played([each for own in frames for each in own], **limits)[2]
    return [e for e in events if "conflict" in (e.event, e.before)]


def test_each_gets_one_that_stands_through_a_gap_and_ends():
    one, other = pair(seconds=240)
    events = conflicts(one, [each for each in other if not 60 < each[0] < 100])
    assert [(e.icao, e.event, e.after) for e in events] == [
        ("4a0000", "conflict", "4b0007"),
        ("4b0007", "conflict", "4a0000"),
        ("4a0000", "alert_ended", None),
        ("4b0007", "alert_ended", None),
    ]
    assert 10 <= events[0].time <= 25  # they come within 5 NM at 130 s
    assert 170 < events[2].time < 200


@pytest.mark.parametrize(("selected", "count"), [(29_000, 0), (30_000, 2), (34_000, 2)])
def test_a_climb_is_a_conflict_unless_it_stops_short(selected, count):
    climber = {"altitude_ft": 27_000, "selected_ft": selected, "climb_fpm": 1500}
    assert len(conflicts(*pair(one=climber, pass_seconds=120))) == count


BESIDE = {"track_deg": 90, "longitude": 4.7}
FINAL = {"selected_ft": 0, "approach": True, "climb_fpm": 750}
NONE = {
    "a level apart": pair(other={"altitude_ft": 31_000, "selected_ft": 31_000}),
    "low, and 3 NM apart": pair(7000, 250, other={"latitude": 52.35}),
    "low, and 500 ft apart": pair(7000, 250, other={"altitude_ft": 7500, "selected_ft": 7500}),
    "in formation": pair(other=BESIDE | {"latitude": 52.305}),
    "on parallel approaches": pair(
        7000, 170, one=FINAL, other=BESIDE | FINAL | {"latitude": 52.32}
    ),
    "in a circuit": pair(2000, 90, pass_seconds=60),
    "spoofed": [of_category(each, "A3") for each in pair(knots=40, pass_seconds=400)],
    "with no GNSS": [without_gnss(each, 5) for each in pair()],
}


@pytest.mark.parametrize("case", NONE)
def test_what_is_no_conflict(case):
    assert [e for e in conflicts(*NONE[case]) if e.time > 12] == []


AMSTERDAM, DENVER, BOGOTA = (52.31, 4.76, 0), (39.86, -104.67, 5400), (4.70, -74.15, 8400)


@pytest.mark.parametrize("airport", [AMSTERDAM, DENVER, BOGOTA])
@pytest.mark.parametrize(
    ("height_ft", "knots", "apart_nm", "count"),
    [(7000, 250, 3, 0), (7000, 250, 1, 2), (11_000, 250, 3, 2), (3000, 170, 0, 0)],
)
def test_heights_count_from_the_ground(airport, height_ft, knots, apart_nm, count):
    latitude, longitude, ground_ft = airport
    half_deg = knots * 100 / 3600 / 60
    south = {"latitude": latitude - half_deg, "longitude": longitude, "track_deg": 0}
    east_deg = apart_nm / 60 / math.cos(math.radians(latitude))
    north = {"latitude": latitude + half_deg, "longitude": longitude + east_deg, "track_deg": 180}
    assert len(conflicts(*pair(ground_ft + height_ft, knots, 60, south, north))) == count


def test_one_aircraft_that_is_also_heard_by_tis_b_is_no_conflict():
    own, late = pair(other=BESIDE | {"longitude": 4.65})
    assert conflicts(own, [(at, seal(b"\x95" + data[1:11])) for at, data in late]) == []
    assert len(conflicts(own, late)) == 2


def test_low_traffic_and_other_minima():
    assert len(conflicts(*pair(7000, 250))) == 2
    assert len(conflicts(*NONE["a level apart"], separation_ft=1200)) == 2
    assert conflicts(*pair(other={"latitude": 52.35}), separation_nm=2) == []


def test_an_export_has_those_of_a_replay_though_the_two_are_tracked_apart(tmp_path):
    one, other = pair(seconds=240)
    early = later(-900, flown(flight(address=0x4A0000, altitude_ft=30_000, selected_ft=30_000), 9))
    log = saved(tmp_path, as_csv(sorted(early + one + other), HOUR + 10))  # in two hours
    run("export", log, "--to", tmp_path / "tables", "--workers", 2)
    tables = exported(tmp_path / "tables")
    assert len(list((tmp_path / "tables/states").iterdir())) == 2
    assert tables["events"] == intent1090.table(log, kind="events")
    assert tables["events"]["event"].to_pylist().count("conflict") == 2
    assert tables["flights"]["alerts"].to_pylist() == [1, 1]
    replayed = [each["timestamp"] for each in records("replay", log, "--show", "events")]
    assert [each.timestamp() for each in tables["events"]["timestamp"].to_pylist()] == replayed


def test_it_goes_to_a_phone_only_if_named_and_once_across_a_restart(webhook, tmp_path):
    frames = sorted(each for own in pair() for each in own)
    run("replay", saved(tmp_path, as_csv(frames)), "--notify", webhook.url, "--watch", "TEST1")
    assert not any("conflict" in each for each in webhook.messages)
    options = "--notify", webhook.url, "--notify-on", "conflict", "--state-dir", tmp_path
    for number, part in enumerate((frames[:700], frames[700:])):
        run("replay", saved(tmp_path, as_csv(part), str(number)), *options)
    (message,) = [each for each in webhook.messages if "predicted conflict" in each]
    assert "with TEST" in message
    assert "0 ft apart in " in message


def test_real_traffic_as_it_was_flown(real):
    for name in ("bangladesh", "germany.avr.gz"):
        kinds = intent1090.table(real / name, kind="events")["event"].to_pylist()
        assert kinds.count("conflict") <= 4
        assert not {"emergency", "tcas_ra", "passed_selected_altitude", "baro_mismatch"} & set(
            kinds
        )
