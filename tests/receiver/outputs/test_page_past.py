"""The page's past, in a real browser that is not on UTC."""

import json
import re
import time
from collections import Counter
from pathlib import Path

import pytest
from playwright.sync_api import expect

from receiver.config import Config
from receiver.outputs.output import Output
from receiver.outputs.store.reading import Reader
from receiver.outputs.web.moments import Moments
from receiver.outputs.web.page_data import PageData
from receiver.running.run import Run
from receiver.simulator import transponder
from receiver.simulator.traffic import Traffic
from tests.support.frames import HOUR, as_csv, flight, flown, type_code
from tests.support.page import PHONE, Firefox, labels, watch_the_map
from tests.support.running import Running, run, saved, wait_for

expect.set_options(timeout=30_000)

DAY = 86_400
STATION = "connect", "--avr-in-port", 0, "--http-port", 0, "-o", "none", "--state-dir"
LONG_DAY = 1_698_530_400  # 2023-10-29 00:00 in Amsterdam, which had 25 hours
CROWD = HOUR - 5 * DAY
IN_DHAKA_0250 = HOUR - 2 * DAY - 4200
SLOW = [(make, 4 * least, 4 * most) for make, least, most in transponder.SQUITTERS]


def at(start, frames):
    return [(start + when, data) for when, data in frames]


def others():
    level = {"altitude_ft": 4625, "selected_ft": 4000, "baro_hpa": 990.4}
    frames = at(IN_DHAKA_0250, flown(flight(address=0x100, callsign="NIGHT1", **level), 90))
    frames += at(HOUR - 3 * DAY, flown(plane := flight(address=0x200, callsign="FIRST1"), 40))
    plane = flight(address=0x200, callsign="LATER2", squawk="2200", longitude=plane.longitude)
    frames += at(HOUR - 3 * DAY + 40, flown(plane, 120))
    unplaced = flown(flight(address=0x300, callsign="NOWHERE"), 60)
    frames += at(HOUR - 4 * DAY, [each for each in unplaced if type_code(each[1]) != 11])
    for number in range(1, 231):
        plane = flight(address=number << 12 | 0x111, callsign=f"MANY{number}", emergency="minfuel")
        frames += at(CROWD + number, flown(plane, 21, SLOW))
    for number, start in enumerate((-30, 24.5 * 3600, 25 * 3600 + 60)):  # the first spans midnight
        frames += at(LONG_DAY + start, flown(flight(address=0x400 + 8 * number), 60))
    return sorted(frames)


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    folder, traffic = tmp_path_factory.mktemp("history"), Traffic(1, 6, staged=True)
    frames = [(e.time, e.data) for end in range(1, 100) for e in traffic.until(end)]
    database = saved(folder, "52871E;PH-BXA;B738;00;;;<b>Sample Air</b>;\n", "db.csv")
    log = saved(folder, as_csv(others() + at(HOUR, frames) + at(HOUR + DAY, frames), 0))
    run("replay", log, "-o", "none", "--state-dir", folder, "--db-file", database)
    with Running(*STATION, folder) as command:
        yield command


def find(page, words="", kind="", since="", until=""):
    page.get_by_label("Callsign, squawk").fill(words)
    page.get_by_label("From (").fill(since)
    page.get_by_label("To (").fill(until)
    page.locator("[name=kind]").select_option(kind)
    page.get_by_role("button", name="Find").click()


def test_a_flight_is_found_opened_and_played(page, station):
    page.goto(station.url)
    page.get_by_role("link", name="Find").click()
    find(page, "sample air", "passed_selected_altitude", "2023-11-15T12:00")
    expect(page.locator("#found-events li")).to_have_count(1)
    page.reload()
    expect(page.locator("#found-flights tr")).to_contain_text(["B738 · <b>Sample Air</b>"])
    page.locator("#found-events").get_by_text("SIM111").click()
    expect(page.locator("#flight-name")).to_have_text("SIM111")
    expect(page.locator("#flight-heights .mark.alert")).to_have_count(1)
    expect(page.locator("#flight-heights")).to_contain_text("04:01:00")
    expect(page.locator("#flight-events")).to_contain_text("selected altitude 12,000 ft")
    page.locator("#units").click()
    expect(page.locator("#flight-events")).to_contain_text("selected altitude 3,658 m")
    expect(page.locator("#track-title")).to_contain_text(" km)")
    page.get_by_role("link", name="Show it on the map").click()
    expect(page.locator("#name")).to_have_text("SIM111")
    page.locator("#slider").fill(str(HOUR + DAY + 90))
    expect(page.locator("#count")).to_have_text("18")
    expect(page).to_have_url(re.compile(f"units=metric#52871e\\?at={HOUR + DAY + 90}"))
    page.locator("#speed").select_option("60")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#count")).to_have_text("0")
    page.get_by_role("button", name="Live").click()
    expect(page.locator("#state")).to_contain_text(re.compile("Receiving|No frames"))


