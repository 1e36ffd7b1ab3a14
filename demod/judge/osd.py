"""Ordered-statistics decoding: the likeliest strings of bits that have a wanted syndrome.

Any 24 bits with independent columns can be flipped to reach any syndrome. Taking the 24 least
sure ones as that basis puts nearly all errors inside it. Flipping one or two bits outside it
as well finds the rest, and the runners-up that say how safe the winner is.

A codeword always comes out, even of pure noise: accept.py decides what it is worth.
"""

from typing import Annotated, Protocol

import numpy as np

from demod.common.burst import Burst, PerSlot
from demod.common.chain import surprise
from demod.common.crc import COLUMNS, PARITY_BITS
from demod.common.grid import LONG, SLOTS
from demod.common.records import I32, Floats, Ints
from demod.common.vecmath import lowest_bit
from demod.jit import f32, kernel, unsigned
from demod.judge.pricing import Prices, price, tabulate

MOST_TARGETS = 2048
SHORTLIST = 6
NONE = SLOTS - 1  # a place past the frame's end: its column is zero, and it costs nothing
PAIRED = 20  # the least sure bits outside the basis, which are also flipped in pairs
SURE = 3.0  # a winner this cheap has no rival worth looking for
AMPLE_LEAD = 14.0
PINNED = f32(1e6)

SlotInts = Annotated[Ints, "i4", SLOTS]
Signs = Annotated[Floats, "f4", SLOTS + 16]


class Search(Protocol):
    cost: PerSlot  # of flipping each bit
    column: SlotInts  # each bit's column, written in the basis
    key: SlotInts
    order: SlotInts
    outside: SlotInts
    signs: Signs  # the bits to start from, as in chain.surprise
    trial: Signs
    best: Signs
    gap: Annotated[Ints, "i4", MOST_TARGETS]  # each target's distance from the present syndrome
    target_cost: Annotated[Floats, "f4", MOST_TARGETS]  # -ln of each target's prior probability
    prices: Prices  # of basis_cost
    pair: Annotated[Ints, "i4", MOST_TARGETS]  # for neighbours.py
    pair_cost: Annotated[Floats, "f4", MOST_TARGETS]
    basis: Annotated[Ints, "i4", PARITY_BITS]
    basis_cost: Annotated[Floats, "f4", PARITY_BITS]
    listed_cost: Annotated[Floats, "f4", SHORTLIST]
    listed: Annotated[Ints, "i4", (SHORTLIST, 3)]  # target, and two flipped bits outside the basis
    outside_count: I32


@kernel
def rank_bits(search: Search, burst: Burst, first_free: int) -> None:
    """Order the bits by cost. Counting smaller keys vectorises, which sorting does not."""
    columns = COLUMNS[LONG - burst.bits :]
    for i in range(SLOTS):
        search.cost[i], search.column[i] = PINNED, 0
    for i in range(first_free, burst.bits):
        search.cost[i], search.column[i] = burst.llr[i] * search.signs[i + 1], columns[i]
    for i in range(SLOTS):
        search.key[i] = np.int32(min(search.cost[i], f32(1000)) * f32(256)) * SLOTS + i
    keys = search.key[first_free & -32 : burst.bits + 31 & -32]  # whole vectors
    for i in range(first_free, burst.bits):
        key, rank = search.key[i], np.int32(0)
        for j in range(len(keys)):
            rank = np.int32(rank + np.int32(keys[j] < key))
        search.order[rank] = i
    search.cost[NONE] = 0


@kernel
def eliminate(words: Ints, row: int, change: int) -> None:
    mask, delta = np.int32(1 << row), np.int32(change)
    for i in range(len(words)):
        words[i] ^= delta if np.int32(words[i] & mask) else np.int32(0)


