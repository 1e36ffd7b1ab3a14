"""How the decoder and the demodulator run here. As a program, it says what is amiss."""

import sys
from collections.abc import Iterator

from decode import build
from receiver.pipeline.compiling import prepare_kernels

_CACHE = "To save about 90 MB, set NUMBA_CACHE_DIR to a folder that only you can write"
_INSTALL = "Run `sudo apt install gcc python3-dev`, and install again"


def builds() -> Iterator[tuple[str, str, str]]:
    """Each with its subject, what was seen, and a remedy if one is needed."""
    from demod.native.kernels import kernels

    seen, remedy = {
        None: ("compiled", ""),
        build.NOT_BUILT: (
            "interpreted, so decoding takes about four times the CPU",
            f"In a clone, run `make fast`. Otherwise: {_INSTALL}; `pip install -v .` shows faults",
        ),
        build.STALE: ("interpreted, as the source has changed", "Run `make fast`"),
        build.SWITCHED_OFF: ("interpreted", f"Unset {build.SWITCH}"),
    }[build.WHY_INTERPRETED]
    yield "build", seen, remedy
    prepare_kernels()
    if cause := kernels().why_in_numba:
        remedy = (
            _INSTALL
            if "no C compiler" in cause
            else _CACHE
            if "folder" in cause
            else "It works, in about 90 MB more"
        )
        yield "demodulator", f"in numba, as {cause}", remedy
    else:
        yield "demodulator", "a shared library, compiled for this CPU", ""


if __name__ == "__main__":
    for subject, seen, remedy in builds():
        if remedy:
            print(f"warning: the {subject} is {seen}. {remedy}.", file=sys.stderr)
