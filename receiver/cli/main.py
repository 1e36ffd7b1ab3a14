"""Run one command, and word whatever stops it."""

import gc
import importlib
import logging
import os
import sys

from receiver.cli import signals
from receiver.cli.logs import StderrLog
from receiver.cli.options import parse
from receiver.errors import ReceiverError

log = logging.getLogger(__name__)

# Module and function. A command loads only what it uses.
_HANDLERS = {
    **dict.fromkeys(("demo", "live", "replay", "connect"), ("receive", "receive")),
    "decode": ("frames", "decode"),
    "record": ("recording", "record"),
    "simulate": ("recording", "simulate"),
    "doctor": ("doctor", "doctor"),
}
INTERRUPTED = 130


def run(arguments: list[str]) -> int:
    options = parse(arguments)
    stderr = StderrLog()
    try:
        module, function = _HANDLERS[options.command]
        return int(
            getattr(importlib.import_module(f"receiver.cli.{module}"), function)(options, stderr)
        )
    except ReceiverError as error:
        log.error("%s", error)
        return 1
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        return 0 if _HANDLERS[options.command][0] == "receive" else INTERRUPTED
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
