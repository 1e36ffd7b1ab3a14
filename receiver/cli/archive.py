"""The commands that take whole files: export and report."""

import logging
import sys
import time
from argparse import Namespace
from pathlib import Path

from receiver.archive.playing import Job
from receiver.cli.logs import ERASE_LINE, StderrLog
from receiver.cli.progress import bar_of
from receiver.cli.settings import overrides_of, settings_of
from receiver.errors import ReceiverError, cause_of
from receiver.system.atomic import replace_file
from receiver.system.cores import usable_cores
from receiver.system.optional import has_extra, how_to_install, require_extra

log = logging.getLogger(__name__)

LOG_SECONDS = 1.0


def _job(options: Namespace, every: float) -> Job:
    return Job(overrides_of(options), settings_of(options), options.effort, every)


def _status(problems: list[str]) -> int:
    for problem in problems:
        log.error("%s", problem)
    return int(bool(problems))


def export(options: Namespace, _stderr: StderrLog) -> int:
    require_extra(*(("cluster", "--scheduler") if options.scheduler else ("tables", "export")))
    from receiver.archive.export import Export
    from receiver.archive.workers import carry_out, cluster_pool, local_pool

    kinds = ("states", "events", *["messages"] * options.messages)
    plan = Export(options.files, _job(options, options.every), options.to, kinds)
    total, shown, shown_at = len(plan.parts), -1, 0.0
    if len(plan.left) < total:
        log.info("%s of %s files were done already.", total - len(plan.left), total)

    def show_progress() -> None:
        nonlocal shown, shown_at
        done = plan.count_done()
        if sys.stderr.isatty():
            print(
                f"{ERASE_LINE}{bar_of(done / total)}{done} of {total} files",
                end="",
                file=sys.stderr,
                flush=True,
            )
        elif done != shown and time.monotonic() - shown_at >= LOG_SECONDS:
            log.info("%s of %s files (%.0f %%)", done, total, 100 * done / total)
            shown, shown_at = done, time.monotonic()

    workers = options.workers or usable_cores()
    with (
        cluster_pool(options.scheduler) if options.scheduler else local_pool(workers, plan) as pool
    ):
        status = _status(carry_out(plan, *pool, show_progress))
    log.info("%s of %s files are exported to %s", plan.count_done(), total, options.to)
    return status


def report(options: Namespace, _stderr: StderrLog) -> int:
    from receiver.archive.report.flights import STEP_SECONDS, flights_in
    from receiver.archive.report.page import html_of

    if not Path(options.to).absolute().parent.is_dir():
        raise ReceiverError(f"cannot write {options.to}: there is no such folder")
    if Path(options.to).resolve() in [Path(path).resolve() for path in options.files]:
        raise ReceiverError(f"{options.to} is one of the inputs")
    flights, problems = flights_in(options.files, _job(options, STEP_SECONDS))
    status = _status(problems)
    if not flights:
        raise ReceiverError(
            "there is no flight to report: one needs an altitude, and frames with times"
        )
    if not has_extra("map"):
        log.info("The maps have no coasts or airports. %s", how_to_install("map"))
    try:
        replace_file(Path(options.to), html_of(flights).encode())
    except OSError as error:
        raise ReceiverError(f"cannot write {options.to}: {cause_of(error)}") from None
    log.info("Wrote %s flight%s to %s", len(flights), "s" * (len(flights) > 1), options.to)
    return status
