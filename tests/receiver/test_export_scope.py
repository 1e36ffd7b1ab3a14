"""A later run widens an export's times, aircraft and area, and never narrows them."""

import re
import shutil

import pytest

import receiver
from receiver.errors import ReceiverError
from receiver.station.settings import Area
from tests.conftest import ROOT
from tests.support.archive import export_here, exported, in_order
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import run, saved

DAY = 86_400


def sky_of(day):
    planes = flight(track_deg=90 + day), flight(address=7, latitude=50, track_deg=90 + day)
    return sorted(frame for plane in planes for frame in flown(plane, 20, seed=day))


@pytest.fixture
def logs(tmp_path):
    (logs := tmp_path / "logs").mkdir()
    for day in range(3):
        saved(logs, as_csv(sky_of(day), HOUR + day * DAY), f"roof-{day}.csv")
    return logs


def flights_in(folder):
    rows = exported(folder)["flights"].to_pylist()
    return sorted((int(row["start"].timestamp() - HOUR) // DAY, row["icao"]) for row in rows)


def test_one_day_at_a_time_keeps_each_day_and_makes_none_again(logs, tmp_path):
    def add(day):
        span = "--start", HOUR + day * DAY, "--end", HOUR + (day + 1) * DAY
        return run("export", logs, "--to", tmp_path / "out", "--workers", 1, *span).stderr

    add(0)
    said = add(2)
    assert [day for day, _ in flights_in(tmp_path / "out")] == [0, 0, 2, 2]
    assert "until 2023-11-15T22:00:00Z and from 2023-11-16T22:00:00Z" in said
    assert re.search(r" 1 of \d parts were done already", said)
    add(1)
    made = exported(tmp_path / "out")
    assert made == {kind: in_order(receiver.table(logs, kind=kind)) for kind in made}


def test_another_aircraft_is_added(logs, tmp_path):
    for only, count in (("000007",), 3), (("4840D6",), 6), (("000007",), 6):
        export_here(logs, to=tmp_path / "out", only=only)
        assert len(flights_in(tmp_path / "out")) == count


def test_the_larger_area_counts_and_two_that_lie_apart_are_refused(logs, tmp_path):
    out = tmp_path / "out"
    export_here(logs, to=out, area=Area(49, 4, 51, 5))
    with pytest.raises(ReceiverError, match=r"another --area, .* within 49,4,51,5"):
        export_here(logs, to=out, area=Area(52, 4, 53, 5))
    assert len(flights_in(out)) == 3
    for area in Area(49, 170, 53, 5), Area(52, 4, 53, 5):  # the first crosses the date line
        export_here(logs, to=out, area=area)
        assert len(flights_in(out)) == 6


def test_an_export_of_1_3_0_keeps_its_window_and_takes_another(tmp_path):
    out = shutil.copytree(ROOT / "tests/fixtures/1.3.0/export", tmp_path / "out")
    before = exported(out)
    export_here(saved(tmp_path, as_csv(sky_of(1), HOUR + DAY)), to=out, start=HOUR + DAY)
    after = exported(out)
    assert flights_in(out) == [(0, "4840d6"), (1, "000007"), (1, "4840d6")]
    assert len(after["messages"]) == len(before["messages"]) + len(sky_of(1))
    for kind, old in before.items():
        now = after[kind].select(old.schema.names).to_pylist()
        rows = old.to_pylist()
        if kind == "selections":  # 1.3.0 stopped following this one at the window's end
            rows[1] |= {"reached_s": 59.2, "overshoot_ft": 0}
        assert [row for row in rows if row not in now] == []


def test_a_time_beyond_the_calendar_is_named_in_seconds(logs, tmp_path):
    export_here(logs, to=tmp_path / "out", end=HOUR + DAY)
    options = "--to", tmp_path / "out", "--workers", 1, "--start", "9999-12-31T23:00-01:00"
    assert "from Unix time 253402300800" in run("export", logs, *options).stderr
