"""Codings and fields that several messages share."""

from typing import Final

from decode.fields.codings import NO_DATA, RESERVED, Angle, Coding, Number, Opaque, Value
from decode.fields.field import Field

EMERGENCIES: Final[tuple[str, ...]] = (
    "none", "general", "lifeguard", "minfuel", "nordo", "unlawful", "downed", RESERVED,
)  # fmt: skip
TYPE_CODE: Final = Field(1, 5, "Type code", Coding())
WHOLE_DEGREES: Final = Angle("deg", 1.0, highest=359, unknown_code=511)
NOT_DECODED: Final = Opaque("not decoded")

_ACCURACIES: Final = "10 NM,4 NM,2 NM,1 NM,0.5 NM,0.3 NM,0.1 NM,0.05 NM,30 m,10 m,3 m"
NAC_P: Final = Number(
    "accuracy unknown", *[f"position within {each}, 95 %" for each in _ACCURACIES.split(",")]
)
NAC_V: Final = Number(
    "accuracy unknown", *[f"speed within {each} m/s, 95 %" for each in (10, 3, 1, 0.3)]
)
SIL: Final = Number(
    "risk unknown", *[f"risk of an unflagged error at most 1e-{each}" for each in (3, 5, 7)]
)
SDA: Final = Number(
    "risk unknown", *[f"risk of false data at most 1e-{each} an hour" for each in (3, 5, 7)]
)
SIL_SUPPLEMENT: Final = Number("per hour", "per sample")
NIC_BARO: Final = Number("altitude not cross-checked", "altitude cross-checked, or not Gillham")

_LETTERS: Final = "#ABCDEFGHIJKLMNOPQRSTUVWXYZ##### ###############0123456789######"


def altitude_of(code: int) -> int | None:
    """Thirteen bits. pyModeS is slow to load, and only the rare Gillham code needs it."""
    if not code:
        return None
    if code & 0x50 == 0x10:
        return 25 * (code >> 7 << 5 | code >> 1 & 0x10 | code & 0xF) - 1000
    from pyModeS import util

    feet: int | None = util.altcode(f"{4 << 27 | code:08x}000000")
    return feet


class Altitude(Coding):
    """A squitter's has twelve bits: the same code without its metric bit."""

    def __init__(self, *, has_metric_bit: bool) -> None:
        self._has_metric_bit = has_metric_bit

    def decode(self, code: int) -> Value:
        return altitude_of(code if self._has_metric_bit else code >> 6 << 7 | code & 0x3F)

    def describe(self, code: int) -> str:
        feet = self.decode(code)
        return NO_DATA if feet is None else f"{feet} ft"


class Squawk(Coding):
    """The bits are C1 A1 C2 A2 C4 A4, one spare, and B1 D1 B2 D2 B4 D4."""

    def decode(self, code: int) -> Value:
        digits = [
            code >> top & 1 | (code >> top - 2 & 1) << 1 | (code >> top - 4 & 1) << 2
            for top in (11, 5, 12, 4)
        ]
        return "".join([str(digit) for digit in digits])

    def describe(self, code: int) -> str:
        return f"squawk {self.decode(code)}"


class Callsign(Coding):
    def decode(self, code: int) -> Value:
        text = self.letters(code)
        return text if text and "#" not in text else None

    def letters(self, code: int) -> str:
        """With # for a code that is no character."""
        return "".join([_LETTERS[code >> shift & 63] for shift in range(42, -1, -6)]).strip()

    def describe(self, code: int) -> str:
        text = self.letters(code)
        return f"{text}, where # is no character" if "#" in text else text or "blank"
