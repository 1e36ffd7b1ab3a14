"""The near misses of the squitter in `search.trial`, which the shortlist may lack.

Each is some ME bits flipped, with the parity that goes with them. Each function gives the least
that one of its kind costs more than the trial.
"""

from demod.common.burst import Burst
from demod.common.crc import COLUMNS, PARITY_BITS
from demod.common.grid import LONG
from demod.jit import f32, kernel
from demod.judge import continuity
from demod.judge.osd import Search
from demod.judge.pricing import price, tabulate

HEADER, ME_BITS = 32, 56  # the header is the format, the capability and the address
END = HEADER + ME_BITS
ALL_BITS = (1 << ME_BITS) - 1


@kernel
def price_flips(search: Search, burst: Burst) -> None:
    """This comes first."""
    for i in range(LONG):
        search.cost[i] = burst.llr[i] * search.trial[i + 1]
    for row in range(PARITY_BITS):
        search.basis_cost[row] = search.cost[LONG - 1 - row]
    tabulate(search.basis_cost, search.prices)


@kernel
def lead_over_flips(search: Search, among: int, up_to_four: bool) -> float:
    """Over flipping one or two of these ME bits, or up to four."""
    pair, pair_cost, count, lead = search.pair, search.pair_cost, 0, f32(1e9)
    for first in range(HEADER, END):
        if not among >> END - 1 - first & 1:
            continue
        pair[count], pair_cost[count] = COLUMNS[first], search.cost[first]
        count, earlier = count + 1, count
        for second in range(first + 1, END if up_to_four else 0):
            if among >> END - 1 - second & 1:
                two, cost = (
                    COLUMNS[first] ^ COLUMNS[second],
                    search.cost[first] + search.cost[second],
                )
                for i in range(earlier):
                    lead = min(lead, cost + pair_cost[i] + price(search.prices, pair[i] ^ two))
        for second in range(HEADER, first):
            if among >> END - 1 - second & 1:
                pair[count] = COLUMNS[first] ^ COLUMNS[second]
                pair_cost[count] = search.cost[first] + search.cost[second]
                count += 1
    for i in range(count):
        lead = min(lead, pair_cost[i] + price(search.prices, pair[i]))
    return lead


@kernel
def lead_over_undoing(search: Search, kind: int, changed: int) -> float:
    """Over undoing the change in some of its moving fields."""
    lead = f32(1e9)
    for fields in range(1 << continuity.MOST_FIELDS):
        undone = changed & continuity.field_bits(kind, fields)
        pattern, cost = 0, f32(0)
        for bit in range(HEADER, END):
            if undone >> END - 1 - bit & 1:
                pattern ^= COLUMNS[bit]
                cost += search.cost[bit]
        if undone:
            lead = min(lead, cost + price(search.prices, pattern))
    return lead
