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
BASIC_BYTES, LONG_BYTES = 18, 34
LAST_WITH_STATE = 10
# By payload type.
_WITH_MODE_STATUS, _WITH_SECOND_ALTITUDE = (1, 3), (1, 2, 5, 6)
_TARGET_STATE_BYTE = {3: 30, 4: 30, 6: 25}
SUPERSONIC, ON_GROUND = 1, 2
TRUE_TRACK, TRUE_HEADING = 1, 3  # kinds of angle on the ground. Between them is a magnetic heading
# By NIC. Where two share a type code, the operational status has a supplement.
_AIRBORNE_TYPE_CODES = {
    11: 9,
    10: 10,
    9: 11,
    8: 11,
    7: 12,
    6: 13,
    5: 14,
    4: 15,
    3: 16,
    2: 16,
    1: 17,
}
_SURFACE_TYPE_CODES = {11: 5, 10: 6, 9: 7, 8: 7}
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

    def nic(self) -> int:
        return self.at(12, 5, 4)

    def state(self) -> int:
        return self.at(13, 1, 2)

    def angle_kind(self) -> int:
        return self.at(14, 7, 2)

    def point(self) -> Point | None:
        north, east = self.at(5, 1, 23) * 360 / 2**24, self.at(7, 8, 24) * 360 / 2**24
        if not (north or east or self.nic()):
            return None
        return north - 180 * (north > 90), east - 360 * (east > 180)


def _on_the_ground(
    sender: Sender, sent: _Payload, has_status: bool
) -> tuple[list[bytes], list[bytes]]:
    speed, point = sent.at(13, 5, 10), sent.point()
    knots = speed - 1 if speed else None
    angle = sent.at(15, 1, 9) * 360 / 512 if sent.angle_kind() else None
    track = angle if sent.angle_kind() == TRUE_TRACK else None
    passed = sender.on_the_ground(point, knots, track)
    tc = _SURFACE_TYPE_CODES.get(sent.nic(), squitters.ON_SURFACE)
    # Only an operational status can say that the angle is a heading.
    whole = sender.on_the_ground(point, knots, angle if has_status else track, tc)[-1]
    return passed, [] if whole in passed else [whole]


def _in_the_air(sender: Sender, sent: _Payload, kind: int) -> tuple[list[bytes], list[bytes]]:
    point, first = sent.point(), sent.altitude_ft(11)
    second = sent.altitude_ft(30) if kind in _WITH_SECOND_ALTITUDE else None
    is_gnss = bool(sent.at(10, 8))
    pressure, gnss = (second, first) if is_gnss else (first, second)
    step = 4 if sent.state() == SUPERSONIC else 1
    motion = Motion(
        *(sent.signed(14, 7, 10, step), sent.signed(13, 4, 10, step), sent.signed(16, 3, 9, 64)),
        is_rate_barometric=bool(sent.at(16, 2)),
        gnss_above_ft=None if pressure is None or gnss is None else gnss - pressure,
        is_supersonic=sent.state() == SUPERSONIC,
    )
    if point and is_gnss and gnss is not None:
        passed = sender.in_the_air(point, gnss, squitters.WITH_GNSS_HEIGHT)
    else:
        passed = sender.in_the_air(point, pressure)
    tc = _AIRBORNE_TYPE_CODES.get(sent.nic(), squitters.WITH_PRESSURE_ALTITUDE)
    whole = sender.in_the_air(point, pressure, tc)[-1]
    adds_nothing = whole in passed or (pressure is None and not sent.nic())
    return passed + sender.velocity(motion), [] if adds_nothing else [whole]


def _state_vector(
    sender: Sender, sent: _Payload, kind: int, has_status: bool
) -> tuple[list[bytes], list[bytes]]:
    """Those to pass on, and a position with what they leave out: NIC, heading or an altitude."""
    if sent.state() == ON_GROUND:
        return _on_the_ground(sender, sent, has_status)
    return _in_the_air(sender, sent, kind) if sent.state() < ON_GROUND else ([], [])


