"""The addresses known to be on the air, and what they make likely.

An address is trusted from a squitter that checked with no bit repaired, or from two repaired ones
that agree on it; after the first of those it is a candidate. It stays while frames that carry it
openly keep coming, and for a minute after.

Every prior here is mixed with a flat one. So however long the receiver has run, nothing that it
has learnt can make a clean frame cost more than a fixed amount.
"""

from typing import Annotated, Protocol

import numpy as np

from demod.common.burst import Burst
from demod.common.grid import LONG
from demod.common.records import I64, Doubles, Floats, Ints
from demod.common.vecmath import logarithm, total
from demod.jit import f32, kernel
from demod.judge.continuity import KINDS, follows_on, is_on_course, kind_of
from demod.judge.osd import MOST_TARGETS

MOST_TRUSTED = MOST_TARGETS  # when full, the address heard longest ago makes room
TRUST_US, CANDIDATE_US = 60e6, 10e6
INTERROGATORS = 80  # the codes that may be overlaid on an all-call reply
ALL_CODE_MEMORY, OWN_CODE_MEMORY = 2000, 50  # replies over which each code's share is judged
NO_CARRIER = np.float32(9)  # far from every real offset

FIRST_SPREAD_MHZ = 0.003  # a real carrier repeats to about 1.5 kHz
LEAST_SPREAD_MHZ = 0.002
CLUSTER_MHZ = 0.02  # about how widely all carriers lie
STRAY_CARRIER = 0.03  # the odds of a carrier that was mismeasured
LEVEL_SHARPNESS = 2.0  # a frame's level is within a few dB of its sender's last
FLAT_SENDER = 0.15  # the flat prior's share
NEWCOMER_ODDS = 0.3  # that none of the trusted sent it
BORROWED_REPLIES = 4.0  # everyone's shares count as this many replies of its own
FLAT_CODE = 0.12


class Trust(Protocol):
    heard_us: Annotated[Doubles, "f8", MOST_TRUSTED]
    last_me: Annotated[Ints, "i8", (MOST_TRUSTED, 2 * KINDS)]  # two of each kind, latest first
    last_me_us: Annotated[Doubles, "f8", (MOST_TRUSTED, 2 * KINDS)]
    address: Annotated[Ints, "i4", MOST_TRUSTED]
    capability: Annotated[Ints, "i4", MOST_TRUSTED]
    is_candidate: Annotated[Ints, "i4", MOST_TRUSTED]
    carrier_mhz: Annotated[Floats, "f4", MOST_TRUSTED]
    carrier_spread: Annotated[Floats, "f4", MOST_TRUSTED]
    amplitude: Annotated[Floats, "f4", MOST_TRUSTED]
    own_codes: Annotated[Floats, "f4", (MOST_TRUSTED, INTERROGATORS)]
    all_codes: Annotated[Floats, "f4", INTERROGATORS]
    count: I64


@kernel
def find(trust: Trust, address: int) -> int:
    """The address's place in the table, or -1."""
    place = np.int32(-1)
    for i in range(trust.count):
        place = max(place, np.int32(i) if trust.address[i] == address else np.int32(-1))
    return int(place)


@kernel
def remove(trust: Trust, place: int) -> None:
    trust.count -= 1
    last = trust.count
    trust.address[place], trust.heard_us[place] = trust.address[last], trust.heard_us[last]
    trust.capability[place] = trust.capability[last]
    trust.is_candidate[place] = trust.is_candidate[last]
    trust.carrier_mhz[place] = trust.carrier_mhz[last]
    trust.carrier_spread[place] = trust.carrier_spread[last]
    trust.amplitude[place] = trust.amplitude[last]
    for i in range(2 * KINDS):
        trust.last_me[place, i] = trust.last_me[last, i]
        trust.last_me_us[place, i] = trust.last_me_us[last, i]
    for code in range(INTERROGATORS):
        trust.own_codes[place, code] = trust.own_codes[last, code]


@kernel
def expire(trust: Trust, now_us: float) -> None:
    for place in range(trust.count - 1, -1, -1):
        if now_us - trust.heard_us[place] > (
            CANDIDATE_US if trust.is_candidate[place] else TRUST_US
        ):
            remove(trust, place)


@kernel
def admit(trust: Trust, address: int, burst: Burst) -> int:
    """As a candidate."""
    if trust.count == MOST_TRUSTED:
        oldest = 0
        for place in range(MOST_TRUSTED):
            if trust.heard_us[place] < trust.heard_us[oldest]:
                oldest = place
        remove(trust, oldest)
    place = trust.count
    trust.count += 1
    trust.address[place], trust.is_candidate[place] = address, 1
    trust.carrier_mhz[place], trust.amplitude[place] = NO_CARRIER, burst.amplitude
    trust.carrier_spread[place] = f32(FIRST_SPREAD_MHZ)
    for i in range(2 * KINDS):
        trust.last_me[place, i], trust.last_me_us[place, i] = -1, -TRUST_US
    for code in range(INTERROGATORS):
        trust.own_codes[place, code] = 0
    return place


