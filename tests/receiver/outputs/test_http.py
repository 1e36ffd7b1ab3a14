"""Real sockets and real clients, all on the loopback address."""

import json
import urllib.error
import urllib.request

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.frames import avr_log, flight, introduction
from tests.support.running import Running, run


@pytest.mark.parametrize(
    ("layout", "reading", "expected"),
    [
        (
            "do260b",
            "standard",
            {
                "nav_altitude_fms": 24_000,
                "nav_qnh": 1004.0,
                "nav_heading": 90.0,
                "nav_modes": ["autopilot", "vnav", "tcas"],
            },
        ),
        (
            "do260a",
            "standard",
            {"nav_altitude_fms": 24_000, "nav_heading": 90.0, "nav_modes": ["vnav", "tcas"]},
        ),
        (
            "proposal-2009",
            "proposal-2009",
            {
                "nav_altitude_fms": 24_000,
                "nav_qnh": 1004.0,
                "nav_heading": 90.0,
                "nav_modes": ["autopilot", "vnav", "tcas"],
            },
        ),
    ],
)
def test_aircraft_json(layout, reading, expected, tmp_path):
    plane = flight(
        layout=layout,
        selected_ft=24_000,
        altitude_source="fms",
        vnav=True,
        baro_hpa=1004,
        selected_deg=90,
    )
    (tmp_path / "log").write_text(avr_log(introduction(plane)))
    run(
        "replay",
        tmp_path / "log",
        "--layout",
        reading,
        "--write-json",
        tmp_path / "data",
        "--lat",
        "52",
        "--lon",
        "4",
    )
    assert sorted(path.name for path in (tmp_path / "data").iterdir()) == [
        "aircraft.json",
        "outline.json",
        "receiver.json",
        "stats.json",
        "stats.prom",
    ]
    (entry,) = json.loads((tmp_path / "data" / "aircraft.json").read_text())["aircraft"]
    assert {k: v for k, v in entry.items() if k.startswith("nav_")} == expected | {
        "nav_source": "adsb",
        "nav_layout": layout,
    }
    usual = {
        "hex": "4840d6",
        "type": "adsb_icao",
        "flight": "TEST1   ",
        "alt_baro": 10_000,
        "gs": 250,
        "category": "A3",
        "nic": 8,
    }
    assert usual.items() <= entry.items()
    assert {"refresh": 1000, "lat": 52, "lon": 4}.items() <= json.loads(
        (tmp_path / "data" / "receiver.json").read_text()
    ).items()


def test_http_serves_json_and_metrics_on_loopback_and_only_reads(recording):
    with Running("replay", recording, "-o", "none", "--http-port", "0") as command:
        command.await_saying("has finished")
        assert {c.laddr.ip for c in psutil.Process(command.process.pid).net_connections()} == {
            "127.0.0.1"
        }
        aircraft = json.loads(command.get("data/aircraft.json"))
        families = {
            family.name.removeprefix("intent1090_"): family.samples
            for family in text_string_to_metric_families(command.get("metrics"))
        }
        assert sum(sample.value for sample in families["frames"]) == aircraft["messages"] > 0
        assert families["aircraft"][0].value == len(aircraft["aircraft"]) > 0
        assert families["noise_dbfs"][0].value == pytest.approx(-30.1, abs=0.7)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with pytest.raises(urllib.error.HTTPError, match="405"):
            direct.open(command.url + "data/aircraft.json", b"{}")
        assert command.stop() == 0
