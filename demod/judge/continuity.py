"""Does a squitter follow on from its sender's last one of the same kind?

A wrong codeword differs from the frame that was sent in six or more scattered bits, so it
nearly always jumps. This is only a check on a finished decode: the earlier frame never steers
the search, and a frame with new content is held to the plain threshold.
"""

import numpy as np

from demod.jit import kernel

KINDS = 8
OTHER, IDENTITY, EVEN_POSITION, ODD_POSITION, VELOCITY, TARGET, STATUS, OPERATIONAL = range(KINDS)
USUAL_AGE_US, MOST_AGES = 4e6, 4.0  # an older frame may have moved further, up to four times
COURSE_CODES, CLIMB_CODES = 8, 1  # about 40 m, and 25 ft

# The fields that move in ordinary flight: last ME bit, width, and codes moved in the usual age.
MOST_FIELDS = 5
_MOVING = np.zeros((KINDS, MOST_FIELDS, 3), np.int64)
_MOVING[[EVEN_POSITION, ODD_POSITION], :3] = (20, 12, 24), (39, 17, 256), (56, 17, 256)
_MOVING[VELOCITY] = (24, 10, 12), (35, 10, 12), (37, 1, 1), (46, 9, 6), (56, 7, 2)
_MOVING[TARGET, 0] = 39, 9, 3
# For each kind, the low bits of those fields, which such a move spans.
FINE_BITS = np.array(
    [
        sum((1 << codes.bit_length()) - 1 << 56 - last for last, _, codes in fields)
        for fields in _MOVING.tolist()
    ]
)


@kernel
def kind_of(me: int) -> int:
    type_code = me >> 51
    if 1 <= type_code <= 4:
        return IDENTITY
    if 9 <= type_code <= 18:
        return EVEN_POSITION + (me >> 34 & 1)
    for code, kind in ((19, VELOCITY), (28, STATUS), (29, TARGET), (31, OPERATIONAL)):
        if type_code == code:
            return kind
    return OTHER


@kernel
def is_within(me: int, earlier: int, slack: float) -> bool:
    """True if only the moving fields differ, and by this share of their usual move at most."""
    changed = me ^ earlier
    for field in _MOVING[kind_of(me)]:
        shift, mask = 56 - field[0], (1 << field[1]) - 1
        step = ((me >> shift) - (earlier >> shift)) & mask
        if min(step, mask + 1 - step) <= max(slack * field[2], 1):
            changed &= ~(mask << shift)
    return changed == 0


@kernel
def follows_on(me: int, earlier: int, age_us: float) -> bool:
    return is_within(me, earlier, min(max(age_us / USUAL_AGE_US, 1.0), MOST_AGES))


@kernel
def field_bits(kind: int, chosen: int) -> int:
    """The ME bits of some of a kind's moving fields. Bit i of `chosen` picks field i."""
    bits = 0
    for i, field in enumerate(_MOVING[kind]):
        bits |= (chosen >> i & 1) * ((1 << field[1]) - 1 << 56 - field[0])
    return bits


@kernel
def _step(later: int, earlier: int, shift: int) -> int:
    """How far a 17-bit coordinate moved, the short way round."""
    return ((later >> shift) - (earlier >> shift) + (1 << 16) & (1 << 17) - 1) - (1 << 16)


@kernel
def _height(position: int) -> int:
    """In steps of 25 ft: the altitude field without the Q bit that stands in it."""
    code = position >> 36 & 0xFFF
    return code >> 5 << 4 | code & 0xF


@kernel
def is_on_course(me: int, last: int, before_last: int, ahead: float) -> bool:
    """Whether a position lies on the line through two earlier ones, `ahead` times their gap on."""
    for shift in (0, 17):
        expected = ahead * _step(last, before_last, shift)
        if abs(_step(me, last, shift) - expected) > COURSE_CODES + min(ahead, MOST_AGES):
            return False
    expected = _height(last) + ahead * (_height(last) - _height(before_last))
    return abs(_height(me) - expected) <= CLIMB_CODES + min(ahead, MOST_AGES)
