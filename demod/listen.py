"""The first half of the demodulator: samples in, soft bits out.

It remembers nothing from one chunk to the next, so chunks can go to any thread in any order.
Within a chunk the strongest trigger is read first. With deep effort each burst that was read
well is subtracted, and the search runs again on what is left.
"""

from demod.burst import along_carrier, from_magnitudes, read_bits
from demod.cancel import subtract
from demod.crc import syndrome
from demod.detect import find_endings, find_preambles, preamble_strength, sustained_level
from demod.frontend import load, measure
from demod.jit import Floats, Ints, Record, Records, entry_point, f32, kernel
from demod.layout import (
    BLOCK,
    DATA,
    GRID,
    GROUP_US,
    LONG,
    MOST_ATTEMPTS,
    ORIGIN,
    OWN_US,
    PREAMBLE_US,
)

# A trigger's least level over the noise, and its preamble's least strength over that level.
DEEP_LEVEL, DEEP_CONTRAST = 1.25, 0.48  # frames from about 4 dB
FAST_LEVEL, FAST_CONTRAST = 2.7, 0.7  # frames from about 11 dB
DEEP_ROUNDS = 2

CLAIM_MARGIN = 1.05  # a trigger inside another burst must be this much stronger than it
RESIDUE = 0.1  # of a subtracted burst's amplitude: anything weaker may be what is left of it
HOPELESS = 22.0  # a burst with more doubt than this cannot pass the judge
SURE_PER_BIT = 0.03  # a burst with less doubt is subtracted even if its parity cannot be checked,
CLEAR_PREAMBLE = 0.9  # provided that it surely starts here
WORTH_SUBTRACTING = 2.7  # times the noise: a weaker burst hides nothing that could be read
SURELY_STEADY = 0.65  # below this, magnitudes get a try as well
SHARED_US = 2  # neighbouring chunks may time one frame a little differently, so both report it


@kernel
def cancel_burst(chunk: Record, at: int, burst: Record, work: Record) -> None:
    """Subtract the burst, and let whatever it overlapped be tried again."""
    first, end = at - ORIGIN, at + DATA + GRID * (burst.bits + 2)
    subtract(chunk.re[first:], chunk.im[first:], burst, work)
    measure(chunk, first // BLOCK, end // BLOCK + 1)
    chunk.tried[max(first - GRID * LONG, 0) : end] = 0
    chunk.claim[first // GRID : end // GRID] = f32(RESIDUE) * burst.amplitude


@kernel
def claim(chunk: Record, at: int, bits: int, strength: float) -> None:
    """Data is full of half-preambles. Keep those inside this burst from being tried."""
    span = chunk.claim[at // GRID - PREAMBLE_US : at // GRID + PREAMBLE_US + bits]
    for i in range(len(span)):
        span[i] = max(span[i], strength)


@kernel
def attempt(
    front: Record,
    chunk: Record,
    at: int,
    strength: float,
    deep: bool,
    work: Record,
    bursts: Records,
) -> int:
    """Read one trigger into the next of `bursts`. Returns how many are worth judging, up to 2."""
    level, burst, count = sustained_level(chunk.level, at // BLOCK, 3), bursts[0], 0
    chunk.tried[at - 1 : at + 2] = 1
    if along_carrier(chunk, at, level, work, burst):
        read_bits(front, at, work, burst)
        count = 1 if burst.doubt < HOPELESS else 0
        checks = syndrome(work.scratch, burst.bits) == 0
        sure = burst.doubt < SURE_PER_BIT * burst.bits and strength > CLEAR_PREAMBLE * level
        if deep and (checks or sure) and level > WORTH_SUBTRACTING * chunk.noise:
            cancel_burst(chunk, at, burst, work)
            chunk.tried[at - 1 : at + 2] = 1
            return count
        claim(chunk, at, burst.bits, strength)
        if checks or burst.steadiness > SURELY_STEADY:
            return count
    burst = bursts[count]
    from_magnitudes(chunk, at, level, work, burst)
    read_bits(front, at, work, burst)
    claim(chunk, at, burst.bits, strength)
    return count + 1 if burst.doubt < HOPELESS else count


@kernel
def search(front: Record, chunk: Record, deep: bool, work: Record, bursts: Records) -> int:
    """Try the chunk's preambles, and with deep effort again, and then its endings."""
    chunk.tried[:], chunk.claim[:] = 0, 0
    least_level, contrast = (DEEP_LEVEL, DEEP_CONTRAST) if deep else (FAST_LEVEL, FAST_CONTRAST)
    count = attempts = 0
    for turn in range(DEEP_ROUNDS + 1 if deep else 1):
        by_end = turn == DEEP_ROUNDS
        triggers = (
            find_endings(chunk, least_level)
            if by_end
            else find_preambles(chunk, least_level, contrast)
        )
        for at in chunk.trigger_at[:triggers]:
            # Measured afresh: a burst subtracted since may have been all that there was.
            level = sustained_level(chunk.level, at // BLOCK, 3)
            strength = preamble_strength(chunk, at, level)
            if level < least_level * chunk.noise or attempts == MOST_ATTEMPTS:
                continue
            if by_end or strength > max(contrast * level, CLAIM_MARGIN * chunk.claim[at // GRID]):
                attempts += 1
                count += attempt(front, chunk, at, strength, deep, work, bursts[count:])
    return count


@entry_point
def listen(
    front: Records,
    cu8: Ints,
    cf32: Floats,
    deep: bool,
    chunk: Records,
    work: Records,
    bursts: Records,
    noise: Floats,
) -> int:
    """Work through len(noise) chunks. Burst times count from the first chunk's own part."""
    count, step = 0, 2 * front[0].per_group * round(OWN_US / GROUP_US)
    for index in range(len(noise)):
        load(front[0], cu8[index * step :], cf32[index * step :], chunk[0])
        noise[index] = chunk[0].noise
        found = search(front[0], chunk[0], deep, work[0], bursts[count:])
        for burst in bursts[count : count + found]:
            if -SHARED_US <= burst.start_us < OWN_US:
                burst.start_us += index * OWN_US
                bursts[count] = burst
                count += 1
    return count
