"""The terminal table."""

import codecs
import io
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from decode.conditions import LOST, UNTRUSTED
from receiver.outputs.output import Output
from receiver.outputs.text import PLAIN
from receiver.station.station import Station
from receiver.views import words
from receiver.views.aircraft import aircraft_view, event_view
from receiver.views.health import health_view, state_view
from receiver.views.words import UNKNOWN

REFRESHES_A_SECOND = 2
MOST_EVENTS, MOST_NOTES = 6, 2
CLOSE_SECONDS = 0.3
CLIMB_FPM = 300
View = dict[str, Any]


def _known(value: Any, form: str) -> str:
    return UNKNOWN if value is None else form.format(value)


def _altitude(view: View) -> str:
    rate = view["vertical_rate_fpm"] or 0
    trend = "↑" if rate > CLIMB_FPM else "↓" if rate < -CLIMB_FPM else " "
    return f"{trend} {'ground' if view['on_ground'] else _known(view['altitude_ft'], '{:,}'):>6}"


def _selected(view: View) -> str:
    by = "C-B" if view["selected_by"] == "Comm-B" else view["selected_by"]
    return f"→ {_known(view['selected_ft'], '{:,}'):>6} {by:3}"


class _Column(NamedTuple):
    title: str
    cell: Callable[[View], str]
    right: bool = True
    style: str = ""
    from_width: int = 0


_COLUMNS = (
    _Column("Callsign", lambda v: v["callsign"] or v["icao"], right=False, style="bold"),
    _Column("ICAO", lambda v: v["icao"], right=False, style="dim", from_width=100),
    _Column("Alt ft", _altitude),
    _Column("Selected ft", _selected, right=False, style="cyan"),
    _Column("Level in", lambda v: words.duration(v["level_off_s"]), style="cyan", from_width=80),
    _Column("Hdg", lambda v: words.degrees(v["heading_deg"]), style="cyan"),
    _Column("Baro", lambda v: v["baro"].removesuffix(" hPa")),
    _Column(
        "Modes",
        lambda v: f"! {v['alert']}" if v["alert"] else v["modes"],
        right=False,
        style="green",
    ),
    _Column("GNSS", lambda v: v["gnss"] or UNKNOWN, right=False, from_width=130),
    _Column("Kt", lambda v: _known(v["ground_speed_kt"], "{:.0f}"), from_width=120),
    _Column("Layout", lambda v: v["layout"] or UNKNOWN, right=False, from_width=107),
    _Column("Every", lambda v: _known(v["interval_s"], "{:.2f} s"), from_width=116),
    _Column("dBFS", lambda v: _known(v["rssi_dbfs"], "{:.0f}"), from_width=88),
    _Column("Age", lambda v: f"{v['age_s']:.0f} s", from_width=64),
)


def _line(text: str, style: str = "") -> Text:
    return Text(text, style, no_wrap=True, overflow="ellipsis")


def _aircraft_table(views: list[View], width: int) -> Table:
    table = Table(box=None, pad_edge=False, padding=(0, 1), header_style="bold underline")
    columns = [column for column in _COLUMNS if width >= column.from_width]
    for column in columns:
        table.add_column(column.title, justify="right" if column.right else "left", no_wrap=True)
    for view in views:
        styles = ("bold red" if view["alert"] else column.style for column in columns)
        table.add_row(
            *(Text(column.cell(view), style) for column, style in zip(columns, styles, strict=True))
        )
    return table


def _health_line(facts: dict[str, str], width: int) -> str:
    line = ""
    for label, value in facts.items():
        if len(longer := f"{line}  {label} {value}".lstrip()) <= width:
            line = longer
    return line


def render(station: Station, width: int, height: int, address: str | None = None) -> Group:
    health = station.health
    views = [aircraft_view(each, station.settings.layout) for each in station.sky().snapshots]
    latest = station.recent_events()[-min(MOST_EVENTS, max(height // 5, 1)) :]
    views.sort(key=lambda v: (not v["alert"], v["layout"] is None, v["callsign"] or "~", v["icao"]))
    notes = [f"{v['callsign'] or v['icao']}: {note}" for v in views for note in v["notes"]]
    troubled = [v for v in views if v["gnss"] in (LOST, *UNTRUSTED) and not v["on_ground"]]
    if named := [f"{v['callsign'] or v['icao']} {v['gnss']}" for v in troubled]:
        notes.insert(0, f"GNSS: {', '.join(named)}")
    title = [f"{len(views)} aircraft", state_view(health), address, words.printable(health.source)]
    below = [_line(f"! {note}", "yellow") for note in notes[:MOST_NOTES]]
    if latest:
        below.append(_line(""))
    callsigns = station.callsigns()
    for event in (event_view(each, callsigns) for each in latest):
        mark, style = ("!", "bold red") if event["alert"] else (" ", "")
        below.append(_line(f"{event['clock']:>9} {mark} {event['name']:<8} {event['text']}", style))
    below += [_line(""), _line(_health_line(health_view(health), width), "dim")]
    room = max(height - len(below) - 3, 2)
    if len(views) > room:
        below.insert(0, _line(f"and {len(views) - room + 1} more", "dim"))
        views = views[: room - 1]
    body = _aircraft_table(views, width) if views else _line("No aircraft heard yet.", "dim")
    return Group(_line("intent1090  " + "  ".join(filter(None, title)), "bold"), body, *below)


def _in_plain_characters(error: UnicodeError) -> tuple[str, int]:
    """For a terminal whose encoding has no arrows."""
    assert isinstance(error, UnicodeEncodeError)
    plain = error.object[error.start : error.end].translate(PLAIN)
    return plain.encode("ascii", "replace").decode(), error.end


class TerminalTable(Output):
    """rich draws on a thread of its own. Off a terminal, only the last state is printed."""

    def __init__(self, station: Station, address: str | None) -> None:
        codecs.register_error("plain", _in_plain_characters)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="plain")
        console = Console()
        self._live = Live(
            console=console,
            get_renderable=lambda: render(
                station, console.width, console.height if console.is_terminal else 10**6, address
            ),
            auto_refresh=console.is_terminal,
            refresh_per_second=REFRESHES_A_SECOND,
            redirect_stderr=sys.stderr.isatty(),
        )
        self._live.start()

    def close(self) -> None:
        stopper = threading.Thread(target=self._stop, daemon=True)  # the terminal may be held
        stopper.start()
        stopper.join(CLOSE_SECONDS if self._live.console.is_terminal else 10 * CLOSE_SECONDS)

    def _stop(self) -> None:
        self._live.stop()
        if not self._live.console.is_terminal:
            self._live.console.line()
