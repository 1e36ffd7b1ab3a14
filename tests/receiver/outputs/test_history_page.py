"""The page's past, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from receiver.simulator.traffic import Traffic
from tests.support.frames import HOUR, as_csv
from tests.support.running import Running, run, saved

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    folder, traffic = tmp_path_factory.mktemp("history"), Traffic(1, 6, staged=True)
    frames = [(e.time, e.data) for end in range(1, 200) for e in traffic.until(end)]
    database = saved(folder, "52871E;PH-BXA;B738;00;;;<b>Sample Air</b>;\n", "db.csv")
    for day in (0, 1):
        log = saved(folder, as_csv(frames, HOUR + 86_400 * day))
        run("replay", log, "-o", "none", "--state-dir", folder, "--db-file", database)
    options = "--avr-in-port", 0, "--http-port", 0, "-o", "none", "--state-dir", folder
    with Running("connect", *options) as command:
        yield command


def test_a_flight_is_found_opened_and_played(page, station):
    page.goto(station.url)
    page.get_by_role("link", name="History").click()
    expect(page.locator("#found-flights tr")).to_have_count(28)
    page.get_by_label("Callsign, address").fill("sample air")
    page.get_by_label("From (UTC)").fill("2023-11-15T12:00")
    page.locator("[name=kind]").select_option("passed_selected_altitude")
    page.get_by_role("button", name="Find").click()
    expect(page.locator("#found-events li")).to_have_count(1)
    page.reload()
    expect(page.locator("#found-flights tr")).to_contain_text(["B738 · <b>Sample Air</b>"])
    page.locator("#found-events a").click()
    expect(page.locator("#name")).to_have_text("SIM111")
    expect(page.locator("#flight-heights .mark.alert")).to_have_count(1)
    expect(page.locator("#flight-events")).to_contain_text("selected altitude 12,000 ft")
    page.locator("#units").click()
    expect(page.locator("#flight-events")).to_contain_text("selected altitude 3,658 m")
    expect(page.locator("#track-title")).to_contain_text(" km)")
    page.get_by_role("link", name="Play it back").click()
    page.locator("#slider").fill(str(HOUR + 86_400 + 100))
    expect(page.locator("#playing")).to_contain_text("14 aircraft")
    expect(page).to_have_url(re.compile(f"units=metric#play\\?at={HOUR + 86_400 + 100}&icao"))
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#playing")).to_contain_text(" 0 aircraft")


@pytest.mark.parametrize(
    ("view", "shown"),
    [
        ("find", "#found-events li"),
        ("flight?id=52871e-20231114T220000Z", "#flight-heights .altitude"),
        (f"play?at={HOUR + 60}", "#playing"),
        ("days", "#day-rows a"),
    ],
)
def test_each_view_fits_a_phone(page, station, view, shown):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{station.url}history#{view}")
    expect(page.locator(shown).first).to_be_visible()
    widths = "[document.documentElement, ...document.querySelectorAll('.view')]"
    assert max(page.evaluate(f"{widths}.map((each) => each.scrollWidth)")) <= 360


def test_what_is_not_there_is_said(page, station):
    page.goto(f"{station.url}history#flight?id=<script>")
    expect(page.locator("#problem")).to_contain_text("no such flight")
    page.problems[:] = [each for each in page.problems if "404" not in each]
    page.goto(station.url)
    expect(page.locator("#status")).to_contain_text("No frames are coming in")
