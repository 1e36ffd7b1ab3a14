"""The page, in a real browser."""

import json
import re
import urllib.error

import pytest
from playwright.sync_api import expect

from receiver.simulator.traffic import Traffic
from tests.support.frames import as_csv, flight, flown, without_gnss
from tests.support.page import PHONE, labels, watch_the_map
from tests.support.running import Running, free_port, saved, wait_for

expect.set_options(timeout=30_000)

WHILE_IT_IS_DOWN = r"net::ERR_(CONNECTION_\w+|EMPTY_RESPONSE) .*/page/(state|aircraft/|map)"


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
    expect(page.locator("#rows tr")).to_have_count(18)
    expect(page.locator("#health")).to_contain_text("1002 hPa")
    page.get_by_role("button", name=re.compile("level bust:")).click()
    expect(page.locator("#name")).to_have_text("SIM111")
    expect(page.locator("#windows")).to_contain_text("12000")
    expect(page.get_by_label("AP on")).to_be_visible()
    expect(page.locator("#chart .mark.alert")).to_have_count(1)
    expect(page.locator("#fields")).to_contain_text("12000 ft")
    expect(page.locator("#facts")).to_contain_text(re.compile(r"DO-260B · every 1\.2\d s"))


def test_sorting_searching_and_the_keyboard(page, finished):
    page.goto(finished.url)
    expect(page.locator("#rows tr")).to_have_count(18)
    page.get_by_role("button", name="Selected", exact=True).press("Enter")
    selected = [
        int(text.replace(",", "")) for text in page.locator("td.selected").all_inner_texts()
    ]
    assert selected == sorted(selected)
    page.locator("#rows tr").first.press("ArrowDown")
    name = page.locator("td.callsign").nth(1).inner_text().split()[0]
    expect(page.locator("#name")).to_have_text(name)
    page.keyboard.press("/")
    page.keyboard.type("7700")
    expect(page.locator("td.callsign")).to_have_text(["SIM113EMERG"])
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
    page.may_fail = WHILE_IT_IS_DOWN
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
    expect(page.locator("#rows tr")).to_have_count(18)
    page.get_by_role("button", name="Changing level").click()
    rows = page.locator("td.altitude").all_inner_texts()
    assert 0 < len(rows) < 18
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


def test_an_aircraft_that_has_just_lost_gnss_looks_stale(page, tmp_path):
    log = saved(tmp_path, as_csv(without_gnss(flown(flight(), 45), 30)))
    with Running("replay", log, "-o", "none", "--http-port", 0) as command:
        command.await_saying("has finished")
        watch_the_map(page).goto(command.url)
        assert "TEST1 GNSS?" in labels(page)
        assert page.evaluate("drawn.filter((d) => d.shape).at(-1).alpha") < 0.5
        page.goto("about:blank")


@pytest.mark.parametrize("width", [390, 800, 1200, 1920])
def test_each_alert_marks_its_aircraft_in_words(page, tmp_path, width):
    log = saved(tmp_path, log_of(Traffic(1, 6, staged=True), 40))
    marked = ["SIM111BUST", "SIM112BARO", "SIM113EMERG", "SIM114TCAS RA"]
    marked += ["SIM115CONFLICT", "SIM116CONFLICT"]
    page.set_viewport_size({"width": width, "height": 844})
    with Running("replay", log, "-o", "none", "--http-port", 0) as command:
        command.await_saying("has finished")
        watch_the_map(page).goto(command.url)
        expect(page.locator("#rows tr")).to_have_count(18)
        assert (page.locator("td.callsign").first.text_content() == marked[0]) == (width < 800)
        page.get_by_role("button", name="Alerts: 6").click()
        expect(page.locator("td.callsign")).to_have_text(marked)
        for tag in page.locator("#rows .tag").all():
            tag.evaluate("each => each.closest('tr').scrollIntoView({inline: 'start'})")
            expect(tag).to_be_in_viewport(ratio=1)
        assert set(labels(page)) >= {f"{each[:6]} {each[6:]}" for each in marked}
        page.locator("#rows tr").first.click()
        bust = "BUST went through its selected altitude 12,000 ft"
        expect(page.locator("#alerts")).to_contain_text(bust)
        page.goto("about:blank")


