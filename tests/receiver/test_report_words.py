"""A report's units, what it leaves out, and what it prints."""

from playwright.sync_api import expect

from receiver.archive.report import flights
from tests.support.frames import as_csv, flight, flown
from tests.support.running import records, run, saved


def selecting(plane, *selections):
    frames = []
    for number, feet in enumerate(selections):
        plane.selected_ft = feet
        frames += flown(plane, 8 * (number + 1))
    return frames


def report_of(folder, frames):
    run("report", saved(folder, as_csv(sorted(frames))), "--to", folder / "report.html")
    return (folder / "report.html").as_uri()


def test_metres_are_in_its_titles_tooltips_and_events(page, tmp_path):
    page.goto(report_of(tmp_path, selecting(flight(), 10_000, 10_000, 12_000)) + "?units=metric")
    expect(page.locator(".heights title").first).to_have_text("selected 3,658 m, was 3,048 m")
    expect(page.locator("article ol")).to_contain_text("selected 3,658 m, was 3,048 m")
    expect(page.locator("h3")).to_contain_text(["selected altitude, m", "airspeed, km/h"])


def test_printing_several_flights_keeps_the_totals_and_the_index(page, tmp_path):
    other = flight(address=0x4B0301, callsign="TEST2", latitude=50)
    page.goto(report_of(tmp_path, flown(flight(), 30) + flown(other, 30)))
    page.emulate_media(media="print")
    expect(page.locator("nav h1")).to_be_visible()
    expect(page.get_by_role("link", name="TEST2")).to_be_visible()


def test_it_says_how_many_events_are_left_out(tmp_path):
    selections = [(10_000, 12_000)[number % 2] for number in range(flights.MOST_EVENTS + 9)]
    report_of(tmp_path, selecting(flight(heading_for_ft=10_000), 10_000, *selections))
    left_out = len(records("replay", tmp_path / "log", "--show", "events")) - 500
    said = f"These are the first 500. Left out: {left_out:,}."
    assert left_out > 0
    assert said in (tmp_path / "report.html").read_text()


def test_an_ident_that_was_expected_and_not_sent(tmp_path):
    log = saved(tmp_path, as_csv(flown(flight(), 60)))
    said = run("check", log, "--expect", "ident=yes", status=None).stdout
    assert "It sent no IDENT, though one was expected." in said
