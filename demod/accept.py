"""Is this burst a frame? Each reading of it is accepted only if its risk fits the budget.

`cost` is a codeword's surprise, -ln of its probability given the samples alone, and `lead` is
how much more the runner-up costs. A codeword can be wrong in two ways:

- the runner-up was sent: probability e^-lead;
- what was sent is not near at all, because the model does not fit this burst. Some codeword this
  cheap then turns up by chance with probability e^cost / 2^24.
"""

import math

import numpy as np

from demod import continuity
from demod import trust as trusted
from demod.chain import harden, surprise
from demod.crc import PARITY_BITS, read_field, syndrome, write_field
from demod.jit import Record, f32, kernel
from demod.layout import LONG, SHORT
from demod.osd import SHORTLIST, build_trial, decode

PARITY_NATS = PARITY_BITS * math.log(2)
HEADER = 32  # format, capability and address

# The most risk that any one frame may carry. Nearly all carry far less.
SQUITTER_RISK, ALL_CALL_RISK, OVERLAID_RISK = 1e-6, 3e-4, 1e-3
STRANGER_RISK = 3e-6  # a wrong one nearly always has a made-up address, which is never listed
# A squitter that also passes continuity.py may carry more before that check, by how little room
# the check leaves a wrong codeword. The first of each pair is for a disturbed burst.
STEADY_RISK = (1e-2, 5e-2)  # kinds that hardly move: identity, status, target state
MOVING_RISK = (1e-3, 5e-3)  # a velocity, or a position that keeps its course
NEARBY_RISK = (5e-5, 1e-4)  # any other position: its free bits lie beside the parity
RIVAL_RISK = 1e-5  # that check cannot choose between two codewords that both pass it
CLEAN_DISTURBANCE = 0.03

# How often the model does not fit: a clean burst, and one read from magnitudes.
MISFIT, MAGNITUDE_MISFIT = 0.1, 1.0
LEAST_HEADER_EVIDENCE, SURE_HEADER_EVIDENCE = 3.0, 7.0  # nats
HEARD_BIT = 5.0  # a log-likelihood ratio that overrules what is usual in a header
CLEAN_DOUBT = 3.0  # parity alone is enough for bits this sure: e^3 / 2^24 is about 1e-6
OVERLAID_DOUBT = PARITY_NATS + math.log(OVERLAID_RISK)


@kernel
def start_from_hard_bits(state: Record) -> None:
    for i in range(len(state.hard)):
        state.search.signs[i] = state.search.best[i] = state.hard[i]


@kernel
def risk(cost: float, lead: float, misfit: float) -> float:
    return math.exp(-lead) + misfit * math.exp(cost - PARITY_NATS)


@kernel
def likeliest_sender(state: Record, burst: Record) -> int:
    """The trusted address that best fits the burst's carrier and its address bits."""
    trust, search = state.trust, state.search
    costs, count, place = search.pattern_cost, trust.count, 0
    trusted.sender_costs(trust, burst, search.target_cost)
    for i in range(count):
        costs[i] = search.target_cost[i]
    for bit in range(24):
        mask, llr = np.int32(1 << 23 - bit), burst.llr[8 + bit]
        for i in range(count):
            costs[i] += max(-llr if np.int32(trust.address[i] & mask) else llr, f32(0))
    for i in range(count):
        if costs[i] < costs[place]:
            place = i
    return place


@kernel
def pin_header(state: Record, burst: Record, place: int) -> float:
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
    cost = surprise(burst, signs, 0, HEADER) + f32(state.search.target_cost[place])
    return HEADER * math.log(2) - cost


@kernel
def familiar_risk(trust: Record, burst: Record, place: int, me: int) -> float:
    kind = continuity.kind_of(me)
    clean = 1 if burst.coherent and burst.disturbance < CLEAN_DISTURBANCE else 0
    if kind in (continuity.EVEN_POSITION, continuity.ODD_POSITION):
        on_course = trusted.keeps_course(trust, place, me, burst.start_us)
        return MOVING_RISK[clean] if on_course else NEARBY_RISK[clean]
    return MOVING_RISK[clean] if kind == continuity.VELOCITY else STEADY_RISK[clean]


