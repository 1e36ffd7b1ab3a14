"""The page's address is its whole state, and every control is in sight: a random walk."""

import difflib
import random

import pytest

from receiver.simulator.traffic import Traffic
from tests.laws.trial import seeds
from tests.support.frames import HOUR, as_csv
from tests.support.page import settled, watched_page
from tests.support.running import Running, saved

STEPS = 16
WRITTEN_MS = 450  # by when a change is in the address
SEARCHES = ["sim11", "SIM 113", "7700", "b738", "nothing", ""]
# The zone and the theme are the browser's own, and the map's zoom follows the traffic.
GROUPS = [
    "nav a",
    "#rows tr, #events button, #nearest",
    "#filters button, .tabs button, #columns button, #units",
    "#close, #open-flight, #to-now",
    "#live, [data-hours], #marks button",
    ".sheet a",
]


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """A finished replay, whose present stands still. It has two hours with traffic."""
    folder, traffic = tmp_path_factory.mktemp("walk"), Traffic(1, 6, staged=True)
    frames = [(each.time, each.data) for end in range(1, 60) for each in traffic.until(end)]
    log = as_csv([(start + time, data) for start in (0, 3600) for time, data in frames], HOUR)
    database = saved(folder, "52871E;PH-BXA;B738;00;;;Sample Air;\n", "db.csv")
    options = "--state-dir", folder, "--db-file", database, "--lat", 52.3, "--lon", 4.8
    with Running("replay", saved(folder, log), "-o", "none", "--http-port", 0, *options) as command:
        command.await_saying("has finished")
        yield command


def within_reach(page, selector):
    """The enabled controls, but for those that a phone's panel covers."""
    is_covered = page.viewport_size["width"] < 1200 and page.locator("#detail").is_visible()
    found = page.locator(f":is({selector}):not(:disabled{', #side *' * is_covered}):visible")
    return [found.nth(index) for index in range(found.count())]


def click(page, chance):
    controls = chance.choice([found for each in GROUPS if (found := within_reach(page, each))])
    chance.choice(controls).click()


def type_a_search(page, chance):
    for field in within_reach(page, "#search, [name=q]"):
        field.fill(chance.choice(SEARCHES))
        if page.locator("#find").is_visible() or chance.random() < 0.5:
            field.press("Enter")


def play(page, chance):
    """Whatever is clicked meanwhile must hold."""
    for button in within_reach(page, "#run"):
        button.click()
        page.wait_for_timeout(chance.uniform(200, 700))
        if chance.random() < 0.5:
            page.click("#to-find")
            page.wait_for_timeout(WRITTEN_MS)
            assert "#find" in page.url
        else:
            page.evaluate("run.textContent === 'Pause' && run.click()")


def back_or_forward(page, chance):
    if page.evaluate("navigation.canGoForward") and chance.random() < 0.5:
        page.go_forward()
    elif page.evaluate("navigation.canGoBack"):
        page.go_back()


def reload(page, _):
    page.reload()


def differences(*pages):
    """The lines that only one of two pages shows."""
    one, other = (repr(each.evaluate("probes.shown()")).split("\\n") for each in pages)
    return list(difflib.unified_diff(one, other, n=1))


@pytest.mark.parametrize("size", [(360, 640), (390, 844), (1440, 900)], ids=str)
def test_a_fresh_browser_shows_the_same_after_each_step(browser, station, size):
    (seed,) = seeds(1)
    chance = random.Random(f"{seed} {size}")
    screen = {"width": size[0], "height": size[1]}
    steps = [click] * 6 + [type_a_search, play, back_or_forward, back_or_forward, reload]
    places = {}
    with watched_page(browser, screen, "Asia/Kolkata") as page:
        page.goto(f"{station.url}#?at={HOUR + 3620}")
        settled(page)
        for step in chance.choices(steps, k=STEPS):
            step(page, chance)
            page.wait_for_timeout(WRITTEN_MS)
            settled(page)
            with watched_page(browser, screen, "Asia/Kolkata") as fresh:
                fresh.goto(page.url)
                settled(fresh)
                assert differences(page, fresh) == [], (step.__name__, page.url)
            assert page.evaluate("probes.outOfSight()") == [], page.url
            for name, place in page.evaluate("probes.places()").items():
                assert places.setdefault(name, place) == place, (name, page.url)
