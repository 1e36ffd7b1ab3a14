"""Work through a chunk: find triggers, read them, subtract what was read, and look again.

    plain     each strong preamble is read from the untouched magnitudes, as any receiver would,
              unless a reading along its carrier has already proved itself
    clever    all else: carriers, weak triggers, subtraction. These only add bursts

So nothing that the clever readings do can cost a frame that the plain one gives.

A doubtful burst is subtracted at its expected value, and held. When something has been taken from
under it, it is put back and read again. Two frames of equal strength free each other in turns.
"""

import numpy as np

from demod.common.burst import Burst
from demod.common.grid import (
    BLOCK,
    DATA,
    GRID,
    GROUP_US,
    LONG,
    ORIGIN,
    OWN_US,
    POINTS,
    PREAMBLE_US,
    WINDOW,
)
from demod.common.records import Floats, Ints, Records
from demod.jit import entry_point, f32, kernel
from demod.listen.cancel import rebuild
from demod.listen.changes import (
    SETTLED,
    UNSURE,
    WORTH_RETRYING,
    begin_chunk,
    claim,
    disturb,
    mark,
)
from demod.listen.detect import find_endings, find_preambles, preamble_strength, sustained_level
from demod.listen.frontend import load, measure
from demod.listen.mode_ac import remove_replies
from demod.listen.reading import (
    NO_CARRIER,
    along_carrier,
    from_magnitudes,
    has_a_format,
    is_proven,
    is_within_doubt,
    squitter_begins_at,
)
from demod.listen.workspace import MOST_ATTEMPTS, MOST_HELD, Chunk, FrontEnd, Reply, Work

# A trigger's least level over the noise, and its preamble's least strength over that level.
PLAIN_LEVEL, PLAIN_CONTRAST = 2.7, 0.7  # frames from about 11 dB

CLAIM_MARGIN = 1.05  # a trigger inside another burst must be this much stronger than it
SAME_START_US = 0.3
SHARED_US = 2  # neighbouring chunks may time one frame a little differently, so both report it
NOT_HELD = -1

CLEAR_PREAMBLE = 1.2  # its strength over the level
# Parity mends next to no burst past these: short and long from magnitudes, then along a carrier.
HOPELESS_DOUBT = np.array([[12, 18], [9, 22]], np.float32)
SURE_DOUBT = 0.5
STRONG_LEVEL = 2.7  # over the noise: a burst that is worth subtracting
FAIR_PREAMBLE = 0.64
HINDERED = 0.05  # the disturbance from which a weaker burst is worth subtracting too
HINDERED_LEVEL = 1.5
PROGRESS = 1.0  # less doubt by this much makes its neighbours worth another look
SURE_RESIDUE = 0.025  # the share of a burst that may outlast its subtraction
UNSURE_RESIDUE = 0.1
COHERENT_ENOUGH = 0.774  # magnitudes cannot better a carrier this steady
MAGNITUDE_LEVEL = 1.55  # over the noise: magnitudes tell nothing below it
DEEP_CONTRAST = 0.44
FAINT_LEVEL, FAINT_CONTRAST = 1.5, 0.52  # below this level, a weaker preamble is only noise
DEEP_LEVEL = 1.25  # frames from about 4 dB
PLAINLY_SURE = 2.0  # a plain reading with less doubt needs no other at fast effort
TURNS = 3  # of the search by preambles; one more is by endings
REPLY_TURNS = 2  # the first of them, in which Mode A/C replies are looked for too


@kernel
def keep(chunk: Chunk, bursts: Records[Burst], new: int) -> None:
    """Keep bursts[new]. Of two readings along one carrier, the surer stays."""
    burst = bursts[new]
    if burst.doubt > HOPELESS_DOUBT[int(burst.coherent), int(burst.bits == LONG)]:
        return
    for i in range(chunk.bursts if burst.coherent else 0):
        other = bursts[i]
        if (
            abs(other.start_us - burst.start_us) < SAME_START_US
            and other.coherent
            and other.bits == burst.bits
        ):
            if burst.doubt < other.doubt:
                bursts[i] = burst
            return
    bursts[chunk.bursts] = burst
    chunk.bursts += 1


@kernel
def add_to_chunk(chunk: Chunk, at: int, bits: int, re: Floats, im: Floats, sign: float) -> None:
    first, length = at - ORIGIN, ORIGIN + DATA + GRID * (bits + 2)
    chunk_re, chunk_im = chunk.re[first:], chunk.im[first:]
    for j in range(length):
        chunk_re[j] += sign * re[j]
        chunk_im[j] += sign * im[j]
    measure(chunk, first, first + length)


