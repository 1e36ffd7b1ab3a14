"""The simulator of whole flights, as other decoders read it, and `simulate` as it is used."""

import itertools
import json
from collections import defaultdict
from pathlib import Path

import numpy as np
import pyModeS
import pytest
import rs1090

import intent1090
from decode.earth import distance_nm, turn_deg
from receiver.formats.sbs_lines import SbsLines
from receiver.simulator.fault_kinds import KINDS
from receiver.simulator.runways import runways_named
from receiver.simulator.stations import Hearing, Station
from tests.support.frames import type_code
from tests.support.running import records, run
from tests.support.skies import sky


def alone(role, airport="EGLL", seconds=3600, seed=1, **options):
    return sky(
        seed, aircraft=1, roles=[role], airport=airport, seconds=seconds, replaces=False, **options
    )


@pytest.mark.parametrize("airport", ["EGLL", "SCEL", "YSSY", "KDEN"])
def test_pymodes_reads_each_frame_as_it_was_flown(airport):
    flown = alone("arrival", airport)
    path, compared = flown.airspace.flights[0].path, set()
    for time, data in flown.rows[::3]:
        true = path.state_at(time - flown.airspace.start)
        read = pyModeS.decode(data.hex(), reference=true.point, surface_ref=true.point)
        assert int(read["icao"], 16) == true.address
        assert read["crc_valid"] is not False
        if len(read.get("bds_candidates", ())) > 1:  # nothing in the frame says which it is
            assert {"5,0", "6,0"} & set(read["bds_candidates"])
            continue
        selected = pytest.approx(true.selected_ft, abs=16)
        rate = pytest.approx(true.vertical_fpm, abs=33)
        expected = {
            "latitude": pytest.approx(true.latitude, abs=1e-4),
            "longitude": pytest.approx(true.longitude, abs=1e-4),
            "altitude": pytest.approx(true.altitude_ft, abs=13),
            "groundspeed": pytest.approx(true.speed_kt, abs=3),
            "geo_minus_baro": pytest.approx(true.geometric_above_ft, abs=13),
            "vertical_rate": rate,
            "baro_vertical_rate": rate,
            "callsign": true.callsign,
            "squawk": true.squawk,
            "selected_altitude": selected,
            "selected_altitude_mcp": selected,
            "baro_pressure_setting": pytest.approx(true.baro_hpa, abs=0.41),
            "selected_heading": pytest.approx(true.selected_deg, abs=0.4),
            "version": 2,
            "nac_p": 9,
            "sil": 3,
        }
        angles = {"track": 0, "true_track": 0, "magnetic_heading": true.variation_deg}
        for key, value in read.items():
            if key in expected and value is not None:
                assert value == expected[key], (key, data.hex())
                compared.add(key)
            elif key in angles:
                assert abs(turn_deg(value + angles[key], true.track_deg)) < 1.5, data.hex()
                compared.add(key)
    assert compared == {*expected, *angles}


def test_rs1090_follows_a_flight_from_gate_to_gate():
    flown = alone("departure", "EHAM/24", seconds=7200)
    (flight,) = flown.truth["flights"]
    rows = [(time, data.hex()) for time, data in flown.rows if type_code(data) in (7, 11)]
    times, frames = zip(*rows, strict=True)
    read = rs1090.decode(frames, times, reference=flown.antenna, batch=len(frames))
    placed = [each for each in read if "latitude" in each]
    path = flown.airspace.flights[0].path
    assert len(placed) > 0.99 * len(rows)
    for each in placed[::10]:
        true = path.state_at(each["timestamp"] - flown.airspace.start)
        assert distance_nm((each["latitude"], each["longitude"]), true.point) < 0.01
    assert (flight["departure"], flight["departure_runway"]) == ("EHAM", "24")
    assert flight["arrival"] not in (None, "EHAM")
    name = f"{flight['arrival']}/{flight['arrival_runway']}{flight['arrival_runway_side'] or ''}"
    last = placed[-1]["latitude"], placed[-1]["longitude"]
    assert distance_nm(last, runways_named(name)[0].start) < 1.5


