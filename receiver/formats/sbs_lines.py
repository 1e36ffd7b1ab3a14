"""SBS lines from another program, such as MLAT results, as the frames that stand for them.

What no squitter can say is put in a way that decode/tracking/lines.py reads back.
"""

import math
import re

from decode.earth import Point
from receiver.formats import squitters
from receiver.formats.squitters import Motion, Sender
from receiver.reception import FROM_MLAT, FROM_SBS, ONLY_ON_SBS, PRIVATE, Reception

FIELDS = 22
LONGEST_LINE = 250
FASTEST_SUBSONIC_KT = 1000
GNSS_MARK = "H"  # after an altitude or a rate, as dump1090's --gnss writes it
_NOT_REPORTS = (b"", b"SEL", b"ID", b"AIR", b"STA", b"CLK")
_ADDRESS = re.compile("~?[0-9a-fA-F]{6}")
_CALLSIGN = re.compile("[A-Z0-9][-A-Z0-9 ]{0,7}")
_EMPTY_CELLS = ("NaN", "nan", "NA")  # as NumPy, pandas and R can write one
_SQUAWK = re.compile("[0-7]{1,4}")


def _number(text: str, least: float, most: float) -> float | None:
    try:
        return number if least <= (number := float(text)) <= most else None
    except ValueError:
        return None


def _is_shifted(cells: list[str]) -> bool:
    """Whether decimal commas have split its numbers, so that values stand in the wrong fields."""
    if cells[FIELDS:] in ([], [""]):
        return False
    has_split_time = cells[8].isdigit()
    numbers = cells[12:16]
    return has_split_time or (any(numbers) and not any("." in each for each in numbers))


def _point(north: str, east: str) -> Point | None:
    latitude, longitude = _number(north, -90, 90), _number(east, -180, 180)
    if latitude is None or longitude is None or not (latitude or longitude):
        return None
    return latitude, longitude


def _motion(knots: float | None, track_deg: float | None, rate: str) -> Motion:
    east, north = None, knots  # a speed with no track stands alone, as the northward part
    if knots is not None and track_deg is not None:
        east = knots * math.sin(math.radians(track_deg))
        north = knots * math.cos(math.radians(track_deg))
    rate_fpm = _number(rate.removesuffix(GNSS_MARK), -40_000, 40_000)
    return Motion(
        east,
        north,
        None if rate_fpm is None else round(rate_fpm),
        is_rate_barometric=not rate.endswith(GNSS_MARK),
        is_supersonic=knots is not None and knots > FASTEST_SUBSONIC_KT,
    )


def _in_the_air(sender: Sender, point: Point | None, altitude: str) -> list[bytes]:
    feet = _number(altitude.removesuffix(GNSS_MARK), -1000, 126_700)
    if feet is None:
        return sender.in_the_air(point, None) if point else []
    if altitude.endswith(GNSS_MARK):
        return sender.in_the_air(point, round(feet), squitters.WITH_GNSS_HEIGHT)
    return sender.in_the_air(point, round(feet))


class SbsLines:
    name = "SBS"
    complaint = "it does not send SBS lines, which begin with MSG and have decimal points"

    def __init__(self, *, is_mlat: bool = False, is_satellite: bool = False) -> None:
        self._is_mlat = is_mlat
        self._is_satellite = is_satellite

    def frames(self, line: bytes, now: float) -> list[Reception] | None:  # noqa: ARG002
        """None for a line that is not SBS. A value that cannot be is left out."""
        if line.partition(b",")[0] in _NOT_REPORTS:
            return []
        if len(line) > LONGEST_LINE:
            return None
        return self.frames_of([cell.strip() for cell in line.decode("ascii", "replace").split(",")])

    def frames_of(self, cells: list[str]) -> list[Reception] | None:
        """The same, for a line that has been split into its fields."""
        if len(cells) < FIELDS or cells[0] not in ("MSG", "MLAT") or _is_shifted(cells):
            return None
        if not _ADDRESS.fullmatch(address := cells[4]):
            return None
        sender = Sender(
            int(address[-6:], 16), squitters.TISB, address[0] == "~", self._is_satellite
        )
        callsign, altitude, speed, track, north, east, rate, squawk = cells[10:18]
        point = _point(north, east)
        knots, track_deg = _number(speed, 0, 4000), _number(track, -360, 360)
        made = []
        is_on_ground = _number(cells[21], -1, 1)  # BaseStation's true is -1, and others' is 1
        if not is_on_ground:
            made += _in_the_air(sender, point, altitude)
            made += sender.velocity(_motion(knots, track_deg, rate))
        elif point or knots is not None:
            made += sender.on_the_ground(point, knots, track_deg and track_deg % 360)
        if callsign not in _EMPTY_CELLS and _CALLSIGN.fullmatch(callsign.upper()):
            made.append(sender.identification(callsign.upper()))
        squawk = squawk.removesuffix(".0")  # as pandas writes a column that has gaps
        if _SQUAWK.fullmatch(squawk) and int(squawk):
            made.append(sender.status(squawk.zfill(4), 0))
        marks = PRIVATE | (FROM_MLAT if self._is_mlat or cells[0] == "MLAT" else FROM_SBS)
        frames = [Reception(data, marks=marks | ONLY_ON_SBS) for data in made]
        if point:
            frames[0].marks = marks  # the even frame says nothing that the odd one does not
        return frames
