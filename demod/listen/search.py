"""Successive interference cancellation over one chunk: detect, demodulate, subtract, and repeat.

    us    0    1         3.5  4.5            8    9    10            64 or 120
          ██   ██        ██   ██             ██ · ·██ ·██   ...      |
          |------------ preamble ------------|----- 56 or 112 bits, by pulse position

A trigger is a place, in grid points, where a frame may begin. Its `level` is the mean magnitude
over its first bits, and its `strength` that of its four preamble pulses over the gaps between.

A trigger is read coherently, along its carrier, or from its magnitudes alone. A reading's `doubt`
is -ln of the probability of its likeliest bits. It is proven if it is sure and its CRC checks.

Each strong preamble is also read from the untouched magnitudes, as a plain receiver would, unless
a coherent reading of it is proven. So cancellation can only add frames.

A doubtful burst is subtracted at its expected value, and held. When something has been taken from
under it, it is put back and read again. So two frames of equal strength free each other.
"""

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
from demod.jit import f32, kernel
from demod.listen import thresholds as limit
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

SAME_START_US = 0.3
SHARED_US = 2  # neighbouring chunks may time one frame a little differently, so both report it
NOT_HELD = -1


@kernel
def keep(chunk: Chunk, bursts: Records[Burst], new: int) -> None:
    """Keep bursts[new]. Of two readings along one carrier, the surer stays."""
    burst = bursts[new]
    if burst.doubt > limit.HOPELESS_DOUBT[int(burst.coherent), int(burst.bits == LONG)]:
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
def is_sure(work: Work, burst: Burst, contrast: float) -> bool:
    """A reply has no CRC of its own, so clean bits and a known format or preamble must do."""
    looks_real = has_a_format(work, burst) or contrast > f32(limit.CLEAR_PREAMBLE)
    return is_proven(work, burst) or (burst.doubt < f32(limit.SURE_DOUBT) and looks_real)


@kernel
def is_worth_subtracting(chunk: Chunk, burst: Burst, level: float, sure: bool) -> bool:
    """A strong burst may hide others. A weaker one is taken out only to be read again later."""
    if chunk.pass_number >= limit.PASSES or not (sure or chunk.held < MOST_HELD):
        return False
    is_overlapped = burst.disturbance > f32(limit.HINDERED) and not sure
    return level > f32(limit.HINDERED_LEVEL if is_overlapped else limit.STRONG_LEVEL) * chunk.noise


@kernel
def subtract(
    chunk: Chunk, at: int, strength: float, held: int, work: Work, burst: Burst, sure: bool
) -> None:
    """And note what that makes worth another look."""
    rebuild(burst, work)
    add_to_chunk(chunk, at, burst.bits, work.model_re, work.model_im, f32(-1))
    if held == NOT_HELD or burst.doubt < chunk.held_doubt[held] - f32(limit.PROGRESS):
        disturb(chunk, at - ORIGIN, at + DATA + GRID * burst.bits, burst.amplitude)
    residue = f32(limit.SURE_RESIDUE) if sure else f32(limit.UNSURE_RESIDUE)
    claim(chunk.residue, at, burst.bits, residue * burst.amplitude)
    if sure:
        let_go(chunk, held)
    else:
        hold(chunk, chunk.held if held == NOT_HELD else held, at, strength, work, burst)


