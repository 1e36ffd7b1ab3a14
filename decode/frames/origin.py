"""Where a value came from."""

from typing import Final, Literal

Origin = Literal["mlat", "reply", "tisb", "adsr", "adsb"]

MLAT: Final = "mlat"  # worked out on the ground from times of arrival
REPLY: Final = "reply"  # an answer to a radar, which has no parity of its own
TISB: Final = "tisb"  # a radar's track, broadcast from the ground
ADSR: Final = "adsr"  # the aircraft's own report on another link, broadcast again
ADSB: Final = "adsb"

RANK: dict[Origin, int] = {MLAT: 0, REPLY: 1, TISB: 2, ADSR: 3, ADSB: 4}