def _operational_status(sender: Sender, sent: _Payload, status: _Payload) -> bytes:
    """The latest mode status, with what this message's position needs to be understood."""
    version, on_ground = status.at(24, 4, 3), sent.state() == ON_GROUND
    if on_ground:
        capabilities = packed((status.at(26, 5, 3), 3), (sent.nic() == 7, 1), (0, 4))
        has_supplement = sent.nic() in (6, 7, 9)
        baro_or_heading = int(sent.angle_kind() > TRUE_TRACK)
    else:
        has_tcas = status.at(27, 3)
        capabilities = (has_tcas if version >= 2 else 1 - has_tcas) << 13
        has_supplement = sent.nic() in (3, 9)
        baro_or_heading = status.at(26, 8)
    me = packed(
        (31, 5),
        (on_ground, 3),
        (capabilities, 16),
        (status.at(27, 4, 3), 5),  # advisory, ident, and ATC services
        (status.at(25, 7, 2), 3),  # SDA
        (0, 8),
        (version, 3),
        (has_supplement, 1),
        (status.at(26, 1, 4), 4),  # NACp
        (0 if on_ground else status.at(28, 1, 2), 2),  # GVA
        (status.at(24, 7, 2), 2),  # SIL
        (baro_or_heading, 1),
        (not (on_ground and sent.angle_kind() == TRUE_HEADING), 1),
        (status.at(27, 8), 1),  # SIL supplement
        (sender.is_anonymous, 1),
    )
    return sender.frame(me)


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


def _quality(status: _Payload | None) -> int:
    """NACp, NICbaro, SIL and TCAS, which a target state has on 1090 MHz and lacks here."""
    fields = (26, 1, 4), (26, 8, 1), (24, 7, 2), (27, 3, 1)
    return packed(*((status.at(*each), each[2]) for each in fields)) if status else 0


class _Heard:
    """What an aircraft's earlier messages said."""

    def __init__(self) -> None:
        self.status: _Payload | None = None  # the latest that had a mode status
        self.operational = b""  # the latest frame that was made of that


class UatLines:
    name, complaint = "UAT", "it does not send dump978's raw lines. Try port 30978"

    def __init__(self) -> None:
        self._heard: Recent[Sender, _Heard] = Recent(KNOWN_SECONDS, MOST_AIRCRAFT)

    def frames(self, line: bytes, now: float) -> list[Reception] | None:
        """None for a line that is not dump978's."""
        if not (found := _DOWNLINK.match(line)):
            return [] if _OTHER.match(line) else None
        level = float(found[2]) if found[2] else None
        return self.frames_of(bytes.fromhex(found[1].decode()), level, now)

    def frames_of(self, payload: bytes, rssi_dbfs: float | None, now: float) -> list[Reception]:
        """For the 18 or 34 bytes of one message from an aircraft."""
        sent = _Payload(payload)
        kind, qualifier, address = sent.at(1, 1, 5), sent.at(1, 6, 3), sent.at(2, 1, 24)
        if not address or kind > LAST_WITH_STATE or (kind and len(payload) == BASIC_BYTES):
            return []
        control = _CONTROLS.get(qualifier, squitters.ANONYMOUS_ADSB)
        sender = Sender(address, control, qualifier not in (0, 2))
        known = self._heard.get(sender, now)
        heard = known or _Heard()
        self._heard.put(sender, heard, now)
        if kind in _WITH_MODE_STATUS:
            heard.status = sent
        if known is None:  # a wrong correction makes up an address, which does not come twice
            return []

        ahead = []
        status = heard.status
        has_status = False
        if status is not None and status.at(24, 4, 3):  # version 0 has no such fields
            has_status = True
            sender = sender._replace(is_identing=bool(status.at(27, 5)))
            operational = _operational_status(sender, sent, status)
            if status is sent or operational != heard.operational:
                ahead.append(operational)
            heard.operational = operational
        passed, own = _state_vector(sender, sent, kind, has_status)
        if kind in _WITH_MODE_STATUS:
            more_passed, more_own = _mode_status(sender, sent)
            passed += more_passed
            own += more_own
        if (byte := _TARGET_STATE_BYTE.get(kind)) and sent.at(byte, 2, 31):
            own.append(_target_state(sender, sent, byte, _quality(status)))
        return [
            Reception(data, rssi_dbfs=rssi_dbfs, marks=FROM_UAT | marks)
            for marks, made in ((PRIVATE, ahead), (0, passed), (PRIVATE, own))
            for data in made
        ]