def test_units_change_nothing_else_and_are_remembered(page, finished):
    page.goto(finished.url)
    page.get_by_role("button", name="Speed", exact=True).click()
    page.locator("#search").fill("sim110")
    page.keyboard.press("Enter")
    expect(page.locator("#name")).to_have_text("SIM110")
    expect(page).to_have_url(re.compile("#52682f&q=sim110&sort=speed"))
    expect(page.locator("#windows")).to_contain_text("ALT MCP ft4000")
    page.evaluate("window.isTheSamePage = true")
    for choice in ("units", "zone"):
        page.locator(f"#{choice}").click()
    expect(page.locator("#windows")).to_contain_text("ALT MCP m1219")
    expect(page.locator("th[aria-sort]")).to_have_text("Speedkm/h")
    expect(page.locator("#events")).to_contain_text("selected 1,219 m")
    assert page.evaluate("window.isTheSamePage")
    page.goto(finished.url)
    expect(page.locator("#units")).to_have_text("m")
    expect(page.locator("#zone")).to_have_text("UTC")


def test_the_chosen_path_is_on_top_and_zooming_keeps_it_in_view(page, finished):
    watch_the_map(page).goto(f"{finished.url}#52682f")
    expect(page.locator("#name")).to_have_text("SIM110")
    for _ in range(4):
        page.get_by_role("button", name="Zoom in").click()
    page.wait_for_timeout(200)
    assert "SIM110" in labels(page)
    order = page.evaluate("drawn.map((d) => d.text ? d.font : d.dashed ? 'path' : '')")
    assert "path" in order[max(i for i, each in enumerate(order) if each.startswith("600")) :]


def test_a_source_that_stalls_is_not_shown_as_live(page):
    with Running("replay", "-", "-o", "none", "--http-port", 0) as command:
        command.send(log_of(Traffic(1, 6), 20))
        page.set_viewport_size(PHONE)
        watch_the_map(page).goto(command.url)
        expect(page.locator("#state")).to_contain_text("The source is quiet")
        expect(page.locator("#health")).to_contain_text("frames0/s")
        expect(page.locator("#radar")).to_have_css("opacity", "0.45")
        expect(page.locator("#state")).to_be_in_viewport(ratio=1)
        assert labels(page)
        assert page.evaluate("drawn.every((d) => !d.font?.startsWith('600') || d.isWhole)")
        page.get_by_text("Key").click()
        expect(page.get_by_text("hollow: MLAT")).to_be_in_viewport(ratio=1)
        page.goto("about:blank")


def test_after_a_sleep_and_a_restart_it_has_the_stations_events(page):
    options = "replay", "-", "-o", "none", "--http-port", free_port()
    page.may_fail = WHILE_IT_IS_DOWN
    with Running(*options) as command:
        command.send(as_csv(flown(flight(emergency="minfuel"), 100)).encode())
        page.goto(command.url)
        expect(page.locator("#events")).to_contain_text("minimum fuel")
        page.evaluate("Object.defineProperty(document, 'hidden', {get: () => !window.isAwake})")
    with Running(*options) as command:
        command.send(as_csv(flown(flight(address=7, emergency="general"), 100)).encode())
        expect(page.locator("#state")).to_have_text(re.compile("Connecti"))
        page.evaluate("window.isAwake = true")
        expect(page.locator("#events li")).to_have_text([re.compile("emergency: general")])
        page.goto("about:blank")


def test_a_dongle_that_is_unplugged_and_its_gain_in_days(page, dongle, tmp_path):
    options = "--gain", 40.2, "--http-port", 0, "--state-dir", tmp_path, "-o", "none"
    with Running("live", *options, env=dongle.env) as command:
        page.set_viewport_size(PHONE)
        page.goto(command.url)
        expect(page.locator("#rows tr").first).to_be_visible()
        dongle.plug()
        expect(page.locator("#state")).to_have_text("Source lost, reconnecting")
        expect(page.locator("#state")).to_be_in_viewport(ratio=1)
        wait_for(lambda: command.json("page/past/days")["days"])
        page.get_by_role("link", name="Days").click()
        expect(page.locator("#day-rows td").last).to_have_text("40.2")
        page.goto("about:blank")


def test_a_conflict_is_joined_and_a_near_miss_is_named(page, finished):
    watch_the_map(page).goto(finished.url)
    page.locator("#rows tr", has_text="SIM115").click()
    closest = r"1\.\d NM and 0 ft (apart )?in \d\d s"
    expect(page.locator("#alerts")).to_contain_text(
        re.compile(f"with SIM116: {closest}. For study")
    )
    assert sum(bool(re.fullmatch(closest, each)) for each in labels(page)) == 1
    page.locator("#rows tr", has_text="SIM117").click()
    expect(page.locator("#notes")).to_have_text("Levels off 1,000 ft below SIM118")
