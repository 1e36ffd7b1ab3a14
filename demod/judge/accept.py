"""Is this burst a frame? Each reading of it is accepted only if its risk fits the budget.

`cost` is a codeword's surprise, -ln of its probability given the samples alone, and `lead` is
how much more the runner-up costs. A codeword can be wrong in two ways:

- the runner-up was sent: probability e^-lead;
- what was sent is not near at all, because the model does not fit this burst. Some codeword this
  cheap then turns up by chance with probability e^cost / 2^24.
"""

import math

from demod.common.burst import Burst
from demod.common.chain import harden, surprise
from demod.common.crc import PARITY_BITS, read_field, syndrome, write_field
from demod.common.grid import LONG, SHORT
from demod.jit import f32, kernel
from demod.judge import trust as trusted
from demod.judge.familiar import choose_familiar
from demod.judge.neighbours import HEADER
from demod.judge.osd import decode
from demod.judge.pricing import price, tabulate
from demod.judge.state import State

PARITY_NATS = PARITY_BITS * math.log(2)

# The most risk that any one frame may carry. Nearly all carry far less.
SQUITTER_RISK, ALL_CALL_RISK, OVERLAID_RISK = 1e-6, 3e-4, 1e-3
UNKNOWN_RISK = 3e-6  # a wrong one nearly always has a made-up address, which is never listed
CODE_TRUST = 0.8  # codes are one bit apart, and no single bit is as sure as it seems
REJECTED, HINT, FRAME = range(3)  # a hint is not output, but speaks for its address

# How often the model does not fit: a clean burst, and one read from magnitudes.
MISFIT, MAGNITUDE_MISFIT = 0.1, 1.0
LEAST_HEADER_EVIDENCE, SURE_HEADER_EVIDENCE = 3.0, 7.0  # nats
HEARD_BIT = 5.0  # a log-likelihood ratio that overrules what is usual in a header
CLEAN_DOUBT = 3.0  # parity alone is enough for bits this sure: e^3 / 2^24 is about 1e-6
SURE_CODE_DOUBT = 0.02
CODE_BITS, SURE_CODE_BIT = 7, 3.0  # an interrogator's code; the log-likelihood ratio of each bit
OVERLAID_DOUBT = PARITY_NATS + math.log(OVERLAID_RISK)

CANDIDATE_HINT_RISK = 0.004  # the most for a hint that confirms a candidate
CANDIDATE_EVIDENCE = 10.0  # nats, for its header
HINT_RISK = 0.008  # for one from a trusted sender
UNKNOWN_HINT_RISK = 0.03  # for one that makes a candidate
SURE_REPLY_DOUBT = 0.5  # for a reply that is taken as it stands
UNKNOWN_DOUBT = 12.0  # past this an unknown sender's frame is not searched for


@kernel
def start_from_hard_bits(state: State) -> None:
    for i in range(len(state.hard)):
        state.search.signs[i] = state.search.best[i] = state.hard[i]


@kernel
def risk(cost: float, lead: float, misfit: float) -> float:
    return math.exp(-lead) + misfit * math.exp(cost - PARITY_NATS)


@kernel
def likeliest_sender(state: State, burst: Burst) -> int:
    """The trusted address that best fits the burst's carrier and its address bits."""
    search, place, least = state.search, 0, f32(1e30)
    for bit in range(24):
        search.basis_cost[bit] = -burst.llr[HEADER - 1 - bit]
    tabulate(search.basis_cost, search.prices)
    for i in range(state.trust.count):
        cost = state.sender_cost[i] + price(search.prices, state.trust.address[i])
        place, least = i if cost < least else place, min(cost, least)
    return place


@kernel
def pin_header(state: State, burst: Burst, place: int) -> float:
    """Write in this sender's header. Returns the evidence for it, in nats."""
    signs = state.search.signs
    start_from_hard_bits(state)
    squitter = 18 if burst.llr[3] - burst.llr[4] > HEARD_BIT else 17
    write_field(signs, 0, 5, squitter if burst.bits == LONG else 11)
    write_field(signs, 5, 3, state.trust.capability[place])
    for bit in range(5, 8):
        if signs[bit + 1] * burst.llr[bit] < -HEARD_BIT:
            signs[bit + 1] *= -1
    write_field(signs, 8, 24, state.trust.address[place])
    cost = surprise(burst, signs, 0, HEADER) + f32(state.sender_cost[place])
    return HEADER * math.log(2) - cost


