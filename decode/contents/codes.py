"""The 13-bit altitude and identity codes, by pyModeS. Each is worked out once.

pyModeS is loaded at its first use, since it takes as long as all else that `decode` needs.
"""

import functools


@functools.cache
def altitude_of(code: int) -> int | None:
    if code & 0x50 == 0x10:  # steps of 25 ft, which nearly all send: not worth loading it for
        return 25 * (code >> 7 << 5 | code >> 1 & 0x10 | code & 0xF) - 1000
    from pyModeS import util

    return util.altcode(f"{4 << 27 | code:08x}000000")


def squitter_altitude_of(code: int) -> int | None:
    """Twelve bits: the same code without its metric bit."""
    return altitude_of(code >> 6 << 7 | code & 0x3F)


@functools.cache
def squawk_of(code: int) -> str | None:
    from pyModeS import util

    return util.idcode(f"{5 << 27 | code:08x}000000")
