"""The report's HTML, with the page's own drawing code and all its data inside it."""

import math
import re
from datetime import UTC, datetime
from html import escape
from importlib import resources
from typing import Any

import orjson

from receiver.archive.report.flights import Flight
from receiver.outputs import words
from receiver.outputs.view import event_view
from receiver.outputs.web.geography import Box, map_of

LEAST_MAP_DEG = 1.0
SHARED_SCRIPTS = ("dom.js", "ground.js", "chart.js")
_CHARTS = {
    "heights": "Altitude on the crew's setting, and <span class=intent>selected</span>, ft",
    "headings": "Track, <span class=good>magnetic</span> and "
    "<span class=intent>selected</span> heading",
    "speeds": "Ground speed, <span class=good>true</span> and "
    "<span class=reply>indicated</span> airspeed, kt",
}


def _file(package: str, *path: str) -> str:
    return resources.files(package).joinpath(*path).read_text("utf-8")


def _script() -> str:
    """One script, because a file that is opened from the disk may not import modules."""
    shared = [_file("receiver.outputs.web", "static", name) for name in SHARED_SCRIPTS]
    text = "\n".join([*shared, _file(__package__, "report.js")])
    return re.sub(r"^import .*\n|^export ", "", text, flags=re.MULTILINE)


def _map_around(flight: Flight) -> dict[str, Any] | None:
    lats = [each for each in flight.series["latitude"] if isinstance(each, float)]
    lons = [each for each in flight.series["longitude"] if isinstance(each, float)]
    if not lats:
        return None
    lons = [lons[0] + (lon - lons[0] + 180) % 360 - 180 for lon in lons]
    lat, lon = (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
    stretch = 1 / max(math.cos(math.radians(lat)), 0.2)
    half = max((max(lats) - min(lats)) * stretch, max(lons) - min(lons), LEAST_MAP_DEG) * 1.1
    half = min(half, 180)
    return map_of(
        Box(lon - half, max(lat - half / stretch, -89), lon + half, min(lat + half / stretch, 89))
    )


def _name(flight: Flight) -> str:
    return flight.callsigns.most_common(1)[0][0] if flight.callsigns else flight.icao


def _when(flight: Flight) -> str:
    minutes = f"{(flight.last - flight.first) / 60:,.0f} min"
    if flight.epoch is None:
        return f"from {flight.first:,.0f} s, {minutes}"
    return (
        f"{datetime.fromtimestamp(flight.epoch + flight.first, UTC):%Y-%m-%d %H:%M} UTC, {minutes}"
    )


def _article(flight: Flight, number: int) -> str:
    charts = "".join(
        f"<h3>{title}</h3><svg class='chart {name}'></svg>" for name, title in _CHARTS.items()
    )
    findings = "".join(
        f"<tr{' class=alert' * is_fault}><th>{escape(subject)}<td>{escape(text)}"
        for subject, text, is_fault in flight.check.findings()
    )
    events = "".join(
        f"<li{' class=alert' * (event.event in words.ALERTS)}>"
        f"<time>{words.clock(event.time, event.timestamp)}</time> {escape(words.sentence(event))}"
        for event in flight.events
    )
    return f"""<article id=flight-{number}>
<header><h2>{escape(_name(flight))}</h2>
<p class=dim>{escape(flight.icao)} · {_when(flight)}</header>
{charts}
<div class=columns><div><h3>Transponder check</h3><table>{findings}</table></div>
<div><h3>Track <span class=scale></span></h3><canvas></canvas></div></div>
<h3>Events, for study and not for air traffic control</h3><ol>{events or "<li>None"}</ol>
</article>"""


def html_of(flights: list[Flight]) -> str:
    data = [
        flight.series
        | {
            "epoch": flight.epoch,
            "events": list(map(event_view, flight.events)),
            "map": _map_around(flight),
        }
        for flight in flights
    ]
    links = "".join(
        f"<a href=#flight-{i}>{escape(_name(each))}</a> " for i, each in enumerate(flights)
    )
    title = _name(flights[0]) if len(flights) == 1 else f"{len(flights)} flights"
    styles = _file("receiver.outputs.web", "static", "base.css") + _file(__package__, "report.css")
    articles = "\n".join(_article(flight, number) for number, flight in enumerate(flights))
    inert = orjson.dumps(data).decode().replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang=en><meta charset=utf-8><meta name=viewport content="width=device-width, initial-scale=1">
<title>{escape(title)} · intent1090</title><link rel=icon href="data:,">
<style>{styles}</style>
<nav{" hidden" * (len(flights) == 1)}>{links}</nav>
{articles}
<script type=application/json id=flights>{inert}</script>
<script type=module>{_script()}</script>
</html>
"""
