"""The commands that take whole files: export, report and check."""

import contextlib
import logging
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import orjson

from receiver.archive.job import Job, Reading
from receiver.cli.logs import ERASE_LINE, StderrLog
from receiver.cli.progress import bar_of
from receiver.config import Config
from receiver.errors import ReceiverError, cause_of
from receiver.outputs import text
from receiver.outputs.stdout import Stdout
from receiver.system.atomic import replace_file
from receiver.system.cores import usable_cores
from receiver.system.optional import has_extra, how_to_install, leave_unloaded, require_extra

if TYPE_CHECKING:
    from receiver.archive.check.verdicts import Terms, Verdict
    from receiver.station.update import FlightSummary

log = logging.getLogger(__name__)

LOG_SECONDS = 5.0
MOST_OTHERS = 1000
NOT_HTML = (".pdf", ".png", ".docx", ".csv", ".json")
_LEFT_OUT = {
    "duplicates": "heard by another station too",
    "damaged": "damaged, and left out",
    "unconfirmed": "replies from unconfirmed addresses, left out",
}


def _status(problems: list[str]) -> int:
    for problem in problems:
        log.error("%s", problem)
    return int(bool(problems))


def export(config: Config, _stderr: StderrLog) -> int:
    require_extra(*(("cluster", "--scheduler") if config.scheduler else ("tables", "export")))
    if not config.scheduler:  # pyarrow would load it, at a tenth of the cost of a small export
        leave_unloaded("pandas")
    from receiver.archive.export.export import export as export_files
    from receiver.archive.export.workers import Cluster, Processes
    from receiver.archive.tables import why_empty

    shown_at, job = time.monotonic(), Job.of(config)

    def show_progress(done: int, total: int, what: str) -> None:
        nonlocal shown_at
        if sys.stderr.isatty():
            line = f"{ERASE_LINE}{bar_of(done / total)}{done} of {total} {what}"
            print(line, end="", file=sys.stderr, flush=True)
        elif time.monotonic() - shown_at >= LOG_SECONDS:
            log.info("%s of %s %s", done, total, what)
            shown_at = time.monotonic()

    with contextlib.closing(
        Cluster(config.scheduler, show_progress)
        if config.scheduler
        else Processes(config.workers or usable_cores(), show_progress)
    ) as workers:
        rows, frames, problems = export_files(
            list(config.files), job, config.to, workers, messages=config.messages
        )
    status = _status(problems)
    if not (rows["states"] or rows.get("messages") or status):
        log.warning("%s", why_empty(job))
    tables = ", ".join(f"{count:,} {kind}" for kind, count in rows.items())
    others = "".join(f"; {frames[key]:,} {what}" for key, what in _LEFT_OUT.items() if frames[key])
    log.info("%s has %s, from %s frames%s.", config.to, tables, f"{frames['frames']:,}", others)
    return status


def _no_flight(job: Job) -> ReceiverError:
    if job.settings.is_narrowed:
        return ReceiverError("no flight matches the aircraft, times or area that were asked for")
    return ReceiverError("there is no flight: no aircraft was heard twice")


def _is_not_a_page(path: Path) -> bool:
    if path.suffix.lower() in (".html", ".htm") or not path.is_file():
        return False
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(9).lower() not in (b"", b"<!doctype")
    return True


def report(config: Config, _stderr: StderrLog) -> int:
    from receiver.archive.report.flights import pages_of
    from receiver.archive.report.page import html_of

    target, job = Path(config.to), Job.of(config)
    if target.suffix.lower() in NOT_HTML:
        raise ReceiverError(
            f"a report is HTML. Write it to {target.with_suffix('.html')}, "
            "and for a PDF open that in a browser and print it"
        )
    if not target.absolute().parent.is_dir():
        raise ReceiverError(f"cannot write {config.to}: there is no such folder")
    if target.resolve() in [Path(path).resolve() for path in config.files]:
        raise ReceiverError(f"{config.to} is one of the inputs")
    if _is_not_a_page(target):
        raise ReceiverError(f"{config.to} exists, and is not a page. Choose another name")
    pages, problems = pages_of(list(config.files), job, _terms(config))
    status = _status(problems)
    if not pages:
        raise _no_flight(job)
    if not has_extra("map"):
        log.info("The maps have no coasts or airports. %s", how_to_install("map"))
    try:
        replace_file(target, html_of(pages, config.brief).encode())
    except OSError as error:
        raise ReceiverError(f"cannot write {config.to}: {cause_of(error)}") from None
    log.info("Wrote %s flight%s to %s", len(pages), "s" * (len(pages) > 1), config.to)
    return status


def _terms(config: Config) -> "Terms":
    from receiver.archive.check.expectations import Expectation
    from receiver.archive.check.verdicts import Terms

    return Terms(config.rules, tuple(map(Expectation.of, config.expect)), not config.files)


def _on_files(config: Config, problems: list[str]) -> Iterator[tuple["FlightSummary", "Verdict"]]:
    from receiver.archive.check.examiner import Examiner

    reading, terms = Reading(list(config.files), job := Job.of(config)), _terms(config)
    verdicts = Examiner(reading.health, job.settings, terms).verdicts(reading.batches())
    named = {each.value for each in terms.expected if each.key in ("address", "callsign")}
    if config.start is not None or config.end is not None:
        log.info("Only the times asked for are judged. Each flight is named by its whole length.")
    # In case the one that is named never comes.
    others: list[tuple[FlightSummary, Verdict]] | None = []
    for flight, verdict in verdicts:
        if not named or named & {flight.icao, flight.callsign}:
            others = None
            yield flight, verdict
        elif others is not None and len(others) < MOST_OTHERS:
            others.append((flight, verdict))
    yield from others or []
    problems += reading.problems()


def check(config: Config, _stderr: StderrLog) -> int:
    from receiver.archive.check import wording
    from receiver.archive.check.rules import DISCLAIMER

    stdout, totals, problems = Stdout(may_block=True), wording.Totals(), list[str]()
    if config.files:
        verdicts = _on_files(config, problems)
    else:
        from receiver.cli import bench

        verdicts = bench.verdicts(config, _terms(config), problems)
    for flight, verdict in verdicts:
        totals.add(verdict)
        if config.output == "json":
            stdout.write([orjson.dumps(flight.record | verdict.to_record()) + b"\n"])
        else:
            lines = wording.lines(flight, verdict)
            stdout.write([text.encode(each) for each in ([next(lines)] if config.brief else lines)])
    status = _status(problems)
    if not totals.flights:
        raise _no_flight(Job.of(config))
    if config.output == "text":
        stdout.write([text.encode(line) for line in (*totals.by_cause(), DISCLAIMER)])
        if totals.flights.total() == 1 and not config.brief:  # the top has scrolled away
            stdout.write([text.encode(line) for line in wording.summary(flight, verdict)])
    log.info("Flights: %s.", totals)
    return int(bool(status or totals.has_failure))
