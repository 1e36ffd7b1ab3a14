"""What Back, a shared link and a search do on the page."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.page import PHONE, settled
from tests.support.running import Running, saved

expect.set_options(timeout=30_000)

NAMES = ["AKLM123", "KLM12", *(f"OTHER{number}" for number in range(30))]
NO_INTENT = 0x4000 + 8 * len(NAMES)


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    folder, frames = tmp_path_factory.mktemp("address"), []
    for number, name in enumerate([*NAMES, "LIGHT1"]):
        frames += flown(
            flight(address=0x4000 + 8 * number, callsign=name, latitude=40 + number), 25
        )
    light = NO_INTENT.to_bytes(3)
    frames = [each for each in frames if not (each[1][1:4] == light and each[1][4] >> 3 == 29)]
    log = saved(folder, as_csv(sorted(frames), HOUR + 30))
    with Running("replay", log, "-o", "none", "--http-port", 0, "--state-dir", folder) as command:
        command.await_saying("has finished")
        yield command


def test_remembered_units_are_in_the_address(page, station):
    page.goto(station.url)
    page.click("#units")
    page.goto(station.url + "#find")
    expect(page).to_have_url(re.compile(r"\?units=metric#find"))


def test_the_panel_follows_a_search_and_enter_opens_that_very_name(page, station):
    page.goto(station.url + "#004010")
    expect(page.locator("#name")).to_have_text("OTHER0")
    page.fill("#search", "klm 12")
    expect(page.locator("#name")).to_have_text("AKLM123")
    page.press("#search", "Enter")
    expect(page.locator("#name")).to_have_text("KLM12")


def test_the_search_takes_a_squawk_as_the_panel_prints_it(page, station):
    page.goto(station.url + "#004008")
    printed = re.search(r"squawk \d+", page.locator("#facts:not(:empty)").inner_text())[0]
    page.fill("#search", printed)
    expect(page.locator("#rows tr", has_text="KLM12").first).to_be_visible()


def test_back_closes_the_panel_and_returns_to_the_place_in_a_list(page, station):
    page.set_viewport_size(PHONE)
    page.goto(station.url)
    page.locator("#rows tr").first.click()
    expect(page.locator("#detail")).to_be_visible()
    page.go_back()
    expect(page.locator("#detail")).to_be_hidden()
    page.click("#to-find")
    links = page.locator("#found-flights a")
    for link in (links.last, links.nth(25)):
        link.click()
        expect(page.locator("#flight-name")).to_be_in_viewport()
        page.locator("#flight-events").scroll_into_view_if_needed()
        page.go_back()
        expect(link).to_be_in_viewport()
        expect(links.first).not_to_be_in_viewport()


def test_a_past_moment_links_to_an_aircraft_that_is_still_heard(page, station):
    page.goto(f"{station.url}#004008?at={HOUR + 45}")
    page.get_by_role("link", name="Show it now").click()
    expect(page.locator("#state")).to_have_text("Replay finished")
    expect(page.locator("#name")).to_have_text("KLM12")
    expect(page.locator("#to-now")).to_be_hidden()


def test_to_includes_its_own_minute(page, station):
    page.goto(station.url + "#find")
    page.get_by_label("To (").fill("2023-11-15T04:00")
    page.get_by_role("button", name="Find").click()
    expect(page).to_have_url(re.compile("until="))
    settled(page)
    expect(page.locator("#flights-title")).to_have_text(f"Flights: {len(NAMES) + 1}")


def test_an_aircraft_with_no_intent_has_no_autopilot_display(page, station):
    page.goto(f"{station.url}#{NO_INTENT:06x}")
    expect(page.locator("#figures")).to_contain_text("Altitude")
    expect(page.locator("#panel")).to_be_hidden()
