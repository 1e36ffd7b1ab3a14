"""The Mode S parity, CRC-24, as a linear code.

A frame's syndrome is the XOR of one column for each bit that is set. It is zero for a squitter,
the interrogator's code for an all-call reply, and the sender's address for the other formats.
"""

import numpy as np

from demod.common.grid import LONG
from demod.common.records import Floats
from demod.jit import kernel

GENERATOR = 0x1FFF409
PARITY_BITS = 24


def _columns() -> list[int]:
    """x^n modulo the generator, for a long frame's first bit to its last."""
    powers = [1]
    while len(powers) < LONG:
        shifted = powers[-1] << 1
        powers.append(shifted ^ GENERATOR if shifted >> PARITY_BITS else shifted)
    return powers[::-1]


COLUMNS = np.array(_columns(), np.int32)  # a short frame uses the last 56


@kernel
def syndrome(signs: Floats, bits: int) -> int:
    columns, result = COLUMNS[LONG - bits :], np.int32(0)
    for i in range(bits):
        result = np.int32(result ^ (columns[i] if signs[i + 1] > 0 else np.int32(0)))
    return int(result)


@kernel
def read_field(signs: Floats, first: int, width: int) -> int:
    value = 0
    for i in range(first, first + width):
        value = 2 * value + (signs[i + 1] > 0)
    return value


@kernel
def write_field(signs: Floats, first: int, width: int, value: int) -> None:
    for i in range(width):
        signs[first + i + 1] = 2 * (value >> (width - 1 - i) & 1) - 1