@kernel
def has_familiar_rival(state: Record, burst: Record, place: int, cost: float) -> bool:
    """Whether a close runner-up follows on too, such as a position just beside this one."""
    search, me = state.search, read_field(state.search.best, HEADER, 56)
    for listed in range(SHORTLIST):
        if search.listed_cost[listed] < cost - math.log(RIVAL_RISK):
            build_trial(search, listed)
            rival = read_field(search.trial, HEADER, 56)
            if rival != me and trusted.is_familiar(state.trust, place, rival, burst.start_us):
                return True
    return False


@kernel
def from_trusted_sender(state: Record, burst: Record) -> bool:
    """A squitter or all-call reply: pin its header, and let the parity speak for the rest."""
    search, place = state.search, likeliest_sender(state, burst)
    header_evidence = pin_header(state, burst, place)
    if header_evidence < LEAST_HEADER_EVIDENCE:
        return False
    targets, present = 1, syndrome(search.signs, burst.bits)
    search.target_cost[0] = 0
    if burst.bits == SHORT:
        targets = trusted.INTERROGATORS
        trusted.code_costs(state.trust, search.target_cost)
    for code in range(targets):
        search.gap[code] = present ^ code
    _, cost, lead = decode(search, burst, HEADER, targets, 26.0)
    misfit = MISFIT + burst.disturbance if burst.coherent else MAGNITUDE_MISFIT
    misfit += math.exp(min(SURE_HEADER_EVIDENCE - header_evidence, 0))
    if burst.bits == SHORT:
        return risk(cost, lead, misfit) < ALL_CALL_RISK
    if risk(cost, lead, misfit) < SQUITTER_RISK:
        return True
    me = read_field(search.best, HEADER, 56)
    return (
        risk(cost, lead, misfit) < familiar_risk(state.trust, burst, place, me)
        and trusted.is_familiar(state.trust, place, me, burst.start_us)
        and not has_familiar_rival(state, burst, place, cost)
    )


@kernel
def from_stranger(state: Record, burst: Record) -> bool:
    """An extended squitter with only its parity to speak for it."""
    search = state.search
    start_from_hard_bits(state)
    write_field(search.signs, 0, 5, 18 if burst.llr[3] > burst.llr[4] else 17)
    format_cost = max(surprise(burst, search.signs, 0, 5) - 5 * math.log(2), 0)
    if format_cost > PARITY_NATS + math.log(STRANGER_RISK):
        return False
    search.gap[0], search.target_cost[0] = syndrome(search.signs, LONG), 0
    _, cost, lead = decode(search, burst, 5, 1, 12.0)
    return risk(cost + format_cost, lead, 1.0) < STRANGER_RISK


@kernel
def overlaid(state: Record, burst: Record) -> bool:
    """A reply whose syndrome is its sender's address, which must be a trusted one."""
    trust, search = state.trust, state.search
    start_from_hard_bits(state)
    trusted.sender_costs(trust, burst, search.target_cost)
    present = syndrome(state.hard, burst.bits)
    for i in range(trust.count):
        search.gap[i] = present ^ trust.address[i]
    _, cost, lead = decode(search, burst, 0, trust.count, 0.0)
    formats = (16, 20, 21) if burst.bits == LONG else (0, 4, 5)
    return read_field(search.best, 0, 5) in formats and risk(cost, lead, 1.0) < OVERLAID_RISK


@kernel
def accept(state: Record, burst: Record) -> bool:
    """Try each reading of the burst, cheapest first. The frame is left in search.best."""
    harden(burst, state.hard)
    df, long, anyone = read_field(state.hard, 0, 5), burst.bits == LONG, state.trust.count > 0
    self_checking = df in (17, 18) if long else df == 11
    if self_checking and burst.doubt < CLEAN_DOUBT and syndrome(state.hard, burst.bits) == 0:
        start_from_hard_bits(state)
        return True
    if anyone and from_trusted_sender(state, burst):
        return True
    if long and burst.doubt < 2 * CLEAN_DOUBT and from_stranger(state, burst):
        return True
    return anyone and burst.doubt < OVERLAID_DOUBT and overlaid(state, burst)
