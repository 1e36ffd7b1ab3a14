"""The page, in a real browser."""

import json
import re
import urllib.error

import pytest
from playwright.sync_api import expect

from receiver.simulator.traffic import Traffic
from tests.support.frames import as_csv, flight, flown, without_gnss
from tests.support.running import Running, free_port, saved

expect.set_options(timeout=30_000)


def log_of(traffic, seconds):
    sent = [each for second in range(seconds) for each in traffic.until(second + 1)]
    return as_csv([(each.time, each.data) for each in sent], start=0).encode()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "<img src=x onerror=alert(1)>.csv"
    path.write_bytes(log_of(Traffic(1, 6, staged=True), 60))
    with Running("replay", path, "-o", "none", "--http-port", "0") as command:
        command.await_saying("has finished")
        yield command


def test_a_finished_replay_shows_everything(page, finished):
    page.goto(finished.url)
    expect(page.locator("#status")).to_contain_text("Replay finished · <img src=x")
    expect(page.locator("#rows tr")).to_have_count(14)
    expect(page.locator("#health")).to_contain_text("1002 hPa")
    page.get_by_role("button", name=re.compile("passed selected altitude")).click()
    expect(page.locator("#name")).to_have_text("SIM111")
    expect(page.locator("#windows")).to_contain_text("12000")
    expect(page.get_by_label("AP on")).to_be_visible()
    expect(page.locator("#chart .mark.alert")).to_have_count(1)
    expect(page.locator("#fields")).to_contain_text("12000 ft")
    expect(page.locator("#facts")).to_contain_text(re.compile(r"DO-260B · every 1\.2\d s"))


def test_sorting_searching_and_the_keyboard(page, finished):
    page.goto(finished.url)
    expect(page.locator("#rows tr")).to_have_count(14)
    page.get_by_role("button", name="Selected", exact=True).press("Enter")
    selected = [
        int(text.replace(",", "")) for text in page.locator("td.selected").all_inner_texts()
    ]
    assert selected == sorted(selected)
    page.locator("#rows tr").first.press("ArrowDown")
    expect(page.locator("#name")).to_have_text(page.locator("td.callsign").nth(1).inner_text())
    page.keyboard.press("/")
    page.keyboard.type("7700")
    expect(page.locator("td.callsign")).to_have_text(["SIM113"])
    page.keyboard.type("x")
    expect(page.locator("#list-empty")).to_have_text("No aircraft match.")


@pytest.mark.parametrize("width", [340, 800, 1200, 2560])
def test_it_fits_the_screen_in_both_themes(page, finished, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(finished.url)
    expect(page.locator("#fields tr").first).to_be_attached()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    light = page.locator("#radar").screenshot()
    page.locator("#theme").click()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert page.locator("#radar").screenshot() != light


def test_an_empty_sky_a_lost_connection_and_500_aircraft(page):
    options = ("replay", "-", "-o", "none", "--http-port", free_port())
    with Running(*options) as command:
        page.goto(command.url)
        expect(page.locator("#list-empty")).to_contain_text("No aircraft yet")
    expect(page.locator("#status")).to_contain_text("Connection lost")
    with Running(*options) as command:
        command.send(log_of(Traffic(2, 500), 5))
        # The rows keep changing places until every callsign has come.
        expect(page.locator("td.callsign", has_text="SIM")).to_have_count(500)
        page.locator("#rows tr").nth(400).click()
        expect(page.locator("#name")).to_have_text("SIM501")
        page.goto("about:blank")
    page.problems[:] = [each for each in page.problems if "net::ERR_" not in each]


def test_the_map_has_coasts_airports_and_predicted_paths(page, finished):
    with page.expect_response(re.compile(r"page/map\?")) as answer:
        page.goto(finished.url)
    ground = answer.value.json()
    assert "AMS" in [code for code, *_ in ground["airports"]]
    assert ground["land"]
    assert ground["borders"]
    climbing = [a for a in json.loads(finished.get("page/state"))["aircraft"] if a["level_off_at"]]
    assert climbing
    page.goto(f"{finished.url}#{climbing[0]['icao']}")
    expect(page.locator("#name")).to_have_text(climbing[0]["callsign"])
    expect(page.locator("#chart .level-off")).to_have_count(1)
    expect(page.locator("#chart .margin")).to_have_count(1)
    before = page.locator("#plan").screenshot()
    page.mouse.move(700, 500)
    page.mouse.down()
    page.mouse.move(900, 600, steps=4)
    page.mouse.up()
    assert page.locator("#plan").screenshot() != before


@pytest.mark.parametrize("box", ["", "1,2,3", "nan,0,1,1", "5,50,4,51", "0,0,1e9,1"])
def test_a_box_that_is_none_is_refused(finished, box):
    with pytest.raises(urllib.error.HTTPError, match="400"):
        finished.get(f"page/map?box={box}")


def test_filters_and_the_choice_are_in_the_address(page, finished):
    page.goto(finished.url)
    expect(page.locator("#rows tr")).to_have_count(14)
    page.get_by_role("button", name="Changing level").click()
    rows = page.locator("td.altitude").all_inner_texts()
    assert 0 < len(rows) < 14
    assert all(text[0] in "↑↓" for text in rows)
    page.locator("#rows tr").first.click()
    name = page.locator("#name").inner_text()
    page.reload()
    expect(page.locator("#name")).to_have_text(name)
    expect(page.locator("#rows tr")).to_have_count(len(rows))


def test_on_a_phone_the_panel_leaves_the_map_in_view(page, finished):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(finished.url)
    page.locator("#rows tr").first.click()
    expect(page.locator("#windows")).to_be_in_viewport()
    assert page.evaluate("document.elementFromPoint(195, 250).id") == "surface"
    page.get_by_role("button", name="Close").click()
    expect(page.locator("#detail")).to_be_hidden()


def test_an_aircraft_that_lost_gnss_stays_listed_with_its_intent(page, tmp_path):
    log = saved(tmp_path, as_csv(without_gnss(flown(flight(), 150), 30)))
    with Running("replay", log, "-o", "none", "--http-port", 0) as command:
        command.await_saying("has finished")
        page.goto(f"{command.url}?units=metric#&gnss")
        expect(page.locator("td[data-gnss=lost]")).to_have_text("TEST1")
        expect(page.locator("td.selected")).to_have_text("3,048")
        ((latitude, _),) = command.json("page/state")["losses"]
        assert latitude == pytest.approx(52.3, abs=0.01)
        page.goto("about:blank")
