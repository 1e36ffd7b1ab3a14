"""How far a position can be relied on: its type code says, with help from the supplements."""

from typing import NamedTuple

from decode.contents.operational import OperationalStatus
from decode.contents.position import AirbornePosition, SurfacePosition


class Integrity(NamedTuple):
    type_code: int
    nic: int
    radius_m: int  # of containment; 0 is unknown


_PLAIN = {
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
_SUPPLEMENTED = {
    (7, True, False): (9, 75),
    (8, True, True): (7, 371),
    (8, True, False): (6, 556),
    (8, False, True): (6, 1112),
    (11, True, True): (9, 75),
    (13, False, True): (6, 556),
    (13, True, True): (6, 1112),
    (16, True, True): (3, 7408),
}
_TABLE = {
    (code, a, b): Integrity(code, *_SUPPLEMENTED.get((code, a, b), _PLAIN.get(code, (0, 0))))
    for code in range(23)
    for a in (False, True)
    for b in (False, True)
}
_VERSION_0_TYPE_16 = Integrity(16, 2, 18520)


def integrity_of(
    position: AirbornePosition | SurfacePosition, status: OperationalStatus | None
) -> Integrity:
    code = position.type_code
    if status is None or not status.version:
        return _VERSION_0_TYPE_16 if code == 16 else _TABLE[code, False, False]
    if isinstance(position, SurfacePosition):
        return _TABLE[code, status.nic_a and (code == 7 or status.version > 1), status.nic_c]
    return _TABLE[code, status.nic_a, position.nic_b if status.version > 1 else status.nic_a]
