"""A setting is obeyed, or named with what was probably meant."""

import contextlib
import sqlite3
import time

import pytest

from receiver.cli.parsing import parse
from tests.support.frames import as_csv, flight, flown
from tests.support.running import run, saved


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("STATEDIR", "STATE_DIR"),
        ("NOTIFY_URL", "NOTIFY"),
        ("NOTIFYON", "NOTIFY_ON"),
        ("LATITUDE", "LAT"),
        ("LONGITUDE", "LON"),
        ("gain", "GAIN"),
    ],
)
def test_an_unknown_variable_is_named_with_the_nearest(typed, meant, monkeypatch):
    monkeypatch.setenv(f"INTENT1090_{typed}", "secret")
    monkeypatch.setenv("INTENT1090_WORKERS", "2")  # another command's
    monkeypatch.setenv("INTENT1090_MQTT_PASSWORD", "secret")
    warning = f"INTENT1090_{typed} is not a setting, and has no effect."
    for command in (["live"], ["readsb", "--net-only"]):
        assert parse(command).warnings == (f"{warning} Did you mean INTENT1090_{meant}?",)


def test_a_tilde_is_the_home_folder_unless_a_store_is_already_under_that_name(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", "/home/owner")
    monkeypatch.setenv("INTENT1090_STATE_DIR", "~/x")
    monkeypatch.chdir(tmp_path)
    config = parse(["live", "--log-dir=~/logs", "--notify", "@~/urls"])
    assert (config.state_dir, config.log_dir) == ("/home/owner/x", "/home/owner/logs")
    assert config.notify == ("@/home/owner/urls",)
    (tmp_path / "~/x").mkdir(parents=True)
    config = parse(["live"])
    assert config.state_dir == "~/x"
    assert "Move that to /home/owner/x" in config.warnings[0]


def test_the_store_is_named_and_a_range_from_a_wrong_latitude_is_put_right(tmp_path):
    store = tmp_path / "state/station.sqlite"
    log = saved(tmp_path, as_csv(flown(flight(), 12), time.time() // 3600 * 3600 - 1800))
    place = "--state-dir", store.parent, "-o", "none", "--lon", 4.7, "--lat"
    station = "connect", "--avr-in-port", 0, "--seconds", 0.1, *place, 52

    def ranges():
        query = "SELECT round(max(range_nm)), round(max(distance_nm)) FROM hours, coverage"
        with contextlib.closing(sqlite3.connect(store)) as db:
            return db.execute(query).fetchone()

    assert f"Beginning a new store, {store}" in run("replay", log, *place, 46).stderr
    said = run(*station).stderr
    assert f"Adding to the store {store}" in said
    assert ranges() == (378, 378)
    since = said.partition("--remeasure-since ")[2][:16]
    run(*station, "--remeasure-since", since)
    assert ranges() == (18, 18)
    assert "another place" not in run(*station).stderr
