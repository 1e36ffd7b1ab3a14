"""What has been tried in a chunk, and what a subtraction makes worth trying again."""

import numpy as np

from demod.common.grid import BLOCK, DATA, GRID, LONG, POINTS, PREAMBLE_US, SPAN_US
from demod.common.records import Floats
from demod.jit import f32, kernel
from demod.listen.workspace import Chunk

UNTRIED, UNSURE, WORTH_RETRYING, SETTLED = range(4)

WORTH_REREADING = (
    0.4  # the share of a held burst's strength that must have been taken from under it
)


@kernel
def mark(chunk: Chunk, at: int, state: int) -> None:
    chunk.tried[at - 1] = chunk.tried[at] = chunk.tried[at + 1] = state


@kernel
def claim(claims: Floats, at: int, bits: int, strength: float) -> None:
    """Data is full of half-preambles. Keep those inside this burst from being tried."""
    span = claims[at // GRID - PREAMBLE_US : at // GRID + PREAMBLE_US + bits]
    for i in range(len(span)):
        span[i] = max(span[i], strength)


@kernel
def disturb(chunk: Chunk, first: int, end: int, amplitude: float) -> None:
    """Something was subtracted between these points: whatever it overlapped may now be read."""
    earliest = max(first - DATA - GRID * LONG, 0)
    tried = chunk.tried[earliest:end]
    for i in range(len(tried)):
        tried[i] = np.uint8(WORTH_RETRYING) if tried[i] == UNSURE else tried[i]
    for block in range(earliest // BLOCK, min(end + DATA, POINTS) // BLOCK):
        chunk.changed[block] = chunk.pass_number + 1
    claims = chunk.claim[first // GRID : min(end // GRID, SPAN_US)]
    for i in range(len(claims)):
        claims[i] = 0
    for i in range(chunk.held):
        at = chunk.held_at[i]
        overlaps = first < at + DATA + GRID * chunk.held_bits[i] and at < end
        if overlaps and amplitude > f32(WORTH_REREADING) * chunk.held_strength[i]:
            chunk.held_stale[i] = 1


@kernel
def begin_chunk(chunk: Chunk) -> None:
    chunk.pass_number = chunk.held = chunk.attempts = chunk.bursts = chunk.replies = 0
    for i in range(POINTS):
        chunk.tried[i] = UNTRIED
    for us in range(SPAN_US):
        chunk.claim[us] = chunk.plain_claim[us] = chunk.residue[us] = f32(0)
    for block in range(len(chunk.changed)):
        chunk.changed[block] = 0
