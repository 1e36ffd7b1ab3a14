"""Airports and runways, taxi-outs, selections, weather, and the table for traffic."""

import itertools
import statistics

import pandas as pd
import pyModeS
import pytest

import intent1090
from decode.earth import distance_nm
from receiver.simulator import transponder
from receiver.simulator.trips import HELICOPTER
from tests.support.frames import AIR_DATA, HOUR, as_csv, flight, flown, type_code
from tests.support.running import run, saved
from tests.support.store import rows
from tests.support.trips import trip

UNHEARD = {"is_heard": False}
TAKE_OFF = [(60, 10, None), (20, 90, None), (90, 160, 2000)]
FINAL = {"along_nm": -4.5, "feet": 1525}
DOWN = (120, 140, -750)


def table(folder, frames, kind):
    return intent1090.table(saved(folder, as_csv(frames)), kind=kind)


@pytest.mark.parametrize(
    ("legs", "start", "expected"),
    [
        (TAKE_OFF, {}, ("VGHS", "14", 80, None, None, None)),
        ([(20, 60, None), (20, 110, 0), (60, 160, 2000)], {}, ("VGHS", "14", 40, None, None, None)),
        ([(10, 160, 2000, UNHEARD), (60, 160, 2000)], {"along_nm": 1}, ("VGHS", "14", *[None] * 4)),
        ([DOWN, (40, 30, None)], FINAL, (None, None, None, "VGHS", "14", 120)),
        ([DOWN, (30, 80, 0), (40, 30, None)], FINAL, (None, None, None, "VGHS", "14", 120)),
        ([(100, 140, -750)], FINAL, (None, None, None, "VGHS", "14", None)),
        (
            [(100, 140, -750), (60, 60, None, UNHEARD), (9, 9, None)],
            FINAL,
            (*[None] * 3, "VGHS", "14", None),
        ),
        ([(105, 140, -750), (15, 150, 1500)], FINAL, (None,) * 6),
        ([DOWN, (5, 130, None), (60, 150, 1500)], FINAL, (None,) * 6),
        ([(200, 200, 0)], {"along_nm": -4, "feet": 900}, (None,) * 6),
        ([(100, 140, -750)], FINAL | {"along_nm": -30}, (None,) * 6),
        ([(60, 250, -1500)], {"along_nm": -5, "feet": 6000}, (None,) * 6),
    ],
)
def test_airports_runways_and_times(tmp_path, legs, start, expected):
    (row,) = table(tmp_path, trip(legs, **start), "flights").to_pylist()
    found = [row[key] for key in list(row)[-8:-2]]
    for place in (2, 5):
        found[place] = found[place] and pytest.approx(found[place].timestamp() - HOUR, abs=3)
    assert (row["category"], *found) == ("A3", *expected)


def test_a_taxi_out_is_placed_in_every_output(tmp_path):
    log = saved(tmp_path, as_csv(sorted(trip(TAKE_OFF) + flown(flight(address=7), 170))))
    run("export", log, "--to", tmp_path / "tables")
    run("replay", log, "--state-dir", tmp_path, "-o", "none")
    states = intent1090.table(log).to_pandas()
    ground = states[states.on_ground == True]  # noqa: E712
    assert states.time.is_monotonic_increasing
    assert len(ground) > 70
    assert ground.latitude.between(23.84, 23.856).all()
    assert set(ground.phase) == {"ground"}
    exported = pd.read_parquet(tmp_path / "tables/states").sort_values(["time", "icao"])
    assert exported.latitude.fillna(0).tolist() == states.latitude.fillna(0).tolist()
    assert intent1090.table(log, kind="traffic").to_pandas().onground.sum() == 160
    query = "SELECT count(*), count(latitude_e5) FROM points WHERE on_ground"
    assert rows(tmp_path, query) == [(5, 5)]
    query = (
        "SELECT departure, departure_runway, round(first_latitude, 3) FROM flights WHERE takeoff"
    )
    assert rows(tmp_path, query) == [("VGHS", "14", 23.855)]
    run("report", log, "--to", tmp_path / "r.html")
    report = (tmp_path / "r.html").read_text()
    assert "VGHS 14 → ? · took off 22:01:2" in report
    assert '"latitude":[23.855' in report