@kernel
def choose_basis(search: Search, free_bits: int, targets: int) -> None:
    """Gauss-Jordan elimination over GF(2), on all columns and targets at once."""
    open_rows, outside = (1 << PARITY_BITS) - 1, 0
    for bit in search.order[:free_bits]:
        column = search.column[bit]
        if column & open_rows == 0:
            search.outside[outside] = bit
            outside += 1
            continue
        row = lowest_bit(column & open_rows)
        open_rows ^= 1 << row
        search.basis[row], search.basis_cost[row] = bit, search.cost[bit]
        eliminate(search.column, row, column ^ 1 << row)
        eliminate(search.gap[:targets], row, column ^ 1 << row)
    search.outside_count = outside
    tabulate(search.basis_cost, search.prices)


@kernel
def shortlist(search: Search, cost: float, target: int, first: int, second: int) -> None:
    place, listed = SHORTLIST - 1, search.listed
    while place > 0 and search.listed_cost[place - 1] > cost:
        search.listed_cost[place] = search.listed_cost[place - 1]
        for part in range(3):
            listed[place, part] = listed[place - 1, part]
        place -= 1
    search.listed_cost[place] = cost
    listed[place, 0], listed[place, 1], listed[place, 2] = target, first, second


@kernel
def try_targets(search: Search, targets: int) -> None:
    for i in range(targets):
        cost = search.target_cost[i] + price(search.prices, search.gap[i])
        if cost < search.listed_cost[SHORTLIST - 1]:
            shortlist(search, cost, i, NONE, NONE)


@kernel
def try_flips(search: Search, target: int, first: int, others: Ints) -> None:
    """Flip `first` together with each of `others`, which are in order of cost."""
    gap = search.gap[target] ^ search.column[first]
    first_cost = search.target_cost[target] + search.cost[first]
    for bit in others:
        cost = first_cost + search.cost[unsigned(bit)]
        if cost >= search.listed_cost[SHORTLIST - 1]:
            break
        cost += price(search.prices, gap ^ search.column[unsigned(bit)])
        if cost < search.listed_cost[SHORTLIST - 1]:
            shortlist(search, cost, target, first, bit)


@kernel
def build_trial(search: Search, place: int) -> None:
    listed = search.listed
    target, first, second = listed[place, 0], listed[place, 1], listed[place, 2]
    trial, pattern = search.trial, search.gap[target] ^ search.column[first] ^ search.column[second]
    for i in range(len(trial)):
        trial[i] = search.signs[i]
    trial[first + 1], trial[second + 1] = -trial[first + 1], -trial[second + 1]
    for row in range(PARITY_BITS):
        trial[search.basis[row] + 1] *= f32(1 - 2 * (pattern >> row & 1))


@kernel
def decode(
    search: Search, burst: Burst, first_free: int, targets: int, pair_limit: float
) -> tuple[int, float, float]:
    """Leave the likeliest codeword in `best`, changing no bit before `first_free`.

    Returns its target, its surprise with the target's cost, and its lead over the runner-up.
    Pairs of flips are tried only if the best cost so far is under `pair_limit`.
    """
    rank_bits(search, burst, first_free)
    choose_basis(search, burst.bits - first_free, targets)
    for place in range(SHORTLIST):
        search.listed_cost[place] = PINNED
    try_targets(search, targets)
    target, outside = search.listed[0, 0], search.outside[: search.outside_count]
    try_flips(search, target, NONE, outside)
    if SURE < search.listed_cost[0] < pair_limit:
        for i in range(min(PAIRED, len(outside)) - 1):
            cheapest_pair = search.cost[outside[i]] + search.cost[outside[i + 1]]
            if cheapest_pair > search.listed_cost[0] + AMPLE_LEAD:
                break
            try_flips(search, target, outside[i], outside[i + 1 : i + 33])
    # Costs treat the bits as independent. The chain has the last word.
    lowest = second_lowest = PINNED
    for place in range(SHORTLIST):
        if search.listed_cost[place] == PINNED:
            break
        build_trial(search, place)
        cost = surprise(burst, search.trial, first_free, burst.bits)
        cost += search.target_cost[search.listed[place, 0]]
        search.listed_cost[place] = cost
        second_lowest = min(second_lowest, max(cost, lowest))
        if cost < lowest:
            lowest, target = cost, search.listed[place, 0]
            for i in range(len(search.best)):
                search.best[i] = search.trial[i]
    return target, lowest, second_lowest - lowest