@kernel
def from_trusted_sender(state: State, burst: Burst) -> int:
    """A squitter or all-call reply: pin its header, and let the parity speak for the rest."""
    search, place = state.search, likeliest_sender(state, burst)
    header_evidence = pin_header(state, burst, place)
    if header_evidence < LEAST_HEADER_EVIDENCE:
        return REJECTED
    targets, present = 1, syndrome(search.signs, burst.bits)
    search.target_cost[0] = 0
    if burst.bits == SHORT:
        targets = trusted.INTERROGATORS
        trusted.code_costs(state.trust, place, search.target_cost)
    for code in range(targets):
        search.gap[code] = present ^ code
    _, cost, lead = decode(search, burst, HEADER, targets, 26.0)
    misfit = MISFIT + burst.disturbance if burst.coherent else MAGNITUDE_MISFIT
    misfit += math.exp(min(SURE_HEADER_EVIDENCE - header_evidence, 0))
    this_risk = risk(cost, lead, misfit)
    if state.trust.is_candidate[place]:
        if burst.bits == LONG and this_risk < SQUITTER_RISK:
            return FRAME
        return (
            HINT
            if this_risk < CANDIDATE_HINT_RISK and header_evidence > CANDIDATE_EVIDENCE
            else REJECTED
        )
    if burst.bits == SHORT:
        return FRAME if math.exp(-CODE_TRUST * lead) + this_risk < ALL_CALL_RISK else REJECTED
    if this_risk < SQUITTER_RISK or choose_familiar(state, burst, place, cost, misfit):
        return FRAME
    # Too risky to output, but good enough to be what the next of its kind is compared with.
    return HINT if this_risk < HINT_RISK else REJECTED


@kernel
def from_unknown_sender(state: State, burst: Burst) -> int:
    """An extended squitter with only its parity to speak for it."""
    search = state.search
    start_from_hard_bits(state)
    write_field(search.signs, 0, 5, 18 if burst.llr[3] > burst.llr[4] else 17)
    format_cost = max(surprise(burst, search.signs, 0, 5) - 5 * math.log(2), 0)
    if format_cost > PARITY_NATS + math.log(UNKNOWN_RISK):
        return REJECTED
    search.gap[0], search.target_cost[0] = syndrome(search.signs, LONG), 0
    _, cost, lead = decode(search, burst, 5, 1, 12.0)
    this_risk = risk(cost + format_cost, lead, 1.0)
    return (
        FRAME if this_risk < UNKNOWN_RISK else HINT if this_risk < UNKNOWN_HINT_RISK else REJECTED
    )


@kernel
def overlaid(state: State, burst: Burst) -> bool:
    """A reply whose syndrome is its sender's address, which must be a trusted one."""
    trust, search = state.trust, state.search
    start_from_hard_bits(state)
    present = syndrome(state.hard, burst.bits)
    for i in range(trust.count):
        search.gap[i], search.target_cost[i] = present ^ trust.address[i], state.sender_cost[i]
    sender, cost, lead = decode(search, burst, 0, trust.count, 0.0)
    formats = (16, 20, 21) if burst.bits == LONG else (0, 4, 5)
    return (
        read_field(search.best, 0, 5) in formats
        and not trust.is_candidate[sender]
        and risk(cost, lead, 1.0) + math.exp(-lead) < OVERLAID_RISK
    )


@kernel
def least_weight(burst: Burst, first: int, end: int) -> float:
    least = f32(1e9)
    for i in range(first, end):
        least = min(least, abs(burst.llr[i]))
    return least


@kernel
def is_plainly_a_frame(state: State, burst: Burst, df: int) -> bool:
    """What any receiver would accept: sure bits whose parity checks as they stand."""
    overlay, long = syndrome(state.hard, burst.bits), burst.bits == LONG
    if df in ((17, 18) if long else (11, 11)) and overlay == 0:
        # One wrong bit turns some radars' codes into 0, so a known sender's reply is weighed.
        known = not long and trusted.find(state.trust, read_field(state.hard, 8, 24)) >= 0
        if known and least_weight(burst, SHORT - CODE_BITS, SHORT) < SURE_CODE_BIT:
            return False
        return burst.doubt < (SURE_CODE_DOUBT if known and burst.coherent else CLEAN_DOUBT)
    if burst.doubt > SURE_REPLY_DOUBT or df not in ((16, 20, 21) if long else (0, 4, 5)):
        return False
    place = trusted.find(state.trust, overlay)
    return place >= 0 and not state.trust.is_candidate[place]


@kernel
def accept(state: State, burst: Burst) -> int:
    """Try each reading of the burst, cheapest first. The frame or hint is left in search.best."""
    harden(burst, state.hard)
    anyone = state.trust.count > 0
    if is_plainly_a_frame(state, burst, read_field(state.hard, 0, 5)):
        start_from_hard_bits(state)
        return FRAME
    if anyone:
        trusted.sender_costs(state.trust, burst, state.sender_cost)
        verdict = from_trusted_sender(state, burst)
        if verdict != REJECTED:
            return verdict
        if burst.doubt < OVERLAID_DOUBT and overlaid(state, burst):
            return FRAME
    if burst.bits == LONG and burst.doubt < UNKNOWN_DOUBT:
        return from_unknown_sender(state, burst)
    return REJECTED
