"""A squitter too weak for its parity alone may be proved by parity and continuity together.

Few of the 2^56 messages follow on from the sender's last, so a codeword that turns up by chance
is not one of them, and a costlier one can be trusted. What can still go wrong is a near miss: a
message a bit or two from the one that was sent, whose parity differs only where the samples say
little. So every such neighbour is priced, and all must be far less likely.

The candidates come from the samples alone. No earlier frame steers the search for them.
"""

import math

from demod.common.burst import Burst
from demod.common.crc import COLUMNS, PARITY_BITS, read_field
from demod.common.grid import LONG
from demod.jit import f32, kernel
from demod.judge import continuity
from demod.judge import trust as trusted
from demod.judge.osd import SHORTLIST, Search, add_basis_costs, build_trial
from demod.judge.state import State

HEADER, ME_BITS = 32, 56  # the header is the format, the capability and the address
# The most surprise in nats, less ln(misfit), for a frame that leaves little room, or some.
NARROW_COST, ROOMY_COST = 18.0, 12.0
MOST_BEHIND = 4.0  # how much cheaper a codeword that does not follow on may be
LEAST_LEAD = 12.0  # over each neighbour, and each other codeword that follows on
DISTURBED_LEAD = 8.0  # more, at most: under another sender, bits seem surer than they are


@kernel
def lead_over_neighbours(search: Search, burst: Burst, kind: int, changed: int) -> float:
    """The least that it costs to alter `trial` and its parity.

    It is altered in one or two ME bits, or by undoing the change in some of its fields.
    """
    flips, count = search.cost, 0
    for i in range(LONG):
        flips[i] = burst.llr[i] * search.trial[i + 1]
    for row in range(PARITY_BITS):
        search.basis_cost[row] = flips[LONG - 1 - row]
    for first in range(HEADER, HEADER + ME_BITS):
        search.pattern[count], search.pattern_cost[count] = COLUMNS[first], flips[first]
        count += 1
        for second in range(HEADER, first):
            search.pattern[count] = COLUMNS[first] ^ COLUMNS[second]
            search.pattern_cost[count] = flips[first] + flips[second]
            count += 1
    for fields in range(1 << continuity.MOST_FIELDS):
        undone = changed & continuity.field_bits(kind, fields)
        search.pattern[count], search.pattern_cost[count] = 0, 0
        for bit in range(HEADER, HEADER + ME_BITS):
            if undone >> HEADER + ME_BITS - 1 - bit & 1:
                search.pattern[count] ^= COLUMNS[bit]
                search.pattern_cost[count] += flips[bit]
        count += undone != 0
    add_basis_costs(search, search.pattern[:count], search.pattern_cost)
    lead = f32(1e9)
    for i in range(count):
        lead = min(lead, search.pattern_cost[i])
    return lead


@kernel
def choose_familiar(state: State, burst: Burst, place: int, lowest: float, misfit: float) -> bool:
    """If one listed codeword follows on and has no rival, leave it in `best`."""
    search, trust, now_us = state.search, state.trust, burst.start_us
    if lowest + math.log(misfit) > NARROW_COST:
        return False
    chosen, chosen_me, cost, rival_cost = 0, -1, f32(1e9), f32(1e9)
    for listed in range(SHORTLIST):
        this_cost = search.listed_cost[listed]
        if this_cost < lowest + MOST_BEHIND + LEAST_LEAD:
            build_trial(search, listed)
            me = read_field(search.trial, HEADER, ME_BITS)
            if me != chosen_me and trusted.is_familiar(trust, place, me, now_us):
                rival_cost = min(rival_cost, max(this_cost, cost))
                if this_cost < cost:
                    chosen, chosen_me, cost = listed, me, this_cost
    if cost > lowest + MOST_BEHIND or rival_cost < cost + LEAST_LEAD:
        return False
    kind = continuity.kind_of(chosen_me)
    earlier = trust.last_me[place, trusted.last_of_kind(trust, place, chosen_me, now_us)]
    if continuity.EVEN_POSITION <= kind <= continuity.ODD_POSITION:
        roomy = not trusted.keeps_course(trust, place, chosen_me, now_us)
    else:
        roomy = chosen_me != earlier and not burst.coherent
    if cost + math.log(misfit) > (ROOMY_COST if roomy else NARROW_COST):
        return False
    build_trial(search, chosen)
    caution = DISTURBED_LEAD * min(10 * burst.disturbance, 1)
    if lead_over_neighbours(search, burst, kind, chosen_me ^ earlier) < LEAST_LEAD + caution:
        return False
    for i in range(len(search.best)):
        search.best[i] = search.trial[i]
    return True
