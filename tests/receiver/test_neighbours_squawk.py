"""A reply of 7700 that one wrong bit has given to the address next door."""

import pyarrow.parquet as pq
import pytest

import intent1090
from tests.support.frames import HOUR, as_csv, flight, flown, reply, type_code
from tests.support.running import run, saved


@pytest.mark.parametrize(("address", "raised"), [(0x4840D7, []), (0x4840D5, ["4840d5"])])
def test_it_is_no_emergency_though_the_two_were_first_heard_in_different_hours(
    tmp_path, address, raised
):
    other = flight(address=address, latitude=50)
    frames = flown(flight(address=0x4840D6, squawk="7700"), 100)
    frames += [(70 + at, data) for at, data in flown(other, 30) if type_code(data) != 28]
    other.squawk = "7700"
    frames += [(at, reply(other, df=5)) for at in (80, 84, 88)]
    log = saved(tmp_path, as_csv(sorted(frames), start=HOUR - 60))
    run("export", log, "--to", tmp_path / "tables", "--workers", 1)
    for events in intent1090.table(log, kind="events"), pq.read_table(tmp_path / "tables/events"):
        found = [row["icao"] for row in events.to_pylist() if row["event"] == "emergency"]
        assert found == ["4840d6", *raised]
