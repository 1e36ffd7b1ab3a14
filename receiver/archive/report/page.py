"""The report's HTML, with the page's own drawing code and all its data inside it."""

from base64 import b64encode
from html import escape
from importlib import resources
from typing import Any

import orjson

from receiver.archive.check import wording
from receiver.archive.check.findings import finding
from receiver.archive.check.outcome import FAIL, Check
from receiver.archive.check.rules import DISCLAIMER
from receiver.archive.report.flights import Page
from receiver.station.update import FlightSummary
from receiver.views import words
from receiver.views.geography import box_around, map_of
from receiver.views.series import series_of

SHARED_SCRIPTS = ("dom.js", "units.js", "ground.js", "chart.js", "flight.js")
_CHARTS = {
    "heights": "Altitude on the crew's setting and <span class=intent>selected altitude</span>, "
    "<span class=unit>ft</span>",
    "headings": "Track, <span class=good>magnetic</span> and "
    "<span class=intent>selected</span> heading, degrees",
    "speeds": "Ground speed, <span class=good>true</span> and "
    "<span class=reply>indicated</span> airspeed, <span class=unit>kt</span>",
}


def _file(package: str, *path: str) -> str:
    return resources.files(package).joinpath(*path).read_text("utf-8")


def _script() -> str:
    """The script tags. A file on the disk may not import others, so each module is a data: URL.

    Nothing is relative to such a URL, so these modules import each other as `page/NAME`.
    """
    imports = {
        f"page/{name}": "data:text/javascript;base64,"
        + b64encode(_file("receiver.outputs.web", "static", name).encode()).decode()
        for name in SHARED_SCRIPTS
    }
    return (
        f"<script type=importmap>{orjson.dumps({'imports': imports}).decode()}</script>\n"
        f"<script type=module>{_file(__package__, 'report.js')}</script>"
    )


def _drawn(page: Page) -> dict[str, Any]:
    """What the scripts draw of a flight. Its times count from `epoch`."""
    flight = page.flight
    epoch = flight.start and flight.start - flight.start_time
    series = series_of(page.track, epoch or 0)
    box = box_around(series["latitude"], series["longitude"])
    return series | {"epoch": epoch, "events": page.events, "map": box and map_of(box)}


def _name(page: Page) -> str:
    return page.flight.callsign or page.flight.icao


def _journey(flight: FlightSummary) -> str:
    row = flight.record
    times = [
        f"{verb} {words.clock(None, row[key])}"
        for key, verb in (("takeoff", "took off"), ("landing", "landed"))
        if row[key]
    ]
    return "".join(f" · {each}" for each in (words.route(row), *times) if each)


def _check_row(check: Check) -> str:
    details = "".join(f"<small>{escape(line)}</small>" for line in wording.details(check))
    cells = check.verdict, check.measured, check.limit, check.source
    row = f"<tr class={check.verdict}><th>{escape(check.title)}" + "".join(
        f"<td>{escape(c)}" for c in cells
    )
    return row + (
        f"<tr class='details {check.verdict}'><td><td colspan=4>{details}" if details else ""
    )


def _finding_item(check: Check) -> str:
    what, *more = map(escape, finding(check))
    return f"<li><b>{what}</b> {' '.join(more)}"


def _events(page: Page) -> str:
    items = "".join(
        f"<li{' class=alert' * event['alert']}>"
        f"<time>{event['clock']}</time> <span class=worded>{escape(event['text'])}</span>"
        for event in page.events
    )
    listed = f"<ol>{items or '<li>None'}</ol>"
    if left_out := page.event_count - len(page.events):
        return (
            f"{listed}<p class=dim>These are the first {len(page.events):,}. Left out: "
            f"{left_out:,}. <code>intent1090 replay --show events</code> prints them all."
        )
    return listed


def _article(page: Page, number: int) -> str:
    flight, verdict = page.flight, page.verdict
    charts = "".join(
        f"<h3>{title}</h3><svg class='chart {name}'></svg>" for name, title in _CHARTS.items()
    )
    failed = [check for check in verdict.checks if check.verdict == FAIL]
    others = [check for check in verdict.checks if check.verdict != FAIL]
    return f"""<article id=flight-{number}>
<header><div><h2>{escape(_name(page))}</h2>
<p class=dim>{escape(flight.icao)} · {wording.when(flight)}{escape(_journey(flight))}</div></header>
<section><p class='verdict {verdict.verdict}'>{escape(wording.headline(verdict))}
<ul class=findings>{"".join(map(_finding_item, failed))}</ul>
<table><tr class=titles><th>Check<th>Verdict<th>Measured<th>Limit<th>From
{"".join(map(_check_row, failed + others))}</table>
<ul class=notes>{"".join(f"<li>{escape(note)}" for note in [*verdict.notes, DISCLAIMER])}</ul>
{charts}
<div class=columns><div><h3>Track<span class=scale></span></h3><canvas></canvas></div>
<div><h3>Events, for study and not for air traffic control</h3>
{_events(page)}</div></div></section>
</article>"""


def _index(flights: list[Page], is_brief: bool) -> str:
    totals, entries = wording.Totals(), []
    for number, page in enumerate(flights):
        totals.add(page.verdict)
        said = wording.headline(page.verdict) if is_brief else page.verdict.verdict.upper()
        name = escape(f"{_name(page)}, {wording.when(page.flight)}" if is_brief else _name(page))
        link = (
            name
            if is_brief
            else f"<a href=#flight-{number} title='{wording.when(page.flight)}'>{name}</a>"
        )
        entries.append(f"<li class={page.verdict.verdict}>{link} <b>{escape(said)}</b>")
    causes = "".join(f"<p class=dim>{escape(line)}" for line in totals.by_cause())
    hidden = " hidden" * (len(flights) == 1 and not is_brief)
    return f"""<nav{hidden}{" class=brief" * is_brief}><h1>Transponder checks: {totals}</h1>{causes}
<ul>{"".join(entries)}</ul></nav>"""


def html_of(flights: list[Page], is_brief: bool) -> str:
    title = _name(flights[0]) if len(flights) == 1 else f"{len(flights)} flights"
    index, flights = _index(flights, is_brief), [] if is_brief else flights
    data = list(map(_drawn, flights))
    styles = _file("receiver.outputs.web", "static", "base.css") + _file(__package__, "report.css")
    articles = "\n".join(_article(page, number) for number, page in enumerate(flights))
    inert = orjson.dumps(data).decode().replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang=en><meta charset=utf-8><meta name=viewport content="width=device-width, initial-scale=1">
<title>{escape(title)} · intent1090</title><link rel=icon href="data:,">
<style>{styles}</style>
{index}
{articles}
<script type=application/json id=flights>{inert}</script>
{_script()}
</html>
"""
