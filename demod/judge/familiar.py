"""A squitter too weak for its parity alone may be proved by parity and continuity together.

Few of the 2^56 messages follow on from the sender's last, so a codeword that turns up by chance
is not one of them, and a costlier one can be trusted. What can still go wrong is a near miss: a
message a few bits from the one that was sent, whose parity differs only where the samples say
little. So every such neighbour is priced, and all must be far less likely.

The candidates come from the samples alone. No earlier frame steers the search for them.
"""

import math

from demod.common.burst import Burst
from demod.common.crc import read_field
from demod.jit import f32, kernel
from demod.judge import continuity, neighbours
from demod.judge import trust as trusted
from demod.judge.continuity import FINE_BITS
from demod.judge.neighbours import ALL_BITS, HEADER, ME_BITS
from demod.judge.osd import SHORTLIST, build_trial
from demod.judge.state import State

# The most surprise in nats, less ln(misfit). The more messages could pass for it, the less.
UNCHANGED_COST, STEADY_COST, CHANGED_COST, OFF_COURSE_COST = 20.0, 18.5, 13.0, 10.0
STEADY_SHARE = 0.2  # of the most that each field may move: 2 kt, and one step of the others
MOST_BEHIND = 4.0  # how much cheaper a codeword that does not follow on may be
LEAST_LEAD = 12.0  # over each neighbour, and each other codeword that follows on
DISTURBED_LEAD = 8.0  # more, at most: under another sender, bits seem surer than they are
UNEXPECTED_LEAD = 5.0  # more for a larger change, as a neighbour is then likelier to have been sent


@kernel
def choose_familiar(state: State, burst: Burst, place: int, lowest: float, misfit: float) -> bool:
    """If one listed codeword follows on and has no rival, leave it in `best`."""
    search, trust, now_us = state.search, state.trust, burst.start_us
    if lowest + math.log(misfit) > UNCHANGED_COST:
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
        is_steady = trusted.keeps_course(trust, place, chosen_me, now_us)
        most = STEADY_COST if is_steady else OFF_COURSE_COST
    else:
        is_steady = continuity.is_within(chosen_me, earlier, STEADY_SHARE)
        most = STEADY_COST if is_steady and burst.coherent else CHANGED_COST
        most = UNCHANGED_COST if chosen_me == earlier else most
    build_trial(search, chosen)
    if cost + math.log(misfit) > most or read_field(search.trial, 5, 3) != trust.capability[place]:
        return False

    neighbours.price_flips(search, burst)
    least = LEAST_LEAD + DISTURBED_LEAD * min(10 * burst.disturbance, 1)
    least = least if is_steady else max(least, LEAST_LEAD + UNEXPECTED_LEAD)
    changed = chosen_me ^ earlier
    if (
        neighbours.lead_over_flips(search, ALL_BITS, False) < least
        or neighbours.lead_over_undoing(search, kind, changed) < least
        or (changed and neighbours.lead_over_flips(search, FINE_BITS[kind], True) < least)
    ):
        return False
    for i in range(len(search.best)):
        search.best[i] = search.trial[i]
    return True
