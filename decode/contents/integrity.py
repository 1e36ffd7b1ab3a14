"""How far a position can be relied on: its type code says, with help from the supplements."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.contents.operational import OperationalStatus
from decode.contents.position import NIC_B, is_surface_position
from decode.frames.origin import ADSR
from decode.record import Record


@mypyc_attr(serializable=True)
class Integrity:
    def __init__(self, type_code: int, nic: int, radius_m: int) -> None:
        self.type_code, self.nic = type_code, nic
        self.radius_m = radius_m  # of containment; 0 is unknown


_PLAIN: Final = {
    **dict.fromkeys((5, 9, 20), (11, 8)),
    **dict.fromkeys((6, 10, 21), (10, 25)),
    **dict.fromkeys((7, 11), (8, 186)),
    12: (7, 371),
    13: (6, 926),
    14: (5, 1852),
    15: (4, 3704),
    16: (2, 14816),
    17: (1, 37040),
}
# By type code, supplement A, and supplement B (C on the surface).
_SUPPLEMENTED: Final = {
    (7, True, False): (9, 75),
    (8, True, True): (7, 371),
    (8, True, False): (6, 556),
    (8, False, True): (6, 1112),
    (11, True, True): (9, 75),
    (13, False, True): (6, 556),
    (13, True, True): (6, 1112),
    (16, True, True): (3, 7408),
}
_TABLE: Final = [
    Integrity(code, *_SUPPLEMENTED.get((code, a, b), _PLAIN.get(code, (0, 0))))
    for code in range(23)
    for a in (False, True)
    for b in (False, True)
]
_VERSION_0_TYPE_16: Final = Integrity(16, 2, 18520)


def _with_supplements(code: int, a: bool, b: bool) -> Integrity:
    return _TABLE[4 * code + 2 * a + b]


def integrity_of(position: Record, status: OperationalStatus | None) -> Integrity:
    code = position.type_code
    if status is None or not status.version:
        return _VERSION_0_TYPE_16 if code == 16 else _with_supplements(code, False, False)
    modern = status.version > 1
    if is_surface_position(code):
        return _with_supplements(code, status.nic_a and (code == 7 or modern), status.nic_c)
    has_b = modern and position.origin != ADSR  # there, that bit tells the kind of address
    return _with_supplements(
        code, status.nic_a, NIC_B.is_set(position.me) if has_b else status.nic_a
    )
