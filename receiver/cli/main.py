"""Run one command, and word whatever stops it."""

import gc
import logging
import os
import pkgutil
import sys

from receiver.cli import signals
from receiver.cli.commands import COMMANDS, RECEIVE
from receiver.cli.logs import StderrLog
from receiver.cli.parsing import parse
from receiver.errors import ReceiverError

log = logging.getLogger(__name__)

INTERRUPTED = 130


def run(arguments: list[str]) -> int:
    config = parse(arguments)
    handler, stderr = COMMANDS[config.command].handler, StderrLog()
    for warning in config.warnings:
        log.warning("%s", warning)
    try:
        return int(pkgutil.resolve_name(f"receiver.cli.{handler}")(config, stderr))
    except ReceiverError as error:
        log.error("%s", error)
        return 1
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        return 0 if handler == RECEIVE else INTERRUPTED
    finally:
        stderr.close()


def main() -> None:
    signals.interrupt_on_signals()
    # Nothing here uses BLAS, whose idle threads would spin on every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Start-up makes many objects that live for ever, and the pipeline makes no cycles.
    gc.set_threshold(100_000)
    # A demodulating thread needs the GIL for a moment between pieces, and should not wait 5 ms.
    sys.setswitchinterval(0.0005)
    # Every output is closed by now. A normal exit would wait on, or crash under, a thread that
    # is still compiling or stuck in a hung dongle.
    os._exit(run(sys.argv[1:]))