@kernel
def refresh(trust: Trust, place: int, capability: int, burst: Burst) -> None:
    trust.heard_us[place], trust.capability[place] = burst.start_us, capability
    trust.amplitude[place] += f32(0.2) * (burst.amplitude - trust.amplitude[place])
    if burst.coherent:
        moved, spread = burst.carrier_mhz - trust.carrier_mhz[place], trust.carrier_spread[place]
        trust.carrier_mhz[place] += moved if abs(moved) > 1 else f32(0.3) * moved
        if abs(moved) < 1:
            spread += f32(0.15) * (min(f32(1.4) * abs(moved), f32(4) * spread) - spread)
            trust.carrier_spread[place] = max(spread, f32(LEAST_SPREAD_MHZ))


@kernel
def remember(trust: Trust, place: int, me: int, now_us: float) -> None:
    mes, times, last = trust.last_me[place], trust.last_me_us[place], 2 * kind_of(me)
    if now_us - times[last] > LONG:
        mes[last + 1], times[last + 1] = mes[last], times[last]
    mes[last], times[last] = me, now_us


@kernel
def last_of_kind(trust: Trust, place: int, me: int, now_us: float) -> int:
    """One transmission can be read twice with the same errors, and must not vouch for itself."""
    last = 2 * kind_of(me)
    return last + int(now_us - trust.last_me_us[place, last] <= LONG)


@kernel
def is_familiar(trust: Trust, place: int, me: int, now_us: float) -> bool:
    last = last_of_kind(trust, place, me, now_us)
    return follows_on(me, trust.last_me[place, last], now_us - trust.last_me_us[place, last])


@kernel
def keeps_course(trust: Trust, place: int, position: int, now_us: float) -> bool:
    mes, times, last = trust.last_me[place], trust.last_me_us[place], 2 * kind_of(position)
    ahead = (now_us - times[last]) / max(times[last] - times[last + 1], 1.0)
    has_two = mes[last + 1] >= 0 and last == last_of_kind(trust, place, position, now_us)
    return bool(has_two and is_on_course(position, mes[last], mes[last + 1], ahead))


@kernel
def sender_costs(trust: Trust, burst: Burst, costs: Floats) -> None:
    """-ln P(each aircraft sent this burst), going by its carrier and its level.

    Carriers cluster, so the odds are shared out among all that fit.
    """
    count, odds, steady = trust.count, f32(0), f32(burst.coherent != 0)
    for i in range(count):
        spread = trust.carrier_spread[i]
        off = (trust.carrier_mhz[i] - burst.carrier_mhz) / spread
        ratio = burst.amplitude / trust.amplitude[i]
        by_carrier = f32(CLUSTER_MHZ) / spread / (f32(1) + f32(0.2) * off * off) ** 3 + f32(
            STRAY_CARRIER
        )
        by_level = f32(1) / (f32(1) + f32(LEVEL_SHARPNESS) * (ratio + f32(1) / ratio - f32(2))) ** 2
        costs[i] = (steady * by_carrier + f32(1) - steady) * by_level + f32(1e-6)
        odds += costs[i]
    flat = f32(FLAT_SENDER)
    share = (f32(1) - flat) / (odds + f32(NEWCOMER_ODDS))
    for i in range(count):
        costs[i] = -logarithm(share * costs[i] + flat / f32(count))


@kernel
def count_code(trust: Trust, place: int, code: int) -> None:
    for i in range(INTERROGATORS):
        trust.all_codes[i] *= f32(1 - 1 / ALL_CODE_MEMORY)
        trust.own_codes[place, i] *= f32(1 - 1 / OWN_CODE_MEMORY)
    trust.all_codes[code] += 1
    trust.own_codes[place, code] += 1


@kernel
def code_costs(trust: Trust, place: int, costs: Floats) -> None:
    """-ln P(each interrogator's code), from this aircraft's replies and from everyone's."""
    own, everyone = trust.own_codes[place], trust.all_codes
    borrowed = f32(BORROWED_REPLIES)
    own_share, flat = f32(1) / (total(own) + borrowed), f32(FLAT_CODE)
    everyone_share = borrowed / (total(everyone) + f32(1))
    for i in range(INTERROGATORS):
        learnt = own_share * (own[i] + everyone_share * (everyone[i] + f32(i == 0)))
        costs[i] = -logarithm((f32(1) - flat) * learnt + flat * f32(1 / INTERROGATORS))
