"""The addresses known to be on the air, and what they make likely.

Only a squitter that checked with no bit repaired puts an address here. It stays while frames
that carry it openly keep coming, and for a minute after.
"""

import math

import numpy as np

from demod.continuity import KINDS, follows_on, is_on_course, kind_of
from demod.jit import Floats, Record, f32, kernel
from demod.osd import MOST_TARGETS

MOST_TRUSTED = MOST_TARGETS  # when full, the address heard longest ago makes room
TRUST_US = 60e6
INTERROGATORS = 80  # the codes that may be overlaid on an all-call reply
CODE_MEMORY = 2000  # all-call replies over which the share of each code is judged

# A transponder is taken to keep its frequency from one frame to the next within a few kHz,
# while transponders differ by about 100. STRAY is the weight left to one that has moved.
CARRIER_SPREAD_MHZ, STRAY = 0.004, 0.003
NO_CARRIER = np.float32(9)  # far from every real offset

TRUST = np.dtype(
    [
        ("heard_us", "f8", MOST_TRUSTED),
        ("last_me", "i8", (MOST_TRUSTED, KINDS, 2)),  # the last two of each kind, latest first
        ("last_me_us", "f8", (MOST_TRUSTED, KINDS, 2)),
        ("address", "i4", MOST_TRUSTED),
        ("capability", "i4", MOST_TRUSTED),
        ("carrier_mhz", "f4", MOST_TRUSTED),
        ("code_count", "f4", INTERROGATORS),
        ("count", "i8"),
    ],
    align=True,
)


@kernel
def find(trust: Record, address: int) -> int:
    """The address's place in the table, or -1."""
    place = np.int32(-1)
    for i in range(trust.count):
        place = max(place, np.int32(i) if trust.address[i] == address else np.int32(-1))
    return int(place)


@kernel
def remove(trust: Record, place: int) -> None:
    trust.count -= 1
    last = trust.count
    trust.address[place], trust.heard_us[place] = trust.address[last], trust.heard_us[last]
    trust.capability[place] = trust.capability[last]
    trust.carrier_mhz[place] = trust.carrier_mhz[last]
    for kind in range(KINDS):
        for back in range(2):
            trust.last_me[place, kind, back] = trust.last_me[last, kind, back]
            trust.last_me_us[place, kind, back] = trust.last_me_us[last, kind, back]


@kernel
def expire(trust: Record, now_us: float) -> None:
    for place in range(trust.count - 1, -1, -1):
        if trust.heard_us[place] < now_us - TRUST_US:
            remove(trust, place)


@kernel
def admit(trust: Record, address: int) -> int:
    if trust.count == MOST_TRUSTED:
        oldest = 0
        for place in range(MOST_TRUSTED):
            if trust.heard_us[place] < trust.heard_us[oldest]:
                oldest = place
        remove(trust, oldest)
    trust.address[trust.count] = address
    trust.last_me[trust.count] = -1
    trust.count += 1
    return int(trust.count - 1)


@kernel
def refresh(trust: Record, place: int, capability: int, burst: Record) -> None:
    trust.heard_us[place], trust.capability[place] = burst.start_us, capability
    trust.carrier_mhz[place] = burst.carrier_mhz if burst.coherent else NO_CARRIER


@kernel
def remember(trust: Record, place: int, me: int, now_us: float) -> None:
    mes, times = trust.last_me[place, kind_of(me)], trust.last_me_us[place, kind_of(me)]
    mes[0], mes[1], times[0], times[1] = me, mes[0], now_us, times[0]


@kernel
def is_familiar(trust: Record, place: int, me: int, now_us: float) -> bool:
    kind = kind_of(me)
    return follows_on(me, trust.last_me[place, kind, 0], now_us - trust.last_me_us[place, kind, 0])


@kernel
def keeps_course(trust: Record, place: int, position: int, now_us: float) -> bool:
    mes, times = trust.last_me[place, kind_of(position)], trust.last_me_us[place, kind_of(position)]
    ahead = (now_us - times[0]) / max(times[0] - times[1], 1.0)
    return bool(mes[1] >= 0 and is_on_course(position, mes[0], mes[1], ahead))


@kernel
def sender_costs(trust: Record, burst: Record, costs: Floats) -> None:
    """-ln P(each trusted aircraft sent this burst), going by its carrier alone."""
    mhz = burst.carrier_mhz if burst.coherent else NO_CARRIER
    stray_cost, odds = f32(-math.log(STRAY)), f32(0.1)  # the 0.1 stands for a stranger
    for i in range(trust.count):
        distance = (trust.carrier_mhz[i] - mhz) * f32(1 / CARRIER_SPREAD_MHZ)
        costs[i] = min(f32(0.5) * distance * distance, stray_cost)
        odds += max(f32(1) - costs[i] * f32(0.25), f32(0)) ** 3 + f32(STRAY)  # above exp(-cost)
    scale = f32(math.log(odds))
    for i in range(trust.count):
        costs[i] += scale


@kernel
def count_code(trust: Record, code: int) -> None:
    for i in range(INTERROGATORS):
        trust.code_count[i] *= f32(1 - 1 / CODE_MEMORY)
    trust.code_count[code] += 1


@kernel
def code_costs(trust: Record, costs: Floats) -> None:
    """-ln P(each interrogator's code), from the replies heard lately. Zero is a squitter."""
    seen = f32(2)
    for i in range(INTERROGATORS):
        seen += trust.code_count[i]
    unseen_cost = math.log(seen * INTERROGATORS)
    for i in range(INTERROGATORS):
        count = trust.code_count[i] + (i == 0)
        costs[i] = math.log(seen / count) if count > 1 / INTERROGATORS else unseen_cost
