"""The table `approaches`, the event `go_around`, and `--runways`."""

import gzip
import random

import pyarrow.parquet as pq
import pytest

import intent1090
from decode.frames.header import type_code
from receiver.views import words
from tests.laws import mishaps, routes
from tests.support.frames import HOUR, as_csv, spoofed, with_mlat, without_gnss
from tests.support.running import records, run, saved
from tests.support.skies import sky
from tests.support.trips import DHAKA_14, trip

UNHEARD = {"is_heard": False}
AS_SET = {"selected_ft": 3000}  # the missed-approach altitude
FINAL = {"along_nm": -4.5, "feet": 1525, "selected_ft": 0, "baro_hpa": 1012.0}
DOWN = (120, 140, -750)
TO_275_FT = (100, 140, -750)
UP = (40, 150, 1500)


def made(folder, frames):
    tables = intent1090.tables(saved(folder, as_csv(frames)), kinds=["approaches", "events"])
    events = [row for row in tables["events"].to_pylist() if row["event"] == "go_around"]
    return tables["approaches"].to_pylist(), events


CASES = {
    "a landing": ([DOWN, (40, 30, None)], "landed", 0),
    "a go-around": ([TO_275_FT, UP], "go_around", 215),
    "a touch-and-go": ([DOWN, (8, 130, None), UP], "touch_and_go", 0),
    "a stop, and a take-off": ([DOWN, (40, 10, None), (20, 90, None), UP], "landed", 0),
    "lost on final": ([TO_275_FT], "unknown", 215),
    "lost as it touches": ([DOWN, (3, 130, None)], "unknown", 0),
    "a roll while it says it flies": ([DOWN, (15, 120, 0), UP], "unknown", 0),
    "a stop while it says it flies": ([DOWN, (15, 80, 0), (20, 10, 0)], "landed", 0),
    "a gap that may hide a touch": ([TO_275_FT, (40, 140, 0, UNHEARD), UP], "unknown", None),
    "that gap, with the altitude set": (
        [(*TO_275_FT, AS_SET), (40, 140, 0, UNHEARD), UP],
        "go_around",
        None,
    ),
    "a gap that may hide a stop": (
        [(*TO_275_FT, AS_SET), (200, 30, 0, UNHEARD), UP],
        "unknown",
        None,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_an_approach_has_its_outcome(tmp_path, case):
    legs, outcome, feet = CASES[case]
    (row,), events = made(tmp_path, trip(legs, **FINAL))
    assert (row["airport"], row["runway"], row["runway_side"]) == ("VGHS", "14", None)
    assert (row["outcome"], row["height_ft"]) == (outcome, pytest.approx(feet, abs=40))
    assert len(events) == (outcome == "go_around")


@pytest.mark.parametrize(
    ("legs", "start"),
    [
        ([(20, 90, None), (6, 150, -600), (60, 160, 2000)], {}),
        ([TO_275_FT, UP], FINAL | {"along_nm": -40}),
        ([(60, 200, -750), UP], FINAL | {"feet": 3500}),
        ([TO_275_FT, UP], FINAL | {"runway": (23.8553, 90.3888, 54)}),
    ],
    ids=["a dip at lift-off", "far from any airport", "high above one", "across its runway"],
)
def test_another_descent_and_climb_is_no_approach(tmp_path, legs, start):
    assert made(tmp_path, trip(legs, **start)) == ([], [])


def test_a_go_around_is_the_same_by_every_route(tmp_path):
    rows = [(HOUR + time, data) for time, data in trip([TO_275_FT, UP], **FINAL)]
    log = routes.write_log(tmp_path / "log.csv", rows)
    expected = routes.by_table(log)
    events = routes.only_events(expected)
    assert [each[-1] for each in events if each[2] == "go_around"] == ["VGHS 14"]
    assert routes.by_export(log, tmp_path) == expected
    assert routes.by_replay(log, tmp_path) == (events, expected)
    assert routes.by_feed(rows, tmp_path) == (events, expected)
    assert routes.by_monitor(rows) == events
    exported = pq.read_table(tmp_path / "tables/approaches").to_pylist()
    assert exported == intent1090.table(log, kind="approaches").to_pylist()


def test_a_go_around_in_words():
    about = {"time": 0.0, "timestamp": None, "icao": "400001", "callsign": None}
    event = intent1090.Event(**about, event="go_around", before=250, after="EGLL 27L")
    assert words.sentence(event) == "go-around at EGLL 27L, from 250 ft"


def test_the_approaches_are_those_that_were_flown_and_fades_give_no_other(tmp_path):
    options = {"airport": "KSEA", "roles": ["go_around"], "replaces": False}
    flown = sky(1, aircraft=1, seconds=1700, **options)
    (flight,) = flown.truth["flights"]
    truth = [
        [a[key] for key in ("airport", "runway", "side", "outcome")] for a in flight["approaches"]
    ]
    assert [each[-1] for each in truth] == ["go_around", "landed"]
    for rows in (flown.rows, mishaps.faded(flown.rows, random.Random(1))):
        found = routes.table("approaches", routes.write_log(tmp_path / "log.csv", rows))
        keys = "airport", "runway", "runway_side", "outcome"
        assert [[row[key] for key in keys] for row in found] == truth


RUNWAYS = (
    "airport_ident,closed,le_ident,le_latitude_deg,le_longitude_deg,le_elevation_ft,"
    "le_displaced_threshold_ft,he_ident,he_latitude_deg,he_longitude_deg,he_elevation_ft,"
    "he_displaced_threshold_ft\n"
)
AIRPORTS = "ident,type,latitude_deg,longitude_deg,elevation_ft,icao_code,iata_code,gps_code\n"


def newer_tables(folder, runway, airport="BD-0001,large_airport,23.843,90.398,30,VGXX,DAC,"):
    (folder / "airports.csv").write_text(f"{AIRPORTS}{airport}\n")
    (folder / "runways.csv").write_text(f"{RUNWAYS}{runway}\n")
    return folder / "runways.csv"


@pytest.mark.parametrize(
    ("runway", "expected"),
    [
        ("BD-0001,0,15R,23.8553,90.3888,25,,33L,23.8317,90.4075,25,", "VGXX 15R"),
        ("BD-0001,0,13,,,,,31,,,,", "VGXX 13"),
        ("BD-0001,0,05,,,,,23,,,,", "VGXX"),
        ("BD-0001,1,15,23.8553,90.3888,25,,33,23.8317,90.4075,25,", "VGXX 14"),
    ],
    ids=["renumbered", "with no position", "with another direction", "with no open runway"],
)
def test_newer_tables_name_the_runway(tmp_path, runway, expected):
    log = saved(tmp_path, as_csv(trip([DOWN, (40, 60, None)], **FINAL)))
    run("export", log, "--to", tmp_path / "t", "--runways", newer_tables(tmp_path, runway))
    (flight,) = pq.read_table(tmp_path / "t/flights").to_pylist()
    assert words.route(flight) == f"? → {expected}"


def test_an_airport_that_newer_tables_lack_is_kept(tmp_path):
    runways = newer_tables(tmp_path, "EXXX,0,09,,,,,27,,,,", "EXXX,small_airport,50,5,30,,,")
    log = saved(tmp_path, as_csv(trip([TO_275_FT, UP], **FINAL)))
    events = records("replay", log, "--show", "events", "--runways", runways)
    assert [each["to"] for each in events if each["event"] == "go_around"] == ["VGHS 14"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("runways.csv", None, "cannot read"),
        ("airports.csv", None, "airports.csv in the same folder"),
        ("runways.csv", AIRPORTS.encode(), "has no column le_latitude_deg"),
        ("runways.csv", RUNWAYS.encode(), "has no rows"),
        ("runways.csv", gzip.compress(RUNWAYS.encode(), mtime=0)[:30], "cannot read"),
        ("runways.csv", (RUNWAYS + "A,0,09,,,,,27,,,,\nB,0,09").encode(), "columns in row 3"),
        ("runways.csv", (RUNWAYS + "A,0,09,n/a,,,,27,,,,").encode(), "deg in row 2 is 'n/a'"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(tmp_path, name, content, cause):
    runways = newer_tables(tmp_path, "EXXX,0,09,,,,,27,,,,")
    (tmp_path / name).unlink()
    if content is not None:
        (tmp_path / name).write_bytes(content)
    log = saved(tmp_path, as_csv(trip([TO_275_FT], **FINAL)))
    assert cause in run("replay", log, "--runways", runways, status=2).stderr


def test_a_go_around_is_found_by_its_altitudes_when_gnss_is_lost(tmp_path):
    frames = without_gnss(trip([TO_275_FT, UP], **FINAL), 95)
    (row,), events = made(tmp_path, frames)
    assert (row["outcome"], len(events)) == ("go_around", 1)
    assert row["height_ft"] == pytest.approx(215, abs=40)
    assert routes.table("flights", saved(tmp_path, as_csv(frames)))[0]["arrival"] is None


@pytest.mark.parametrize("hpa", [800.0, 946.0, 990.0])
def test_a_gnss_height_overrules_a_baro_setting_that_is_no_qnh(tmp_path, hpa):
    start = FINAL | {"baro_hpa": hpa, "geometric_above_ft": 0}
    (row,), _ = made(tmp_path, trip([TO_275_FT, UP], **start))
    assert (row["outcome"], row["height_ft"]) == ("go_around", pytest.approx(250, abs=40))


@pytest.mark.parametrize(
    ("runway", "field_ft"), [(DHAKA_14, 25), ((4.7132, -74.1522, 127), 8360)], ids=["low", "high"]
)
def test_a_glide_path_from_a_platform_is_no_level_bust_at_any_airport(tmp_path, runway, field_ft):
    platform_ft = round(field_ft + 3000, -2)
    legs = [(60, 200, -1000), (40, 175, 0), (90, 160, -800)]
    frames = trip(legs, -14, platform_ft + 1000, runway, selected_ft=platform_ft, baro_hpa=1013.2)
    events = routes.table("events", saved(tmp_path, as_csv(frames)))
    assert {each["event"] for each in events} & routes.ALERTS == set()


@pytest.mark.parametrize(("above_ft", "overshoot_ft"), [(0, 0), (375, None)])
def test_with_no_baro_setting_a_low_selection_is_measured_only_on_standard_pressure(
    tmp_path, above_ft, overshoot_ft
):
    legs = [(20, 220, 0), (10, 220, 0, {"selected_ft": 5000}), (60, 220, 2000), (40, 220, 0)]
    frames = trip(legs, 20, 3000 + above_ft, selected_ft=3000, layout="do260a")
    row = routes.table("selections", saved(tmp_path, as_csv(frames)))[-1]
    assert (row["to_ft"], row["overshoot_ft"]) == (5000, overshoot_ft)
    assert (row["reached_s"] is None) == (overshoot_ft is None)


@pytest.mark.parametrize("cut", [30, 60, 120])
def test_two_adjoining_spans_have_each_row_once(tmp_path, cut):
    legs = [(50, 140, -750), (50, 140, -750, AS_SET), UP]
    log = saved(tmp_path, as_csv(trip(legs, **FINAL)))
    kinds = "approaches", "selections"
    whole = intent1090.tables(log, kinds=kinds)
    before = intent1090.tables(log, kinds=kinds, end=HOUR + cut)
    after = intent1090.tables(log, kinds=kinds, start=HOUR + cut)
    for kind in kinds:
        assert whole[kind].to_pylist() == before[kind].to_pylist() + after[kind].to_pylist() != []


def test_table_takes_newer_runways_too(tmp_path):
    runways = newer_tables(tmp_path, "EXXX,0,09,,,,,27,,,,", "EXXX,small_airport,50,5,30,,,")
    log = saved(tmp_path, as_csv(trip([TO_275_FT, UP], runway=(50, 4.99, 90), **FINAL)))
    assert intent1090.table(log, kind="approaches", runways=runways)["airport"].to_pylist() == [
        "EXXX"
    ]
    with pytest.raises(ValueError, match="cannot read"):
        intent1090.table(log, runways=tmp_path / "absent.csv")


def without_gnss_or_velocity(frames, start):
    blind = without_gnss(frames, start)
    return [(time, frame) for time, frame in blind if time < start or type_code(frame) != 19]


@pytest.mark.parametrize("trouble", [without_gnss, without_gnss_or_velocity, spoofed])
def test_mlat_results_show_a_go_around_when_gnss_fails(tmp_path, trouble):
    frames = trip([TO_275_FT, UP], **FINAL)
    log = with_mlat(tmp_path, trouble(frames, 10), frames)
    (row,) = routes.table("approaches", log)
    assert (row["outcome"], row["runway"]) == ("go_around", "14")
    assert row["height_ft"] == pytest.approx(215, abs=60)


def test_a_take_off_just_before_a_fade_keeps_its_time(tmp_path):
    legs = [(30, 80, None), (2, 140, 0), (35, 150, 2000, UNHEARD), UP]
    (row,) = routes.table("flights", saved(tmp_path, as_csv(trip(legs))))
    assert row["takeoff"] - HOUR == pytest.approx(30, abs=3)


def test_a_selection_that_was_made_in_a_gap_has_no_time_to_reach_it(tmp_path):
    legs = [(20, 220, 0), (30, 220, 2000, UNHEARD | {"selected_ft": 14_000}), (30, 220, 2000)]
    frames = trip([*legs, (30, 220, 0)], 20, 12_000, selected_ft=12_000, baro_hpa=1013.2)
    row = routes.table("selections", saved(tmp_path, as_csv(frames)))[-1]
    assert (row["from_ft"], row["reached_s"], row["overshoot_ft"]) == (None, None, 0)