def test_times_are_the_browsers_and_a_url_is_one_instant(page, station):
    page.goto(f"{station.url}#find")
    find(page, since="2023-11-13T02:30", until="2023-11-13T03:30")
    expect(page.locator("#found-flights tr")).to_have_text([re.compile("NIGHT12023-11-13 02:50")])
    expect(page).to_have_url(re.compile(f"since={IN_DHAKA_0250 - 1200}&"))
    page.locator("#zone").click()
    expect(page.locator("#found-flights tr")).to_contain_text(["2023-11-12 20:50"])
    expect(page.get_by_label("From (UTC)")).to_have_value("2023-11-12T20:30")


def test_a_level_aircraft_on_a_low_qnh_is_level_in_the_past_too(page, station):
    watch_the_map(page).goto(f"{station.url}#000100?at={IN_DHAKA_0250 + 80}")
    expect(page.locator("td.altitude")).to_have_text("4,000")
    assert labels(page)[:2] == ["NIGHT1", "040"]
    assert "→" not in "".join(labels(page))
    chart = station.json(f"page/past/aircraft/000100?at={IN_DHAKA_0250 + 80}")
    assert set(chart["altitude"]) <= {4000, None}


def test_a_messages_link_shows_the_emergency_as_it_looked(page, station):
    page.goto(f"{station.url}#52c4fc?at={HOUR + 50}")
    expect(page.locator("#state")).to_have_text("Past: 2023-11-15 04:00:50 UTC+6")
    expect(page.locator("#alerts")).to_have_text("EMERG declared: general")
    expect(page.locator("#facts")).to_contain_text("squawk 7700 · DO-260B")
    expect(page.locator("#rows tr[aria-current] .tag")).to_have_text("EMERG")
    expect(page.locator("#events li", has_text="emergency")).to_have_count(1)
    expect(page.locator("#chart .predicted")).to_have_attribute("d", re.compile("L"))
    page.locator("#slider").fill(str(HOUR + 10))
    expect(page.locator("#alerts li")).to_have_count(0)
    page.locator("#slider").fill(str(HOUR + 20))
    expect(page.locator("#state")).to_contain_text("04:00:20")
    expect(page.locator("#rows tr[aria-current] .altitude")).to_have_text("33,000")
    page.locator("#slider").fill(str(HOUR + 10))
    page.locator("#marks button").press("Enter")
    expect(page.locator("#alerts li")).to_have_count(1)


def test_the_slider_goes_where_it_is_put_and_steps_cross_days(page, station):
    page.goto(f"{station.url}#?at={HOUR + 50}")
    page.get_by_role("button", name="Play").click()
    box = page.locator("#slider").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 20)
    page.mouse.down()
    for beyond in range(5):
        page.mouse.move(box["x"] + box["width"] + beyond, box["y"] + 20)
        page.wait_for_timeout(150)
    expect(page.locator("#moment")).to_have_value("2023-11-15T23:59:59")
    page.mouse.up()
    page.get_by_role("button", name="Pause").click()
    page.locator("#moment").fill("2023-11-15T23:59:30")
    page.locator("#slider").press("ArrowRight")
    for name in ("An hour later", "A day later", "A day earlier", "A day earlier"):
        page.get_by_role("button", name=name).click()
    expect(page.locator("#state")).to_contain_text("2023-11-15 01:00:30")
    page.get_by_role("link", name="nearest traffic, 2023-11-15 04:00").click()
    expect(page.locator("#count")).to_have_text("18")


def test_the_last_seconds_and_a_flight_with_no_position_are_there(page, station, tmp_path):
    page.goto(f"{station.url}#?at={HOUR - 4 * DAY + 30}")
    expect(page.locator("td.callsign")).to_have_text(["NOWHERE"])
    with Running(*STATION, tmp_path) as live:
        page.goto(f"{live.url}#?at={time.time() - 1:.0f}")
        expect(page.locator("#count")).to_have_text("0")
        live.feed(flown(flight(), 10))
        time.sleep(1.1)
        page.locator("#slider").fill(str(int(time.time())))
        expect(page.locator("#rows tr")).to_have_count(1)
        expect(page.locator("#state")).to_contain_text("Past")
        page.goto("about:blank")


