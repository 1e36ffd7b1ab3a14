"""SBS lines from another program, such as MLAT results, as the frames that stand for them."""

import math
import re

from receiver.formats import squitters
from receiver.formats.squitters import Motion, Sender
from receiver.reception import FROM_MLAT, FROM_SBS, ONLY_ON_SBS, PRIVATE, Reception

FIELDS, LONGEST_LINE = 22, 250
FASTEST_SUBSONIC_KT = 1000
_NOT_REPORTS = (b"", b"SEL", b"ID", b"AIR", b"STA", b"CLK")


def _number(text: str, least: float, most: float) -> float | None:
    try:
        return number if least <= (number := float(text)) <= most else None
    except ValueError:
        return None


def _motion(knots: float | None, track_deg: float | None, rate: float | None) -> Motion:
    rate_fpm = None if rate is None else round(rate)
    if knots is None or track_deg is None:
        return Motion(None, None, rate_fpm)
    east, north = (knots * part(math.radians(track_deg)) for part in (math.sin, math.cos))
    return Motion(east, north, rate_fpm, is_supersonic=knots > FASTEST_SUBSONIC_KT)


class SbsLines:
    name, complaint = "SBS", "it does not send SBS lines, which begin with MSG"

    def __init__(self, *, is_mlat: bool = False) -> None:
        self._is_mlat = is_mlat

    def frames(self, line: bytes, now: float) -> list[Reception] | None:  # noqa: ARG002
        """None for a line that is not SBS. A value that cannot be is left out."""
        if line.partition(b",")[0] in _NOT_REPORTS:
            return []
        cells = [cell.strip() for cell in line.decode("ascii", "replace").split(",")]
        if len(line) > LONGEST_LINE or len(cells) < FIELDS or cells[0] not in ("MSG", "MLAT"):
            return None
        if not re.fullmatch("~?[0-9a-fA-F]{6}", cells[4]):
            return None
        sender = Sender(int(cells[4][-6:], 16), squitters.TISB, cells[4][0] == "~")
        callsign, altitude, speed, track, north, east, rate, squawk = cells[10:18]
        feet, knots = _number(altitude, -1000, 126_700), _number(speed, 0, 4000)
        latitude, longitude = _number(north, -90, 90), _number(east, -180, 180)
        is_placed = latitude is not None and longitude is not None and (latitude or longitude)
        point, made = (latitude or 0.0, longitude or 0.0) if is_placed else None, []
        track_deg = _number(track, -360, 360)
        if cells[21] == "-1" and (point or knots is not None):
            made += sender.on_the_ground(point, knots, track_deg and track_deg % 360)
        elif cells[21] != "-1":
            if point or feet is not None:
                made += sender.in_the_air(point, None if feet is None else round(feet))
            made += sender.velocity(_motion(knots, track_deg, _number(rate, -40_000, 40_000)))
        if re.fullmatch("[A-Z0-9 ]{1,8}", callsign):
            made.append(sender.identification(callsign))
        if re.fullmatch("[0-7]{1,4}", squawk) and int(squawk):
            made.append(sender.status(squawk.zfill(4), 0))
        marks = PRIVATE | (FROM_MLAT if self._is_mlat or cells[0] == "MLAT" else FROM_SBS)
        frames = [Reception(data, marks=marks | ONLY_ON_SBS) for data in made]
        if point:
            frames[0].marks = marks  # the even frame says nothing that the odd one does not
        return frames
