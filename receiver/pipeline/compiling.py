"""Load the demodulator's kernels, or compile them and say how far that has come."""

import functools
import logging
import os
import subprocess
import sys
import threading
from pathlib import Path

import demod
from receiver.system.cores import usable_cores

log = logging.getLogger(__name__)

REPORT_EVERY = 0.25
_compiling = threading.Event()


def share_compiled() -> float | None:
    """None unless they are being compiled now."""
    if not _compiling.is_set():
        return None
    from demod import jit

    return 0.9 * jit.share_compiled("demod.listen")  # the rest is LLVM's, which cannot be watched


def _judge_on_another_core() -> subprocess.Popen[bytes] | None:
    """It lands in the cache before this process needs it. If not, it is only compiled twice."""
    if usable_cores() == 1:
        return None
    home = str(Path(demod.__file__).parent.parent)
    program = "from demod.stages import warm_up_judge; warm_up_judge()"
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            env=os.environ | {"PYTHONPATH": home},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:  # an embedded or emulated Python may not be able to start another
        return None


@functools.cache
def prepare_kernels() -> None:
    """The work is on a thread, so that Ctrl-C is still heard."""
    from demod.stages import is_compiling, warm_up

    loader = threading.Thread(target=warm_up, name="compile", daemon=True)
    loader.start()
    while loader.is_alive() and not is_compiling():
        loader.join(0.05)
    if not loader.is_alive():
        return
    log.info("Compiling the demodulator for this CPU. This is done once.")
    _compiling.set()
    helper, reported = _judge_on_another_core(), 0.0
    try:
        while loader.is_alive():
            loader.join(0.05)
            if (share_compiled() or 0) >= reported + REPORT_EVERY:
                reported += REPORT_EVERY
                log.info("Compiled %.0f %%", 100 * reported)
    finally:
        _compiling.clear()
        if helper:
            helper.kill()
            helper.wait()
