"""Where a value came from."""

from typing import Final, Literal

Origin = Literal["mlat", "sbs", "reply", "tisb", "adsr", "adsb"]

MLAT: Final = "mlat"  # worked out on the ground from times of arrival
SBS: Final = "sbs"  # another program's decoded line, which does not say how it knows
REPLY: Final = "reply"  # an answer to a radar, which has no parity of its own
TISB: Final = "tisb"  # a radar's track, broadcast from the ground
ADSR: Final = "adsr"  # the aircraft's own report on another link, broadcast again
ADSB: Final = "adsb"

MLAT_RANK: Final = 0
REPLY_RANK: Final = 1
ADSR_RANK: Final = 3
ADSB_RANK: Final = 4
_RANKS: Final = {
    MLAT: MLAT_RANK,
    SBS: MLAT_RANK,
    REPLY: REPLY_RANK,
    TISB: 2,
    ADSR: ADSR_RANK,
    ADSB: ADSB_RANK,
}


def rank_of(origin: Origin) -> int:
    """A value of a higher rank is preferred."""
    return _RANKS[origin]
