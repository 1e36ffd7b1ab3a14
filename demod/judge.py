"""The second half of the demodulator: bursts in, frames out. It runs in time order.

All of the demodulator's memory is here, and it depends on the bursts alone.
"""

import numpy as np

from demod import trust as trusted
from demod.accept import HEADER, accept
from demod.crc import read_field, syndrome
from demod.jit import Ints, Record, Records, entry_point, kernel
from demod.layout import SLOTS
from demod.osd import SEARCH
from demod.trust import TRUST

RECENT = 8
SAME_FRAME_US = 8  # one aircraft cannot start two frames this close together
EXPIRY_STEP_US = 1e5

JUDGE = np.dtype(
    [
        ("trust", TRUST),
        ("search", SEARCH),
        ("hard", "f4", SLOTS + 16),
        ("recent_us", "f8", RECENT),
        ("recent_address", "i4", RECENT),
        ("accepted", "i8"),
        ("expired_us", "f8"),
    ],
    align=True,
)


@kernel
def is_new(state: Record, start_us: float, address: int) -> bool:
    """One frame can come as several bursts. True for the first of them."""
    for i in range(min(state.accepted, RECENT)):
        at_once = abs(state.recent_us[i] - start_us) < SAME_FRAME_US
        if at_once and state.recent_address[i] == address:
            return False
    state.recent_us[state.accepted % RECENT] = start_us
    state.recent_address[state.accepted % RECENT] = address
    state.accepted += 1
    return True


@kernel
def write_frame(state: Record, burst: Record, frame: Record) -> None:
    best, corrected = state.search.best, 0
    for i in range(burst.bits):
        corrected += best[i + 1] != state.hard[i + 1]
    for byte in range(burst.bits // 8):
        frame.data[byte] = read_field(best, 8 * byte, 8)
    frame.start_us, frame.amplitude = burst.start_us, burst.amplitude
    frame.bits, frame.corrected = burst.bits, corrected


@kernel
def learn(state: Record, burst: Record, df: int, address: int, flawless: bool) -> None:
    trust, best = state.trust, state.search.best
    capability = read_field(best, 5, 3)
    from_transponder = df in (11, 17) or (df == 18 and capability == 0)
    if from_transponder:
        place = trusted.find(trust, address)
        if place < 0 and flawless and address != 0:
            place = trusted.admit(trust, address)
        if place >= 0:
            trusted.refresh(trust, place, capability, burst)
        if place >= 0 and df != 11:
            trusted.remember(trust, place, read_field(best, HEADER, 56), burst.start_us)


@entry_point
def judge(states: Records, bursts: Records, order: Ints, frames: Records) -> int:
    """Turn the bursts, taken in this order, into frames. Returns how many."""
    state, count = states[0], 0
    for index in order:
        burst, best = bursts[index], state.search.best
        if abs(burst.start_us - state.expired_us) > EXPIRY_STEP_US:
            trusted.expire(state.trust, burst.start_us)
            state.expired_us = burst.start_us
        if not accept(state, burst):
            continue
        df, overlay = read_field(best, 0, 5), syndrome(best, burst.bits)
        address = read_field(best, 8, 24) if df in (11, 17, 18) else overlay
        if is_new(state, burst.start_us, address):
            write_frame(state, burst, frames[count])
            learn(state, burst, df, address, frames[count].corrected == 0 and overlay == 0)
            if df == 11:
                trusted.count_code(state.trust, overlay)
            count += 1
    return count
