"""`check` on a live source: one aircraft's checklist, which fills in as its frames come."""

import contextlib
import dataclasses
import logging
import sys
import time
from collections.abc import Callable, Iterator

from rich.columns import Columns
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from receiver.archive.check.examiner import Examiner
from receiver.archive.check.outcome import FAIL, PASS
from receiver.archive.check.verdicts import Terms, Verdict
from receiver.cli import signals
from receiver.cli.logs import prepare_for_a_dongle
from receiver.config import Config
from receiver.errors import ReceiverError
from receiver.pipeline.batches import batches_of
from receiver.running.run import SOURCES
from receiver.station.health import Health
from receiver.station.update import FlightSummary

log = logging.getLogger(__name__)

SHOW_SECONDS = 0.5
MOST_OTHERS = 5
_MARKS = {PASS: ("pass", "green"), FAIL: ("FAIL", "bold red")}
_NOW = {
    "squawk": "squawk {}",
    "altitude_ft": "at {:,} ft",
    "selected_altitude_ft": "selected {:,} ft",
    "selected_heading_deg": "heading {:.0f}°",
    "baro_setting_hpa": "baro {:.1f} hPa",
}


def _on_the_bench(
    examiner: Examiner, terms: Terms, shown: FlightSummary | None
) -> FlightSummary | None:
    """The flight that is expected, or else the strongest, or the best heard."""
    wanted, station = {each.value for each in terms.expected}, examiner.station

    def claim(flight: FlightSummary) -> tuple[bool, bool, float, int]:
        aircraft = station.snapshot(flight.icao)
        level = (aircraft.link.rssi_dbfs if aircraft else None) or -99.0
        return flight.icao in wanted, flight.callsign in wanted, level // 6, flight.frames

    heard = examiner.open_flights()
    if shown and all(each.flight_id != shown.flight_id for each in heard):  # it has ended
        heard.append(shown)
    return max(heard, key=claim, default=None)


def _passed_over(examiner: Examiner) -> str:
    heard = sorted(examiner.station.flights(only_chosen=False), key=lambda each: -each.frames)
    names = [f"{each.callsign or ''} {each.icao}".strip() for each in heard]
    return ", ".join(names[:MOST_OTHERS])


def _checklist(examiner: Examiner, flight: FlightSummary | None, health: Health) -> Group:
    if flight is None:
        names = _passed_over(examiner)
        heard = f"Only other aircraft so far: {names}" if names else "No aircraft yet"
        return Group(Text(f"Listening to {health.source}. {heard}. Ctrl-C stops."))
    evidence, verdict = examiner.evidence_of(flight), examiner.verdict_on(flight)
    now = [
        form.format(evidence.latest[key]) for key, form in _NOW.items() if key in evidence.latest
    ]
    now += ["IDENT"] * any(each.is_on for each in evidence.indications.idents)
    silent = examiner.station.time - flight.end_time
    now += [f"NOT HEARD FOR {silent:.0f} s"] * (silent > 10)
    rows = []
    for check in verdict.checks:
        mark, style = _MARKS.get(
            check.verdict, ("wait" if check.name in verdict.missing else "-", "dim")
        )
        if check.name.startswith("expected") and check.verdict == FAIL:
            mark, style = "wait", "yellow"  # the knob may be on its way
        title = f"{check.name[9:]}={check.limit}" if check.source == "--expect" else check.title
        measured = "" if check.measured == "not heard" else check.measured
        rows.append(row := Text(f"{mark:<4} {title}  {measured}".rstrip(), style))
        row.truncate(38, overflow="ellipsis")
    others = len(examiner.open_flights()) - 1
    name = f"{flight.callsign or '-'}  {flight.icao}  {flight.frames:,} frames"
    name += f"  ({others} more heard: choose with --aircraft)" * (others > 0)
    hint = "Press IDENT and turn the knobs. Ctrl-C gives the verdict."
    listed = Columns(rows, column_first=True, equal=True)
    return Group(Text(name, "bold"), Text(", ".join(now)), listed, Text(hint, "dim"))


@contextlib.contextmanager
def _screen() -> Iterator[Callable[[Group], None] | None]:
    if not sys.stdout.isatty():
        yield None
        return
    with Live(console=Console(), auto_refresh=False, transient=True) as live:
        yield lambda checklist: live.update(checklist, refresh=True)


def verdicts(
    config: Config, terms: Terms, problems: list[str]
) -> Iterator[tuple[FlightSummary, Verdict]]:
    command = "connect" if config.connect else "live"
    addresses = (config.connect,) if config.connect else ()
    live = dataclasses.replace(config, addresses=addresses, device=config.on_device or "0")
    if command == "live":
        prepare_for_a_dongle()
    examiner = Examiner(health := Health(config.effort), config.settings(), terms)
    source, shown_at, flight = SOURCES[command](live, health), 0.0, None
    with (
        contextlib.closing(batches_of(source, health)) as batches,
        _screen() as show,
    ):
        if not show:
            log.info("Listening. Ctrl-C gives the verdict.")
        try:
            for count, batch in enumerate(batches):
                if not count:
                    signals.wind_down_on_signals(source)
                for ended, *_ in examiner.take(batch).ended:
                    if flight and flight.flight_id == ended.flight_id:
                        flight = ended
                if time.monotonic() - shown_at >= SHOW_SECONDS:
                    shown_at, flight = time.monotonic(), _on_the_bench(examiner, terms, flight)
                    examiner.forget_the_ended(but=flight)
                    if show:
                        show(_checklist(examiner, flight, health))
        except KeyboardInterrupt:
            pass
        except ReceiverError as error:
            if flight is None:
                raise
            problems.append(str(error))
    if flight := _on_the_bench(examiner, terms, flight):
        yield flight, examiner.verdict_on(flight)
    elif others := _passed_over(examiner):
        log.warning("Only other aircraft were heard: %s.", others)
