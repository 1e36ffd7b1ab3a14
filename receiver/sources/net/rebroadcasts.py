"""Leave out a ground station's copies, on 1090 MHz, of an aircraft that is heard on 978 MHz.

Both reach the tracker as ADS-R, so it cannot prefer one. The copy is later, and would step back.
"""

from decode.frames.header import sender_of, type_code
from decode.recent import Recent
from receiver.formats.squitters import ADSR
from receiver.reception import FROM_UAT, Reception

HOLD_SECONDS = 5.0  # UAT comes once a second. After this long without it, the copies are taken
MOST_AIRCRAFT = 5000
_FIRST_BYTE = 18 << 3 | ADSR  # the format and the control field


class Rebroadcasts:
    def __init__(self) -> None:
        self._on_uat: Recent[int, bool] = Recent(HOLD_SECONDS, MOST_AIRCRAFT)

    def without_copies(self, frames: list[Reception]) -> list[Reception]:
        return [each for each in frames if each.data[0] != _FIRST_BYTE or self._is_news(each)]

    def _is_news(self, frame: Reception) -> bool:
        is_motion = 5 <= type_code(frame.data) <= 22  # a position or a velocity
        if not is_motion or frame.time is None:
            return True
        if frame.marks & FROM_UAT:
            self._on_uat.put(sender_of(frame.data), True, frame.time)
            return True
        return not self._on_uat.get(sender_of(frame.data), frame.time)
