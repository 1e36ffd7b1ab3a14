"""Law 2, in a browser: the panel of a past moment agrees with the log, and with each event."""

import random
import re

import pytest

import intent1090
from tests.laws import mishaps
from tests.laws.trial import real_case, seeds
from tests.support.frames import as_csv
from tests.support.page import settled
from tests.support.running import run, saved
from tests.support.store import serving

MOMENTS, EVENTS = 20, 20
SLACK_FT = 200


@pytest.fixture
def heard(real, tmp_path):
    """A stretch of real traffic with fades, and a station that serves its store."""
    (seed,) = seeds(1)
    chance = random.Random(seed)
    log = saved(tmp_path, as_csv(mishaps.faded(real_case(real, seed).rows, chance), 0))
    run("replay", log, "-o", "none", "--state-dir", tmp_path)
    with serving(tmp_path) as station:
        yield log, station, chance


def number_in(page, selector):
    return int(re.search(r"-?\d[\d,]*", page.inner_text(selector))[0].replace(",", ""))


def test_the_panel_has_the_logs_values_and_each_events(page, heard):
    log, station, chance = heard
    states = intent1090.table(log, kind="states").to_pylist()
    states = [row for row in states if row["crew_altitude_ft"] is not None and not row["on_ground"]]
    # In a fade a state holds the last altitude, while the page draws across to the next.
    states = [row for row in states if row["position_age_s"] is not None]
    for row in chance.sample([row for row in states if row["position_age_s"] < 1], MOMENTS):
        page.goto(f"{station.url}#{row['icao']}?at={row['timestamp'].timestamp():.0f}")
        settled(page)
        assert abs(number_in(page, "#figures dd") - row["crew_altitude_ft"]) <= SLACK_FT, page.url

    page.goto(f"{station.url}#find?kind=altitude_selected")
    settled(page)
    count = page.locator("#found-events li").count()
    assert count
    for index in chance.sample(range(count), min(count, EVENTS)):
        item = page.locator("#found-events li").nth(index)
        selected = number_in(page, f"#found-events li:nth-child({index + 1}) span")
        item.locator("time a").click()
        page.wait_for_selector("#sky")
        settled(page)
        assert number_in(page, "#windows div:nth-child(2) dd") == selected, page.url
        page.go_back()
        page.wait_for_selector("#found-events li")
    page.goto("about:blank")
