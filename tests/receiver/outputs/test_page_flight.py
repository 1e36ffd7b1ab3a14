"""A whole flight's runways and encounters, and where the map puts an alert's label."""

import pytest
from playwright.sync_api import expect

from tests.receiver.test_conflicts import pair
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.in_process import Replayed
from tests.support.page import labels, watch_the_map
from tests.support.running import saved
from tests.support.skies import sky
from tests.support.store import serving

ABEAM = {"callsign": "BAW7", "latitude": 52.3 + 2 / 60, "altitude_ft": 30_200}
ABEAM |= {"selected_ft": 30_200}


def sheet_of(past, words):
    (row,) = past.find({"q": words})["flights"]
    return past.flight({"id": row["flight_id"]})


@pytest.fixture(scope="module")
def circuit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("circuit")
    made = sky(1, aircraft=1, seconds=2400, airport="EHAM/27", roles=["go_around"], replaces=False)
    return Replayed(made.save(folder / "log"), folder).past


def test_a_flight_lists_its_go_around_and_its_landing(circuit):
    first, second = sheet_of(circuit, "go around")["runways"]
    assert first["text"].startswith("go-around at EHAM 27, from ")
    assert second["text"] == "landed at EHAM 27"
    assert first["timestamp"] < second["timestamp"]


@pytest.mark.parametrize(
    ("typed", "count"),
    [("ams", 1), ("EHAM 27", 1), ("? → EHAM 27", 1), ("go-around", 1), ("LHR", 0), ("EHAM 09", 0)],
)
def test_find_takes_airports_and_runways(circuit, typed, count):
    assert circuit.find({"q": typed})["flight_count"] == count


def passing(folder, seconds):
    one, other = pair(seconds=seconds, other=ABEAM)
    return Replayed(saved(folder, as_csv(sorted(one + other))), folder).past


def test_a_closest_approach_that_was_not_heard_is_not_claimed(tmp_path):
    (encounter,) = sheet_of(passing(tmp_path, 100), "TEST1")["encounters"]
    assert encounter["text"].endswith("it may have come closer unheard")


def test_an_encounter_has_its_closest_approach_and_both_tracks(page, tmp_path):
    past = passing(tmp_path, 220)
    sheet = sheet_of(past, "TEST1")
    (encounter,) = sheet["encounters"]
    assert encounter["timestamp"] == pytest.approx(HOUR + 150, abs=1)
    assert (encounter["name"], sheet["runways"]) == ("BAW7", [])
    with serving(tmp_path) as command:
        watch_the_map(page).goto(f"{command.url}#flight?id={sheet['about']['flight_id']}")
        lines = page.locator("#flight-encounters")
        expect(lines).to_contain_text("2.0 NM away and 200 ft above at its closest")
        assert "BAW7" in labels(page)
        assert page.evaluate("drawn.some((each) => each.dashed)")
        lines.get_by_role("link", name="BAW7").click()
        expect(lines).to_contain_text("TEST12.0 NM away and 200 ft below")
        page.goto("about:blank")


def test_a_flights_tooltips_follow_the_units(page, tmp_path):
    plane = flight()
    frames = flown(plane, 20)
    plane.selected_ft = 12_000
    frames += flown(plane, 40)
    about = sheet_of(Replayed(saved(tmp_path, as_csv(frames)), tmp_path).past, "TEST1")["about"]
    with serving(tmp_path) as command:
        page.goto(f"{command.url}?units=metric#flight?id={about['flight_id']}")
        tooltip = page.locator("#flight-heights title").first
        expect(tooltip).to_have_text("selected 3,658 m, was 3,048 m")
        page.goto("about:blank")


DRAW_LABELS = """async (taken) => {
  const { Space, themeColours } = await import("./page/ground.js");
  const { drawLabel } = await import("./page/traffic.js");
  const space = new Space({ x: 0, y: 0, right: 600, bottom: 600 });
  for (const box of taken) space.take(box);
  const pen = document.createElement("canvas").getContext("2d");
  let drawn = null;
  pen.fillRect = (x, y, w, h) => { drawn = { x, y, w, h }; };
  const aircraft = { icao: "4840d6", callsign: "TEST1", gnss: null, altitude_ft: 9000,
    selected_ft: null, alert: "EMERG", alerts: [{ label: "EMERG" }] };
  drawLabel(pen, { aircraft, x: 300, y: 300 }, themeColours(), space, new Map(), true);
  return drawn;
}"""


def test_an_alerts_label_stands_off_from_a_crowd_and_the_key(page, tmp_path):
    crowd = [{"x": x, "y": y, "w": 20, "h": 20} for x in (265, 290, 315) for y in (265, 290, 315)]
    taken = [*crowd, {"x": 320, "y": 0, "w": 280, "h": 600}]
    with serving(tmp_path) as command:
        page.goto(command.url)
        label = page.evaluate(DRAW_LABELS, taken)
        page.goto("about:blank")
    for box in taken:
        sides = ("x", "w"), ("y", "h")
        assert any(label[a] >= box[a] + box[b] or box[a] >= label[a] + label[b] for a, b in sides)