@pytest.mark.parametrize(
    ("role", "runway", "outcomes"),
    [
        ("go_around", "KDEN/16R", ["go_around", "landed"]),
        ("arrival", "SLLP/10", ["landed"]),
        ("arrival", "NFFN/02", ["landed"]),
        ("light", "EGKB/21", ["touch_and_go", "landed"]),
    ],
)
def test_it_touches_down_on_the_runway_that_is_named(role, runway, outcomes):
    skies = (alone(role, runway, seed=seed) for seed in range(20))
    flown = next(s for s in skies if len(s.truth["flights"][0]["approaches"]) == len(outcomes))
    (flight,), (end,) = flown.truth["flights"], runways_named(runway)
    assert [each["outcome"] for each in flight["approaches"]] == outcomes
    true = flown.airspace.flights[0].path.state_at(flight["landing"] - flown.airspace.start)
    along_nm, right_nm = end.place_of(true.point)
    assert 0 < along_nm - end.threshold_nm < 0.3
    assert abs(right_nm) < 0.01
    assert true.altitude_ft + true.geometric_above_ft == pytest.approx(end.elevation_ft)


def test_squitters_come_at_the_standards_rates():
    flown = alone("overflight")
    times = defaultdict(list)
    for time, data in flown.rows:
        times[type_code(data)].append(time)
    limits = {11: (0.4, 0.6), 19: (0.4, 0.6), 4: (4.8, 5.2), 28: (4.8, 5.2), 29: (1.2, 1.3)}
    for code, (least, most) in (limits | {31: (2.4, 2.6)}).items():
        gaps = np.diff(times[code])
        assert least - 0.001 < gaps.min() < gaps.max() < most + 0.001


@pytest.mark.parametrize("layout", ["do260a", "do260b", "proposal-2009"])
def test_each_layout_carries_the_selections(tmp_path, layout):
    flown = alone("arrival", seconds=200, layout=layout)
    reading = layout if layout == "proposal-2009" else "standard"
    rows = intent1090.table(flown.save(tmp_path / "x.csv"), kind="messages", layout=reading)
    sent = [row for row in rows.to_pylist() if row["tc"] == 29]
    dialled = next(e for e in flown.truth["flights"][0]["selections"] if e["kind"] == "altitude")
    assert {row["layout"] for row in sent} == {layout}
    assert sent[-1]["selected_altitude_ft"] == pytest.approx(dialled["to"], abs=16)


@pytest.mark.parametrize(
    ("airport", "faults"), [("LLMZ", []), ("EHAM", ["altitude_mismatch,size=-900"])]
)
def test_an_altitude_below_the_codes_range_stays_at_its_end(airport, faults):
    roles = [] if faults else ["departure"]
    flown = sky(2, aircraft=1, seconds=700, airport=airport, qnh=1030, faults=faults, roles=roles)
    frames = [data.hex() for _, data in flown.rows if type_code(data) == 11]
    feet = [pyModeS.decode(frame)["altitude"] for frame in frames]
    assert feet[0] == -1000
    assert np.abs(np.diff(feet)).max() <= 50


def test_the_truth_has_each_defect_once_and_no_check_fails_without_one():
    def faults(fault, **options):
        flown = sky(1, aircraft=1, seconds=240, faults=[fault], replaces=False, **options)
        return [(each["name"], each["fails"]) for each in flown.truth["flights"][0]["faults"]]

    assert faults("version", layout="do260a") == [("version", ["version"])]
    assert faults("level_bust,size=100") == [("level_bust", [])]


def test_a_fault_keeps_to_its_time_and_to_the_ground():
    def low_nic(fault):
        flown = sky(2, aircraft=1, seconds=300, faults=[fault])
        times = [time for time, data in flown.rows if type_code(data) in (8, 13)]
        return flown.truth["flights"][0], pytest.approx((times[0], times[-1]), abs=3)

    flight, span = low_nic("nic,start=100,seconds=60")
    assert (flight["start"] + 100, flight["start"] + 160) == span
    flight, span = low_nic("nic,ground")
    assert (flight["start"], flight["takeoff"]) == span


def test_a_station_has_its_range_fades_and_clock():
    airspace = alone("overflight").airspace

    def times(**terms):
        return Hearing(airspace, Station("roof", **terms)).frames().times

    every = airspace.frames().times
    assert np.array_equal(times(), every)
    assert times(late=2, skew=100) == pytest.approx(every * 1.0001 + 2)
    assert len(times(fades=0.5)) / len(every) == pytest.approx(0.5, abs=0.15)
    assert np.diff(times(fades=0.5)).max() > 10
    first = airspace.flights[0].path.state_at(times(range=60)[0])
    assert distance_nm(first.point, airspace.antenna) == pytest.approx(60, abs=0.5)
    assert len(times(lat=0, lon=0)) == 0


