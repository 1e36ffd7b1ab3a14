"""dump978's raw lines: aircraft on 978 MHz (UAT, DO-282B), as the frames that stand for them.

Those that readsb makes too may go out on the feeds. The others are marked private.
"""

import re

from decode.earth import Point
from decode.recent import Recent
from receiver.formats import squitters
from receiver.formats.squitters import Motion, Sender
from receiver.packing import packed
from receiver.reception import FROM_UAT, PRIVATE, Reception

_DOWNLINK = re.compile(
    rb"-((?:[0-9a-fA-F]{2}){18}(?:[0-9a-fA-F]{32})?);(?:.*?\brssi=(-\d\d?\.?\d?))?"
)
_OTHER = re.compile(rb"\+[0-9a-fA-F]{864};|!\w+=")  # weather from the ground; dump978's greeting
_LETTERS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ    "
_CONTROLS = {0: squitters.ADSR, 2: squitters.TISB, 3: squitters.TISB}  # by address qualifier
BASIC_BYTES, LAST_WITH_STATE = 18, 10
# By payload type.
_WITH_MODE_STATUS, _WITH_SECOND_ALTITUDE = (1, 3), (1, 2, 5, 6)
_TARGET_STATE_BYTE = {3: 30, 4: 30, 6: 25}
SUPERSONIC, ON_GROUND, TRUE_TRACK = 1, 2, 1
KNOWN_SECONDS, MOST_AIRCRAFT = 300.0, 5000


class _Payload:
    def __init__(self, data: bytes) -> None:
        self._bits, self._length = int.from_bytes(data), 8 * len(data)

    def at(self, byte: int, bit: int, width: int = 1) -> int:
        """Both count from 1, as in the standard."""
        return self._bits >> self._length - (8 * byte + bit - 9) - width & (1 << width) - 1

    def signed(self, byte: int, bit: int, width: int, step: int) -> int | None:
        size = self.at(byte, bit + 1, width)
        return (size - 1) * (-step if self.at(byte, bit) else step) if size else None

    def altitude_ft(self, byte: int) -> int | None:
        code = self.at(byte, 1, 12)
        return 25 * (code - 41) if code else None

    def point(self) -> Point | None:
        north, east = self.at(5, 1, 23) * 360 / 2**24, self.at(7, 8, 24) * 360 / 2**24
        if not (north or east or self.at(12, 5, 4)):
            return None
        return north - 180 * (north > 90), east - 360 * (east > 180)


def _state_vector(sender: Sender, sent: _Payload, kind: int) -> list[bytes]:
    state, point = sent.at(13, 1, 2), sent.point()
    if state == ON_GROUND:
        speed, has_track = sent.at(13, 5, 10), sent.at(14, 7, 2) == TRUE_TRACK
        track = sent.at(15, 1, 9) * 360 / 512 if has_track else None
        return sender.on_the_ground(point, speed - 1 if speed else None, track)
    if state > ON_GROUND:
        return []
    first = sent.altitude_ft(11)
    second = sent.altitude_ft(30) if kind in _WITH_SECOND_ALTITUDE else None
    is_gnss = bool(sent.at(10, 8))
    pressure, gnss = (second, first) if is_gnss else (first, second)
    step = 4 if state == SUPERSONIC else 1
    motion = Motion(
        *(sent.signed(14, 7, 10, step), sent.signed(13, 4, 10, step), sent.signed(16, 3, 9, 64)),
        is_rate_barometric=bool(sent.at(16, 2)),
        gnss_above_ft=None if pressure is None or gnss is None else gnss - pressure,
        is_supersonic=state == SUPERSONIC,
    )
    if point and is_gnss and gnss is not None:
        return sender.in_the_air(point, gnss, squitters.WITH_GNSS_HEIGHT) + sender.velocity(motion)
    return sender.in_the_air(point, pressure) + sender.velocity(motion)


def _mode_status(sender: Sender, sent: _Payload) -> tuple[list[bytes], list[bytes]]:
    """Those to pass on, and the others. The callsign takes turns with the squawk."""
    words = [sent.at(byte, 1, 16) for byte in (18, 20, 22)]
    category, *letters = [word // place % 40 for word in words for place in (1600, 40, 1)]
    text, emergency = "".join(_LETTERS[each] for each in letters).rstrip(), sent.at(24, 1, 3)
    if not sent.at(27, 7) and re.fullmatch("[0-7]{4}", text):
        return [sender.status(text, emergency)], []
    own = [sender.status("0000", emergency)] if emergency else []
    if not (text and sent.at(27, 7)):
        return [], own
    name = sender.identification(text, category if category < 32 else 0)
    return ([], [name, *own]) if sender.is_anonymous else ([name], own)


def _target_state(sender: Sender, sent: _Payload, byte: int, quality: int) -> bytes:
    """Its first 31 bits are those of DO-260B, but for a heading that has a sign and a size."""
    size = sent.at(byte + 2, 8, 8)
    heading = -size if sent.at(byte + 2, 7) else size
    modes = (sent.at(byte + 3, 8, 4), 4), (sender.is_anonymous, 1), (sent.at(byte + 4, 4), 1)
    head = (29, 5), (1, 2), (0, 1), (sent.at(byte, 1, 22), 22), (heading, 9), (quality >> 1, 7)
    return sender.frame(packed(*head, *modes, (quality, 1), (sent.at(byte + 4, 5), 1), (0, 2)))


class UatLines:
    name, complaint = "UAT", "it does not send dump978's raw lines. Try port 30978"

    def __init__(self) -> None:
        # NACp, NICbaro, SIL and TCAS, which a target state has on 1090 MHz and lacks here.
        self._quality: Recent[Sender, int] = Recent(KNOWN_SECONDS, MOST_AIRCRAFT)

    def frames(self, line: bytes, now: float) -> list[Reception] | None:
        """None for a line that is not dump978's."""
        if not (found := _DOWNLINK.match(line)):
            return [] if _OTHER.match(line) else None
        sent = _Payload(data := bytes.fromhex(found[1].decode()))
        kind, qualifier, address = sent.at(1, 1, 5), sent.at(1, 6, 3), sent.at(2, 1, 24)
        if not address or kind > LAST_WITH_STATE or (kind and len(data) == BASIC_BYTES):
            return []
        control = _CONTROLS.get(qualifier, squitters.ANONYMOUS_ADSB)
        sender = Sender(address, control, qualifier not in (0, 2))
        passed, own = _mode_status(sender, sent) if kind in _WITH_MODE_STATUS else ([], [])
        known = self._quality.get(sender, now)
        quality = known or 0
        if kind in _WITH_MODE_STATUS:
            fields = (26, 1, 4), (26, 8, 1), (24, 7, 2), (27, 3, 1)
            quality = packed(*((sent.at(*each), each[2]) for each in fields))
        self._quality.put(sender, quality, now)
        if known is None:  # a wrong correction makes up an address, which does not come twice
            return []
        if (byte := _TARGET_STATE_BYTE.get(kind)) and sent.at(byte, 2, 31):
            own.append(_target_state(sender, sent, byte, quality))
        level = float(found[2]) if found[2] else None
        kinds = (FROM_UAT, _state_vector(sender, sent, kind) + passed), (FROM_UAT | PRIVATE, own)
        return [Reception(d, rssi_dbfs=level, marks=marks) for marks, made in kinds for d in made]
