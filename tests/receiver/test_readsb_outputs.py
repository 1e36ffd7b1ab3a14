"""What ultrafeeder asks of readsb, and what tar1090 and graphs1090 read."""

import json

import pytest

from decode.frame import seal
from receiver.cli.parsing import parse
from receiver.formats.squitters import ADSR, TISB
from receiver.outputs.documents.catalogue import Documents
from receiver.outputs.documents.traces import Traces
from receiver.outputs.net.protocols import Sbs
from receiver.outputs.net.thinning import Reach, Thinner
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch
from tests.support.frames import HOUR, flight, flown

UUID = "0b1f6c52-7d0e-4a8e-9c53-2f6f1d7a9e41"
NEEDS = Needs(messages=True, events=True, flights=True, tracks=True, tick_seconds=1.0)


def new_station():
    return Station(Health(), Settings(), NEEDS)


def batch(frames, level=None):
    return Batch([Reception(data, time, HOUR + time, level) for time, data in sorted(frames)])


def test_ultrafeeders_flags_are_obeyed_or_named():
    flags = f"""readsb --net-only --lat=52 --lon=4 --uuid={UUID} --net-sbs-reduce
        --jaero-timeout=720
        --net-beast-reduce-filter-dist=50 --net-beast-reduce-filter-alt=9000
        --json-trace-interval=15 --net-connector=127.0.0.1,30004,beast_reduce_plus_out"""
    config = parse(flags.split())
    assert (config.push[0].uuid, config.thins_sbs) == (UUID, True)
    assert (config.thinning_most_nm, config.thinning_most_ft) == (50, 9000)
    named = {each.split()[0] for each in config.warnings}
    assert named == {"--jaero-timeout", "--json-trace-interval"}


def test_thinned_sbs_has_fewer_lines_and_none_of_far_or_high_aircraft():
    planes = flight(), flight(address=1, latitude=54), flight(address=2, altitude_ft=30_000)
    station = new_station()
    update = station.take(batch(each for plane in planes for each in flown(plane, 30)))
    thinner = Thinner(2, reach=Reach((52.3, 4.7), 50, 20_000))
    whole, thinned = (
        Sbs(station, forward_mlat=False, in_utc=True, thinner=each).encode(update).splitlines()
        for each in (None, thinner)
    )
    near = [sum(b",4840D6," in line for line in lines) for lines in (whole, thinned)]
    assert 20 < near[1] < near[0] / 2
    assert {line.split(b",")[4] for line in thinned[-30:]} == {b"4840D6"}


@pytest.mark.parametrize("control", [ADSR, TISB])
def test_a_late_rebroadcast_makes_no_zigzag_on_sbs(control):
    own = list(flown(flight(), 30))
    motion = [(time, data) for time, data in own if 9 <= data[4] >> 3 <= 19 and data[0] >> 3 == 17]
    copies = [(time + 1.2, seal(bytes([18 << 3 | control]) + data[1:11])) for time, data in motion]
    station = new_station()
    update = station.take(batch(own + copies))
    assert sum(each.df == 18 and each.longitude is not None for each in update.messages) > 20
    lines = Sbs(station, forward_mlat=False, in_utc=True).encode(update).splitlines()
    eastward = [float(cell) for line in lines if (cell := line.split(b",")[15])]
    assert len(eastward) > 40
    assert eastward == sorted(eastward)


def test_stats_count_the_aircraft_and_no_level_is_over_0():
    station = new_station()
    documents = Documents(station, 1, 24)
    documents.write(station.take(batch(flown(flight(emergency="general"), 10), 1.0)))
    documents.write(station.take(batch(flown(flight(address=1), 10), -20.0)))
    lines = documents.stats_prom().decode().replace("readsb_", "").splitlines()
    values = {name: float(value) for name, value in map(str.split, lines)}
    levels = [values[f"aircraft_rssi_{each}"] for each in ("min", "quart1", "median", "max")]
    assert (levels, values["signal_peak"]) == ([-20, -15, -10, 0], 0)
    counted = "emergency", "with_flight_number", "adsb_version_zero", "adsb_icao", "mlat"
    assert [values[f"aircraft_{each}"] for each in counted] == [1, 2, 2, 2, 0]
    assert values["position_count_adsb_icao"] == values["position_count_total"] > 20


@pytest.mark.parametrize("source", ["mcp", "fms"])
def test_a_trace_has_the_keys_that_tar1090_would_blank(source):
    station = new_station()
    plane = flight(altitude_source=source, selected_deg=90, squawk="1234")
    station.take(batch(flown(plane, 40)))
    details = json.loads(Traces(station, list).json("recent", "4840d6"))["trace"][-1][8]
    selections = {key: value for key, value in details.items() if key.startswith("nav_altitude")}
    assert selections == {f"nav_altitude_{source}": 10_000}
    keys = "squawk", "baro_rate", "nav_heading", "nav_qnh"
    assert [details[key] for key in keys] == ["1234", 0, 90, 1013]