def test_a_taxi_out_is_not_placed_from_a_fix_that_comes_much_later(tmp_path):
    frames = trip([*TAKE_OFF[:2], (600, 350, 2000, UNHEARD), (30, 400, 0)])
    assert table(tmp_path, frames, "states").to_pandas().query("time < 80").latitude.isna().all()


@pytest.mark.parametrize(("feet", "airport", "runway"), [(25, "VGHS", "14"), (1000, None, None)])
def test_first_heard_level_it_departs_only_if_it_is_on_the_runway(tmp_path, feet, airport, runway):
    frames = trip([(12, 140, 0), (60, 170, 2000)], along_nm=0.5, feet=feet, baro_hpa=1012.0)
    (row,) = table(tmp_path, frames, "flights").to_pylist()
    assert (row["departure"], row["departure_runway"], row["takeoff"]) == (airport, runway, None)


def test_a_long_taxi_keeps_its_departure_when_the_antenna_is_given(tmp_path):
    log = saved(tmp_path, as_csv(trip([(400, 2, None), *TAKE_OFF[1:]])))
    (row,) = intent1090.table(log, kind="flights", antenna=(23.9, 90.4)).to_pylist()
    assert (row["departure"], row["departure_runway"]) == ("VGHS", "14")


@pytest.mark.parametrize(("feet", "airport"), [(25, "VGHS"), (1000, None)])
def test_a_helicopter_that_flies_on_its_pad_departs_if_that_is_the_ground(tmp_path, feet, airport):
    helicopter = {"avionics": HELICOPTER.avionics, "baro_hpa": 1012.0}
    frames = trip([(200, 1, 0), (60, 60, 700)], along_nm=0.5, feet=feet, **helicopter)
    (row,) = table(tmp_path, frames, "flights").to_pylist()
    assert (row["departure"], row["departure_runway"]) == (airport, None)


def test_a_later_position_from_its_pad_does_not_take_a_helicopters_arrival_away(tmp_path):
    helicopter = {"avionics": HELICOPTER.avionics, "baro_hpa": 1012.0}
    legs = [(60, 50, -500), (10, 1, 0), (20, 0, 0, UNHEARD), (1, 0, 0)]
    frames = trip(legs, along_nm=-0.3, feet=560, **helicopter)
    before = [each for each in frames if each[0] < 90]
    position = next(each for each in frames if each[0] > 90 and type_code(each[1]) == 11)
    for heard in (before, [*before, position]):
        assert table(tmp_path, heard, "flights")["arrival"].to_pylist() == ["VGHS"]


def test_a_restart_keeps_the_departure(tmp_path):
    frames = trip([*TAKE_OFF, (100, 250, 0)])
    for number, part in enumerate((frames[:800], frames[800:])):
        run("replay", saved(tmp_path, as_csv(part), str(number)), "--state-dir", tmp_path, "-onone")
    assert rows(tmp_path, "SELECT departure, departure_runway, category FROM flights") == [
        ("VGHS", "14", "A3")
    ]


def test_how_each_selection_was_flown(tmp_path):
    legs = [(30, 250, 0, {"selected_ft": 8000}), (12, 250, 0, {"selected_ft": 9600})]
    legs += [(60, 250, 2000), (24, 250, -1000), (40, 250, 0)]  # 400 ft too far, and back
    legs += [(5, 250, 0, {"selected_ft": 6400}), (30, 250, -2000, UNHEARD), (20, 250, -2000)]
    legs += [(30, 250, -2000, {"selected_ft": 3200})]
    found = table(tmp_path, trip(legs, feet=8000), "selections").to_pandas()
    columns = ["time", "from_ft", "to_ft", "altitude_ft", "response_s", "reached_s", "overshoot_ft"]
    assert found[columns].fillna(-1).values.tolist() == [
        pytest.approx(row, abs=1.1)
        for row in (
            [0, -1, 8000, 8000, -1, -1, -1],
            [30, 8000, 9600, 8000, 13, 57, 400],
            [166, 9600, 6400, 9600, -1, -1, -1],
            [221, 6400, 3200, 7925, -1, -1, -1],
        )
    ]