@kernel
def hold(chunk: Chunk, place: int, at: int, strength: float, work: Work, burst: Burst) -> None:
    chunk.held = max(chunk.held, place + 1)
    chunk.held_at[place], chunk.held_bits[place] = at, burst.bits
    chunk.held_doubt[place], chunk.held_strength[place] = burst.doubt, strength
    chunk.held_stale[place] = 0
    for j in range(WINDOW):
        chunk.held_re[place, j], chunk.held_im[place, j] = work.model_re[j], work.model_im[j]


@kernel
def attempt(
    front: FrontEnd,
    chunk: Chunk,
    at: int,
    strength: float,
    held: int,
    works: Records[Work],
    bursts: Records[Burst],
) -> int:
    """The clever readings of one trigger. Returns the length of the frame if one is proven."""
    chunk.attempts += 1
    level, free = sustained_level(chunk.level, at // BLOCK, 3), int(chunk.bursts)
    mark(chunk, at, UNSURE)
    best, steadiness = along_carrier(front, chunk, at, level, works, bursts[free:])
    if best != NO_CARRIER:
        work, burst = works[best], bursts[free + best]
        bits, proven = burst.bits, is_proven(work, burst)
        sure = proven or (
            burst.doubt < f32(SURE_DOUBT)
            and (has_a_format(work, burst) or strength > f32(CLEAR_PREAMBLE) * level)
        )
        strong = level > f32(STRONG_LEVEL) * chunk.noise
        starts_here = strength > f32(FAIR_PREAMBLE) * level or held != NOT_HELD
        hindered = burst.disturbance > f32(HINDERED) and level > f32(HINDERED_LEVEL) * chunk.noise
        has_room = chunk.turn < TURNS and (sure or held != NOT_HELD or chunk.held < MOST_HELD)
        if (
            (proven and strong)
            or held != NOT_HELD
            or (starts_here and has_room and (strong or (hindered and not sure)))
        ):
            rebuild(burst, work)
            add_to_chunk(chunk, at, bits, work.model_re, work.model_im, f32(-1))
            if held == NOT_HELD or burst.doubt < chunk.held_doubt[held] - f32(PROGRESS):
                disturb(chunk, at - ORIGIN, at + DATA + GRID * bits, burst.amplitude)
            claim(
                chunk.residue,
                at,
                bits,
                (f32(SURE_RESIDUE) if sure else f32(UNSURE_RESIDUE)) * burst.amplitude,
            )
            if not sure:
                hold(chunk, chunk.held if held == NOT_HELD else held, at, strength, work, burst)
            elif held != NOT_HELD:
                chunk.held_bits[held] = -POINTS  # it overlaps nothing any more
            mark(chunk, at, SETTLED)
            keep(chunk, bursts, free + best)
            return bits if proven else 0
        claim(chunk.claim, at, bits, strength)
        keep(chunk, bursts, free + best)
        if sure:
            mark(chunk, at, SETTLED)
        if sure or steadiness > f32(COHERENT_ENOUGH):
            return bits if proven else 0
    if held != NOT_HELD:
        chunk.held_bits[held] = -POINTS
    if level < f32(MAGNITUDE_LEVEL) * chunk.noise:
        return 0
    burst = bursts[chunk.bursts]
    from_magnitudes(front, chunk.magnitude, at, level, chunk.noise, works[0], burst)
    claim(chunk.claim, at, burst.bits, strength)
    keep(chunk, bursts, int(chunk.bursts))
    return burst.bits if is_proven(works[0], burst) else 0


@kernel
def is_plain(chunk: Chunk, trigger: int) -> bool:
    """Whether a plain receiver would read this trigger of the first turn."""
    at, level = chunk.trigger_at[trigger], chunk.trigger_level[trigger]
    least = max(PLAIN_CONTRAST * level, CLAIM_MARGIN * chunk.plain_claim[at // GRID])
    return bool(level >= PLAIN_LEVEL * chunk.noise and chunk.trigger_strength[trigger] > least)


@kernel
def try_triggers(
    front: FrontEnd,
    chunk: Chunk,
    triggers: int,
    deep: bool,
    by_end: bool,
    works: Records[Work],
    bursts: Records[Burst],
) -> None:
    plain_readings, untouched = 0, chunk.untouched if deep else chunk.magnitude
    for trigger in range(triggers):
        at, proven_bits = int(chunk.trigger_at[trigger]), 0
        if deep and chunk.attempts < MOST_ATTEMPTS and chunk.tried[at] % 2 == 0:
            # Measured afresh: a burst subtracted since may have been all that there was.
            level = sustained_level(chunk.level, at // BLOCK, 3)
            strength = preamble_strength(chunk, at, level)
            claimed = f32(0) if chunk.tried[at] == WORTH_RETRYING else chunk.claim[at // GRID]
            contrast = FAINT_CONTRAST if level < f32(FAINT_LEVEL) * chunk.noise else DEEP_CONTRAST
            least = max(f32(contrast) * level, CLAIM_MARGIN * claimed, chunk.residue[at // GRID])
            if level >= f32(DEEP_LEVEL) * chunk.noise and (by_end or strength > least):
                proven_bits = attempt(front, chunk, at, strength, NOT_HELD, works, bursts)
                late = squitter_begins_at(works[0]) if by_end and not proven_bits else 0
                if late and chunk.attempts < MOST_ATTEMPTS:
                    attempt(front, chunk, at + GRID * late, strength, NOT_HELD, works, bursts)
        if chunk.turn == 0 and is_plain(chunk, trigger) and plain_readings < MOST_ATTEMPTS:
            bits, burst, level = proven_bits, bursts[chunk.bursts], chunk.trigger_level[trigger]
            if not proven_bits:
                from_magnitudes(front, untouched, at, level, chunk.noise, works[0], burst)
                bits, plain_readings = burst.bits, plain_readings + 1
                sure = is_within_doubt(works[0], burst, PLAINLY_SURE)
                keep(chunk, bursts, int(chunk.bursts))
                free = int(chunk.bursts)
                if not (deep or sure):
                    best, _ = along_carrier(front, chunk, at, level, works, bursts[free:])
                    if best != NO_CARRIER:
                        keep(chunk, bursts, free + best)
            claim(chunk.plain_claim, at, bits, chunk.trigger_strength[trigger])


@kernel
def read_held_again(
    front: FrontEnd, chunk: Chunk, works: Records[Work], bursts: Records[Burst]
) -> None:
    for held in range(chunk.held):
        if chunk.held_stale[held] and chunk.attempts < MOST_ATTEMPTS:
            at, bits = int(chunk.held_at[held]), int(chunk.held_bits[held])
            add_to_chunk(chunk, at, bits, chunk.held_re[held], chunk.held_im[held], f32(1))
            attempt(front, chunk, at, chunk.held_strength[held], held, works, bursts)
            chunk.held_stale[held] = 0


@kernel
def put_back_held(chunk: Chunk) -> None:
    """A burst that is still doubtful may be the middle of a frame whose head is lost."""
    for held in range(chunk.held):
        at, bits = chunk.held_at[held], chunk.held_bits[held]
        if bits > 0:
            add_to_chunk(chunk, at, bits, chunk.held_re[held], chunk.held_im[held], f32(1))
            for us in range(at // GRID - PREAMBLE_US, at // GRID + PREAMBLE_US + bits):
                chunk.residue[us] = 0
    chunk.held = 0


@kernel
def search(
    front: FrontEnd,
    chunk: Chunk,
    deep: bool,
    mode_ac: bool,
    works: Records[Work],
    bursts: Records[Burst],
    replies: Records[Reply],
) -> None:
    begin_chunk(chunk)
    for i in range(POINTS if deep else 0):
        chunk.untouched[i] = chunk.magnitude[i]
    least_level = f32(DEEP_LEVEL) if deep else f32(PLAIN_LEVEL)
    contrast, turns = f32(DEEP_CONTRAST) if deep else PLAIN_CONTRAST, TURNS
    for turn in range(turns + 1 if deep else 1):
        chunk.turn, by_end = turn, turn == turns
        if by_end:
            put_back_held(chunk)
        triggers = (
            find_endings(chunk, least_level)
            if by_end
            else find_preambles(chunk, least_level, contrast)
        )
        try_triggers(front, chunk, triggers, deep, by_end, works, bursts)
        if (deep or mode_ac) and turn < REPLY_TURNS:
            remove_replies(front, chunk, works[0], replies)
        read_held_again(front, chunk, works, bursts)


@entry_point
def listen(
    front: Records[FrontEnd],
    cu8: Ints,
    cf32: Floats,
    deep: bool,
    mode_ac: bool,
    chunks: Records[Chunk],
    works: Records[Work],
    bursts: Records[Burst],
    replies: Records[Reply],
    noise: Floats,
) -> tuple[int, int]:
    """Work through len(noise) chunks. Returns the numbers of bursts and of Mode A/C replies.

    Their times count from the first chunk's own part.
    """
    count = reply_count = 0
    chunk, step = chunks[0], 2 * front[0].per_group * round(OWN_US / GROUP_US)
    for index in range(len(noise)):
        load(front[0], cu8[index * step :], cf32[index * step :], chunk)
        noise[index] = chunk.noise
        search(front[0], chunk, deep, mode_ac, works, bursts[count:], replies[reply_count:])
        for i in range(count, count + chunk.bursts):
            if -SHARED_US <= bursts[i].start_us < OWN_US:
                bursts[i].start_us += index * OWN_US
                bursts[count] = bursts[i]
                count += 1
        for i in range(reply_count, reply_count + chunk.replies * mode_ac):
            if 0 <= replies[i].start_us < OWN_US:
                replies[i].start_us += index * OWN_US
                replies[reply_count] = replies[i]
                reply_count += 1
    return count, reply_count
