"""Load the demodulator's kernels, or compile them and say how far that has come."""

import functools
import logging
import sys
import threading

log = logging.getLogger(__name__)

REPORT_EVERY = 0.25


def share_compiled() -> float | None:
    """None unless they are being compiled now."""
    module = sys.modules.get("demod.native.kernels")  # a run on frames must not load numpy for this
    share: float | None = module.share_compiled() if hasattr(module, "kernels") and module else None
    return share


@functools.cache
def prepare_kernels() -> None:
    """The work is on a thread, so that Ctrl-C is still heard."""
    from demod.native.kernels import kernels

    loader, reported = threading.Thread(target=kernels, name="compile", daemon=True), None
    loader.start()
    while loader.is_alive():
        loader.join(0.05)
        if (share := share_compiled()) and reported is None:
            reported = 0.0
            log.info("Compiling the demodulator for this CPU. This is done once.")
        elif share and reported is not None and share >= reported + REPORT_EVERY:
            reported += REPORT_EVERY
            log.info("Compiled %.0f %%", 100 * reported)
    if reported is not None and (cause := kernels().why_in_numba):
        log.info("The demodulator runs in numba, which takes more memory: %s.", cause)