def test_each_wind_is_there_once(tmp_path):
    plane = flight(altitude_ft=35_000, selected_ft=35_000, speed_kt=450)
    frames = flown(plane, 60, transponder.SQUITTERS + AIR_DATA)
    echoes = [(at + 0.01, data) for at, data in frames if data[0] >> 3 in (20, 21)]
    once, twice = (table(tmp_path, sorted(each), "weather") for each in (frames, frames + echoes))
    assert 0 < len(once) == len(twice)
    winds = once.to_pandas().dropna(subset="wind_speed_kt")
    assert len(winds)
    assert winds.latitude.between(52.2, 52.4).all()


def speed_errors_kt(positions):
    for _, own in positions[~positions.onground].dropna(subset="groundspeed").groupby("flight_id"):
        for one, other in itertools.pairwise(own.itertuples()):
            if 0 < (seconds := (other.timestamp - one.timestamp).total_seconds()) < 5:
                miles = distance_nm(
                    (one.latitude, one.longitude), (other.latitude, other.longitude)
                )
                yield abs(3600 * miles / seconds - other.groundspeed)


@pytest.mark.parametrize(
    ("name", "icao", "route"),
    [
        ("klm1302.csv.gz", "486257", "LFBO 32 EHAM 18"),
        ("afr34zg.jsonl.gz", "393322", "LFPG 26 LFBO 32"),
    ],
)
def test_real_flights_from_gate_to_gate(real, tmp_path, name, icao, route):
    run("export", real / name, "--to", tmp_path, "--aircraft", icao)
    (row,), states = (
        pd.read_parquet(tmp_path / "flights").itertuples(),
        pd.read_parquet(tmp_path / "states"),
    )
    assert f"{row.departure} {row.departure_runway} {row.arrival} {row.arrival_runway}" == route
    assert states[states.timestamp < row.takeoff].latitude.notna().mean() > 0.99
    assert "implausible" not in set(states.gnss)


def test_real_arrivals_selections_and_positions(real, tmp_path):
    run("export", real / "bangladesh", "--to", tmp_path, "--messages")
    flights, states = (pd.read_parquet(tmp_path / kind) for kind in ("flights", "states"))
    arrivals = flights[(flights.arrival == "VGHS") & (flights.category != "A7")]
    assert len(arrivals) >= 14
    assert set(arrivals.arrival_runway) == {"14"}
    high = states.groupby("flight_id").altitude_ft.min().loc[lambda feet: feet > 2000].index
    assert flights[flights.flight_id.isin(high)][["departure", "arrival"]].isna().all().all()
    assert states[states.on_ground == True].latitude.notna().mean() > 0.9  # noqa: E712
    assert "implausible" not in set(states.gnss)

    sent = pd.read_parquet(
        tmp_path / "messages",
        columns=["timestamp", "icao", "hex"],
        filters=[("layout", "==", "do260b")],
    )
    changes = pd.read_parquet(tmp_path / "selections").dropna(subset="from_ft")
    for row in changes[changes.icao.isin(sent.icao)].sample(20, random_state=1).itertuples():
        own = sent[sent.icao == row.icao].sort_values("timestamp")
        frames = (
            own[own.timestamp < row.timestamp].hex.iloc[-1],
            own[own.timestamp == row.timestamp].hex.iloc[0],
        )
        before, first = (pyModeS.decode(each)["selected_altitude"] for each in frames)
        assert round(first, -2) == round(row.to_ft, -2) != round(before or 0, -2)


def test_real_speeds_from_positions_are_the_reported_ones(real):
    positions = intent1090.table(real / "bangladesh/dhaka.csv.gz", kind="traffic").to_pandas()
    assert statistics.median(speed_errors_kt(positions)) < 10