def test_counts_are_true_and_every_result_can_be_reached(page, station):
    page.goto(f"{station.url}#find?kind=emergency")
    expect(page.locator("#flights-title")).to_have_text("Flights: 1 to 200 of 232")
    for kind in ("flights", "events"):
        page.locator(f"#{kind}-pages").get_by_text("Earlier").click()
        expect(page.locator(f"#{kind}-title")).to_contain_text("201 to 232 of 232")
    expect(page.locator("#found-flights tr")).to_have_count(32)
    expect(page.locator("#found-events li")).to_have_count(32)


@pytest.mark.parametrize(("words", "names"), [("first1", ["LATER2"]), ("7700", ["SIM113"] * 2)])
def test_any_callsign_or_squawk_that_a_flight_used_finds_it(page, station, words, names):
    page.goto(f"{station.url}#find?q={words}")
    expect(page.locator("#found-flights a")).to_have_text(names)
    for seconds, name in ((30, "FIRST1"), (100, "LATER2")):
        page.goto(f"{station.url}#?at={HOUR - 3 * DAY + seconds}")
        expect(page.locator("td.callsign")).to_have_text([name])


@pytest.mark.parametrize("zone", ["Europe/Amsterdam"])
def test_days_and_the_time_bar_on_a_day_of_25_hours(page, station):
    page.goto(f"{station.url}#days")
    edges = LONG_DAY, LONG_DAY + 25 * 3600
    frames = sum(edges[0] <= when < edges[1] for when, _ in others())
    row = page.locator("#day-rows tr", has_text="2023-10-29")
    expect(row.locator("td")).to_contain_text(["2023-10-29", "2", str(frames)])
    row.get_by_title("Chart this day").click()
    expect(page.locator("#latest-day")).to_have_text("2023-10-29 (UTC+2)")
    row.get_by_title("Find its flights").click()
    expect(page.locator("#flights-title")).to_have_text("Flights: 2")
    page.goto(f"{station.url}#?at={LONG_DAY + 1800}")
    expect(page.locator("#slider")).to_have_attribute("max", str(edges[1] - 1))
    page.get_by_role("button", name="A day later").click()
    expect(page.locator("#state")).to_have_text("Past: 2023-10-30 00:30:00 UTC+1")


def test_an_hour_that_was_run_in_part_and_twice_has_the_logs_counts(page, tmp_path):
    count = 0
    for start, addresses in ((0, range(1, 6)), (60, range(4, 8))):
        sent = sorted(f for n in addresses for f in at(start, flown(flight(address=n << 8), 60)))
        count += len(sent)
        run("replay", saved(tmp_path, as_csv(sent), str(start)), "--state-dir", tmp_path, "-onone")
    with Running(*STATION, tmp_path) as command:
        ((_, aircraft, frames, _, _, seconds),) = command.json("page/past/days")["hours"]
        assert (aircraft, frames, round(seconds)) == (7, count, 120)
        halves = command.json(
            f"page/past/days?days={HOUR - 9}-{HOUR + 30},{HOUR + 30}-{HOUR + 999}"
        )
        assert [each[1] for each in halves["days"]] == [5, 7]
        assert sum(each[2] for each in halves["days"]) == count
        page.goto(f"{command.url}#days")
        expect(page.locator("#day-rows td")).to_contain_text(["2023-11-15", "7", f"{count:,}"])
        expect(page.locator("#day-charts section").nth(1)).to_contain_text(
            "30"
        )  # about 25 a second
        page.goto("about:blank")


def test_old_answers_go_when_the_station_is_down(page, station):
    page.goto(f"{station.url}#?at={HOUR + 50}")
    expect(page.locator("#count")).to_have_text("18")
    page.get_by_role("link", name="Find").click()
    expect(page.locator("#found-flights tr").first).to_be_visible()
    page.may_fail = r"net::ERR_INTERNET_DISCONNECTED .*/page/"
    page.context.set_offline(True)
    find(page, "other")
    expect(page.locator("#problem")).to_have_text("The station does not answer.")
    expect(page.locator("#found")).to_be_hidden()
    page.get_by_role("link", name="Map").click()
    page.get_by_role("button", name="An hour later").click()
    expect(page.locator("#count")).to_have_text("0")