def test_mlat_and_sbs_copies_say_where_a_spoofed_aircraft_really_is():
    airspace = sky(1, aircraft=1, seconds=150, faults=["spoofing"]).airspace
    path = airspace.flights[0].path
    time, data = Hearing(airspace, Station("m", form="mlat")).frames().rows()[-2]
    true = path.state_at(time)
    read = pyModeS.decode(data.hex(), reference=true.point)
    assert read["df"] == 18
    assert distance_nm((read["latitude"], read["longitude"]), true.point) < 0.1
    line = Hearing(airspace, Station("s", form="sbs")).sbs_lines()[-1]
    assert distance_nm(tuple(map(float, line.split(",")[14:16])), true.point) < 0.01
    assert SbsLines().frames(line.encode(), 0.0)


def test_simulate_writes_a_log_and_its_truth(tmp_path):
    log, truth = tmp_path / "sky.csv", tmp_path / "truth.json"
    options = "--frames", "--flights", 2, "--seconds", 200, "--fault", "emergency", "--truth", truth
    run("simulate", log, *options)
    (alert,) = [a for each in json.loads(truth.read_text())["flights"] for a in each["alerts"]]
    (event,) = [e for e in records("replay", log, "--show", "events") if e["event"] == "emergency"]
    assert event["timestamp"] == pytest.approx(alert["start"], abs=4)
    first = log.read_bytes()
    assert "--overwrite" in run("simulate", log, *options, status=1).stderr
    run("simulate", log, *options, "--overwrite")
    assert log.read_bytes() == first


def test_simulate_writes_a_log_for_each_station(tmp_path):
    stations = ("north,fades=0.3", "south,late=2", "mlat,form=mlat", "base,form=sbs")
    options = itertools.chain(*(("--station", each) for each in stations))
    run("simulate", tmp_path, "--frames", "--seconds", 30, *options)
    written = {each.name for each in tmp_path.iterdir() if each.stat().st_size}
    assert written == {"north.csv", "south.csv", "mlat.csv", "base.sbs"}


def test_the_truth_is_not_lost_under_the_samples(tmp_path):
    options = "--seconds", 1, "--truth", tmp_path / "x.sigmf-meta"
    assert "twice" in run("simulate", tmp_path / "x", *options, status=1).stderr


def test_a_fault_goes_into_samples_too(tmp_path):
    run("simulate", tmp_path / "x", "--flights", 1, "--seconds", 4, "--fault", "nac_p,size=5")
    heard = records("replay", tmp_path / "x", "--show", "all")
    assert {each["nac_p"] for each in heard} == {None, 5}


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("--frames --fault gremlins", 2, "There are: version"),
        ("--frames --fault nic,size=9", 2, "from 0 to 6"),
        ("--frames --fault nac_p,size=5.5", 2, "whole number"),
        ("--frames --fault height_error,size=0", 2, "is no fault"),
        ("--frames --fault position_rate,size=1", 2, "is no fault"),
        ("--frames --fault nic,seconds=0", 2, "would never show"),
        ("--frames --fault no_size,size=3", 2, "takes no size="),
        ("--frames --layout do260a --fault sda", 1, "DO-260A lacks"),
        ("--frames --airport NZSP", 1, "a position and an elevation"),
        ("--frames --fault nic,start=nan", 2, "start= takes"),
        ("--frames --fault emergency,ground", 2, "does not show on the ground"),
        ("--frames --station ../up", 2, "letters and digits"),
        ("--frames --station a --station a", 1, "twice"),
        ("--station roof", 2, "goes with --frames"),
        ("--frames --from log", 2, "--from"),
        ("--frames --airport XXXX", 1, "no runway of 'XXXX'"),
        ("--frames --airport EGLL/13", 1, "It has 09L, 09R, 27L, 27R"),
        ("--frames --seconds 5 --fault emergency", 0, "does not show in 5 s"),
    ],
)
def test_simulate_says_what_is_wrong(tmp_path, options, status, cause):
    assert cause in run("simulate", tmp_path / "x", *options.split(), status=status).stderr


def test_the_docs_name_every_fault():
    text = (Path(__file__).parents[2] / "docs/simulator.md").read_text()
    assert [name for name in KINDS if f"`{name}`" not in text] == []


def test_a_level_aircraft_sets_off_some_seconds_after_its_clearance(tmp_path):
    log = sky(1, aircraft=6, seconds=2400).save(tmp_path / "sky.csv")
    rows = intent1090.table(log, kind="selections").to_pandas().dropna(subset="response_s")
    assert set(rows.to_ft > rows.from_ft) == {True, False}
    assert 3 <= rows.response_s.median() <= 17
