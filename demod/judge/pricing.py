"""The cost of flipping any set of 24 bits, from four tables of six bits each."""

from typing import Annotated

from demod.common.records import Floats
from demod.jit import f32, kernel, unsigned

Prices = Annotated[Floats, "f4", 4 * 64]


@kernel
def tabulate(bit_costs: Floats, prices: Floats) -> None:
    for part in range(4):
        costs, table = bit_costs[6 * part :], prices[64 * part :]
        table[0] = 0
        for bit in range(6):
            cost = costs[bit]
            for low in range(1 << bit):
                table[(1 << bit) + low] = table[low] + cost


@kernel
def price(prices: Floats, pattern: int) -> float:
    result: float = f32(0)
    for part in range(4):
        result += prices[unsigned(64 * part + (pattern >> 6 * part & 63))]
    return result
