"""Give each burst its verdict, and learn from it."""

from demod.common.burst import Burst
from demod.common.crc import read_field, syndrome
from demod.common.grid import LONG
from demod.common.records import Ints, Records
from demod.jit import kernel
from demod.judge import trust as trusted
from demod.judge.accept import FRAME, REJECTED, accept
from demod.judge.neighbours import HEADER
from demod.judge.state import RECENT, Accepted, State

SAME_FRAME_US = 8  # one aircraft cannot start two frames this close together
SAME_START_US = 0.15  # two bursts this close are two readings of one frame
EXPIRY_STEP_US = 1e5


@kernel
def is_new(state: State, start_us: float, address: int) -> bool:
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
def write_frame(state: State, burst: Burst, frame: Accepted) -> None:
    best, corrected = state.search.best, 0
    for i in range(burst.bits):
        corrected += best[i + 1] != state.hard[i + 1]
    for byte in range(burst.bits // 8):
        frame.data[byte] = read_field(best, 8 * byte, 8)
    frame.start_us, frame.amplitude = burst.start_us, burst.amplitude
    frame.bits, frame.corrected = burst.bits, corrected


@kernel
def learn(state: State, burst: Burst, df: int, address: int, flawless: bool) -> int:
    """From a frame or hint that carries its address openly. Returns its sender's place, or -1."""
    trust, best = state.trust, state.search.best
    capability = read_field(best, 5, 3)
    if address == 0 or not (df in (11, 17) or (df == 18 and capability == 0)):
        return -1
    place = trusted.find(trust, address)
    agrees = place >= 0 and abs(burst.start_us - trust.heard_us[place]) > LONG + SAME_FRAME_US
    if place < 0:
        place = trusted.admit(trust, address, burst)
    if agrees or flawless:
        trust.is_candidate[place] = 0
    trusted.refresh(trust, place, capability, burst)
    if df != 11 and not trust.is_candidate[place]:
        trusted.remember(trust, place, read_field(best, HEADER, 56), burst.start_us)
    return place


@kernel
def judge(
    states: Records[State],
    bursts: Records[Burst],
    order: Ints,
    frames: Records[Accepted],
    counts: Ints,
) -> None:
    """Turn the bursts, taken in this order, into frames. `counts` gets how many."""
    state, count = states[0], 0
    for index in order:
        burst, best = bursts[index], state.search.best
        if abs(burst.start_us - state.expired_us) > EXPIRY_STEP_US:
            trusted.expire(state.trust, burst.start_us)
            state.expired_us = burst.start_us
        latest_us = state.recent_us[(state.accepted - 1) % RECENT]
        if state.accepted and abs(burst.start_us - latest_us) < SAME_START_US:
            continue
        verdict = accept(state, burst)
        if verdict == REJECTED:
            continue
        df, overlay = read_field(best, 0, 5), syndrome(best, burst.bits)
        address = read_field(best, 8, 24) if df in (11, 17, 18) else overlay
        is_frame = verdict == FRAME
        if is_frame and not is_new(state, burst.start_us, address):
            continue
        write_frame(state, burst, frames[count])
        place = learn(
            state, burst, df, address, is_frame and frames[count].corrected == overlay == 0
        )
        if df == 11 and is_frame and place >= 0:
            trusted.count_code(state.trust, place, overlay)
        count += is_frame
    counts[0] = count