@pytest.mark.parametrize(
    ("view", "shown"),
    [
        ("", "#found-flights .tag"),
        ("#find", "[name=until]"),
        ("#flight?id=52871e-20231114T220000Z", "#flight-heights .altitude"),
        (f"#play?at={HOUR + 60}&icao=52c4fc", "#alerts li"),
        ("#play", "#rows tr"),
        ("#days", "#day-charts svg"),
    ],
)
def test_each_released_url_opens_and_fits_a_phone(page, station, view, shown):
    page.set_viewport_size(PHONE)
    page.goto(f"{station.url}history{view}")
    expect(page.locator(shown).first).to_be_in_viewport(ratio=0.99)
    assert page.evaluate("probes.outOfSight()") == []


def test_on_a_phone_events_are_one_press_away_and_time_fields_are_whole(page, station):
    page.set_viewport_size(PHONE)
    for view, field, listed in (
        ("#find", "[name=since]", "#found-events li"),
        ("#play", "#moment", "#events li"),
    ):
        page.goto(station.url + view)
        page.get_by_role("button", name="Events").click()
        expect(page.locator(listed).first).to_be_in_viewport()
        assert page.locator(field).bounding_box()["width"] > 215


def test_what_is_not_there_is_said(page, station):
    page.may_fail = r"status of 404 .*/page/past/flight"
    page.goto(f"{station.url}history#flight?id=<script>")
    expect(page.locator("#problem")).to_contain_text("no such flight")
    page.goto(station.url)
    expect(page.locator("#status")).to_contain_text("No frames are coming in")
    tracks = station.json(f"page/past/tracks?since={HOUR}&until={HOUR + 60}")
    assert len(tracks["flights"]) == 18


def test_the_main_paths_in_firefox(station, program, tmp_path):
    def shows(selector, text):
        wait_for(
            lambda: text in (fox.evaluate(f"document.querySelector('{selector}')?.innerText") or "")
        )

    def press(selector):
        fox.evaluate(f"document.querySelector('{selector}').click()")

    with Firefox(program("firefox-esr"), tmp_path) as fox:
        fox.goto(f"{station.url}#find?q=7700")
        shows("#found-flights", "2023-11-16 04:00")
        press("#found-flights a")
        shows("#flight-events", "emergency: general")
        press("#play-flight")
        press("#run")
        shows("#alerts", "EMERG")
        press("#units")
        shows("#windows", "3048")
        press("#live")
        shows("#count", "0")
        press("#to-days")
        shows("#day-rows", "2023-11-15")


class Onlooker(Output):
    """What the live page showed, at the first chance after each of these moments."""

    def __init__(self, run, every_seconds):
        self._run, self._every = run, every_seconds
        self.page, self.seen = None, []

    def write(self, update):
        self.page = self.page or PageData(self._run.station, None)
        self.page.remember(update)
        if update.time > self._every * (len(self.seen) + 1):
            self.seen.append(json.loads(self.page.state()))


def test_on_real_traffic_the_past_is_what_was_shown_live(real, tmp_path):
    log = real / "bangladesh/dhaka.csv.gz"
    station = Run(
        Config(command="replay", files=(str(log),), state_dir=str(tmp_path), output="none")
    )
    onlooker = Onlooker(station, 580)
    for _ in station.updates([onlooker]):
        pass
    moments = Moments(station.station, Reader(Path(tmp_path, "station.sqlite")))
    counts = Counter()
    for live in onlooker.seen:
        now = {each["icao"]: each for each in live["aircraft"]}
        past = {each["icao"]: each for each in moments.state(live["timestamp"])["aircraft"]}
        counts["listed by one"] += len(now.keys() ^ past.keys())
        for one, other in ((now[icao], past[icao]) for icao in now.keys() & past.keys()):
            counts["aircraft"] += 1
            assert one["alerts"] == other["alerts"]
            # The past runs straight between two points, where the present had to wait for a frame.
            thinning_ft = 150 + abs(one["vertical_rate_fpm"] or 0) / 2
            for key, slack in (("altitude_ft", thinning_ft), ("selected_ft", 0)):
                if None in (one[key], other[key]):
                    counts[f"{key} in one"] += one[key] != other[key]
                else:
                    counts[f"{key} differs"] += abs(one[key] - other[key]) > slack
    print(len(onlooker.seen), "moments:", dict(counts))
    assert len(onlooker.seen) >= 20
    assert counts.pop("aircraft") > 40 * max(*counts.values(), 1)