@kernel
def let_go(chunk: Chunk, held: int) -> None:
    if held != NOT_HELD:
        chunk.held_bits[held] = -POINTS  # it overlaps nothing any more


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
    """Read one trigger coherently, or failing that from its magnitudes.

    `held` is its place among the held bursts, if it is being read again. Returns the length of
    the frame if one is proven.
    """
    chunk.attempts += 1
    level, free = sustained_level(chunk.level, at // BLOCK, 3), int(chunk.bursts)
    mark(chunk, at, UNSURE)
    best, steadiness = along_carrier(front, chunk, at, level, works, bursts[free:])
    if best != NO_CARRIER:
        work, burst, contrast = works[best], bursts[free + best], strength / level
        sure, proven_bits = is_sure(work, burst, contrast), burst.bits * is_proven(work, burst)
        subtracts = (
            held != NOT_HELD
            or (proven_bits > 0 and level > f32(limit.STRONG_LEVEL) * chunk.noise)
            or (
                contrast > f32(limit.FAIR_PREAMBLE)
                and is_worth_subtracting(chunk, burst, level, sure)
            )
        )
        if subtracts:
            subtract(chunk, at, strength, held, work, burst, sure)
        else:
            claim(chunk.claim, at, burst.bits, strength)
        keep(chunk, bursts, free + best)
        if subtracts or sure:
            mark(chunk, at, SETTLED)
        if subtracts or sure or steadiness > f32(limit.COHERENT_ENOUGH):
            return proven_bits
    let_go(chunk, held)
    if level < f32(limit.MAGNITUDE_LEVEL) * chunk.noise:
        return 0
    burst = bursts[chunk.bursts]
    from_magnitudes(front, chunk.magnitude, at, level, chunk.noise, works[0], burst)
    claim(chunk.claim, at, burst.bits, strength)
    keep(chunk, bursts, int(chunk.bursts))
    return burst.bits if is_proven(works[0], burst) else 0


@kernel
def is_plain(chunk: Chunk, trigger: int) -> bool:
    """Whether a plain receiver would read this trigger of the first pass."""
    at, level = chunk.trigger_at[trigger], chunk.trigger_level[trigger]
    least = max(limit.PLAIN_CONTRAST * level, limit.CLAIM_MARGIN * chunk.plain_claim[at // GRID])
    return bool(
        level >= limit.PLAIN_LEVEL * chunk.noise and chunk.trigger_strength[trigger] > least
    )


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
            contrast = (
                limit.FAINT_CONTRAST
                if level < f32(limit.FAINT_LEVEL) * chunk.noise
                else limit.DEEP_CONTRAST
            )
            least = max(
                f32(contrast) * level, limit.CLAIM_MARGIN * claimed, chunk.residue[at // GRID]
            )
            if level >= f32(limit.DEEP_LEVEL) * chunk.noise and (by_end or strength > least):
                proven_bits = attempt(front, chunk, at, strength, NOT_HELD, works, bursts)
                late = squitter_begins_at(works[0]) if by_end and not proven_bits else 0
                if late and chunk.attempts < MOST_ATTEMPTS:
                    attempt(front, chunk, at + GRID * late, strength, NOT_HELD, works, bursts)
        if chunk.pass_number == 0 and is_plain(chunk, trigger) and plain_readings < MOST_ATTEMPTS:
            bits, burst, level = proven_bits, bursts[chunk.bursts], chunk.trigger_level[trigger]
            if not proven_bits:
                from_magnitudes(front, untouched, at, level, chunk.noise, works[0], burst)
                bits, plain_readings = burst.bits, plain_readings + 1
                sure = is_within_doubt(works[0], burst, limit.PLAINLY_SURE)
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
    least_level = f32(limit.DEEP_LEVEL) if deep else f32(limit.PLAIN_LEVEL)
    contrast = f32(limit.DEEP_CONTRAST) if deep else limit.PLAIN_CONTRAST
    for number in range(limit.PASSES + 1 if deep else 1):
        chunk.pass_number, by_end = number, number == limit.PASSES
        if by_end:
            put_back_held(chunk)
        triggers = (
            find_endings(chunk, least_level)
            if by_end
            else find_preambles(chunk, least_level, contrast)
        )
        try_triggers(front, chunk, triggers, deep, by_end, works, bursts)
        if (deep or mode_ac) and number < limit.REPLY_PASSES:
            remove_replies(front, chunk, works[0], replies)
        read_held_again(front, chunk, works, bursts)


@kernel
def listen(
    front: Records[FrontEnd],
    cu8: Ints,
    cf32: Floats,
    switches: Ints,
    chunks: Records[Chunk],
    works: Records[Work],
    bursts: Records[Burst],
    replies: Records[Reply],
    noise: Floats,
    counts: Ints,
) -> None:
    """Work through len(noise) chunks. `counts` gets the numbers of bursts and of Mode A/C replies.

    Their times count from the first chunk's own part.
    """
    count, reply_count, deep, mode_ac = 0, 0, switches[0] != 0, switches[1] != 0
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
    counts[0], counts[1] = count, reply_count
