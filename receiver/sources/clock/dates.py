"""Times as people write them. Without a zone they are UTC."""

import functools
import itertools
import re
import warnings
from datetime import UTC, date, datetime

UNIX_FROM, UNIX_UNTIL = 3e8, 1e10  # 1979 to 2286; smaller numbers count from some other start
DAY, SPREADSHEET_DAYS_TO_1970 = 86_400, 25_569
# Unix time may be in seconds or in a decimal part of one. By how many make a second:
UNIX_UNITS = {
    1.0: "seconds",
    1e3: "milliseconds",
    1e4: "steps of 100 microseconds",
    1e6: "microseconds",
    1e9: "nanoseconds",
}
# A count from some start, and Unix time. A bare number that could be either has both.
Moment = tuple[float | None, float | None]

_NUMBER = re.compile(r"\d{1,22}(?:[.,]\d{0,20})?(?:e[-+]?\d{1,2})?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"\d{1,3}([,. '\u00a0\u202f])\d{3}(?:\1\d{3})+(?:[.,]\d+)?", re.ASCII)
_COMPACT = re.compile(
    r"((?:199|20[0-9])\d[01]\d[0-3]\d)[T_ -]?([0-2]\d)([0-5]\d)([0-6]\d)[.,]?(\d*)Z?", re.ASCII
)
_TIME_OF_DAY = re.compile(
    r"(?<!\d)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?:\s?([ap])\.?m\b\.?)?",
    re.IGNORECASE | re.ASCII,
)
_FRACTION = re.compile(r"\.\d", re.ASCII)
_EITHER_WAY = re.compile(r"(?<![\d/-])(\d\d?)([/-])(\d\d?)\2(\d{4}|\d\d)(?![\d/-])", re.ASCII)
_MAY_BE_EITHER = re.compile(r"[/-]\d\d?[/-]\d\d")
_ZONE = re.compile(r"(?::\d\d|\.\d+) ?[-+]\d\d:?\d*$|UTC|GMT")
_AHEAD_OF_UTC = re.compile(r"(?:UTC|GMT) ?([-+])(\d\d?)(?::?(\d\d))?\b(?: \([^)]*\)?$)?")
# Names that mean several zones, such as BST, CST and IST, are not read.
_ZONES = {
    "Z": 0,
    "UTC": 0,
    "GMT": 0,
    "CET": 1,
    "CEST": 2,
    "EET": 2,
    "EEST": 3,
    "JST": 9,
    "AEST": 10,
}
_ZONES |= {"AEDT": 11, "EDT": -4, "EST": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}
LONGEST = 96


def unix_time(text: str) -> float | None:
    """An ISO 8601 time."""
    try:
        moment = datetime.fromisoformat(text.upper())
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None


def unix_time_of(value: object) -> float:
    """A time that a user gives: Unix seconds, or ISO 8601."""
    text = str(value).strip()
    seconds = None
    if _NUMBER.fullmatch(text.replace(",", "x")):
        seconds = readings_of(float(text))[1]
    if (seconds := 0.0 if text == "0" else seconds or unix_time(text)) is None:
        raise ValueError(f"a time is Unix seconds or like 2024-03-14T09:30Z, not {value!r}")
    return seconds


def unix_unit_of(number: float) -> float:
    """The one of `UNIX_UNITS` in which it would be a likely date, or 0 if there is none."""
    if number < UNIX_UNTIL:
        return 1.0 if number >= UNIX_FROM else 0.0
    return next((unit for unit in UNIX_UNITS if 1e9 <= number / unit < 4e9), 0.0)


def readings_of(number: float) -> Moment:
    """A bare number as a count, and as the date that it could be. The log's clock chooses."""
    if not 0 <= number < 2**63:
        return None, None
    unit = unix_unit_of(number)
    return number, number / unit if unit else None


@functools.lru_cache(256)
def _midnight(before: str, after: str, day_first: bool) -> float | None:
    """What stands around a time of day: a date, and perhaps a zone. It seldom changes."""
    from dateutil import parser

    if re.fullmatch(r"[3-6]\d{4} ", before, re.ASCII) and not after:
        return (int(before) - SPREADSHEET_DAYS_TO_1970) * DAY
    # dateutil takes UTC+6 for six hours west, as POSIX does.
    after = _AHEAD_OF_UTC.sub(lambda zone: f" {zone[1]}{zone[2]:0>2}{zone[3] or '00'}", after)
    text = f"{before.strip().removesuffix('T').rstrip(' ,_-[:')} 00:00:00{after}"
    year_first = re.match(r"\D*\d{4}", before) is not None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # a zone that it does not know
            one, other = (
                parser.parse(
                    text,
                    default=default,
                    dayfirst=day_first and not year_first,
                    tzinfos={name: 3600 * hours for name, hours in _ZONES.items()},
                )
                for default in (datetime(2000, 1, 1), datetime(2001, 2, 2))
            )
        seconds = one.replace(tzinfo=one.tzinfo or UTC).timestamp()
    except (ValueError, ArithmeticError, TypeError, Warning):
        return None
    return seconds if one == other and UNIX_FROM <= seconds < UNIX_UNTIL else None


def _day_number(found: tuple[str, ...], day_first: bool) -> int | None:
    day, month = (int(found[0]), int(found[2]))[:: 1 if day_first else -1]
    try:
        return date(int(found[3]) + 2000 * (len(found[3]) == 2), month, day).toordinal()
    except ValueError:
        return None


class TimeReader:
    """One file's times. Of a date such as 01/02/2024 it waits to learn which part is the day."""

    def __init__(self) -> None:
        self.unread: str | None = None  # the first time that could not be understood
        self.ambiguous: str | None = None  # the first date that could be read two ways
        self.is_local = False  # its latest date had no zone
        self._day_first: bool | None = None
        self._last_date: tuple[str, ...] | None = None
        self._days = 0  # since the first such date

    @property
    def is_unsettled(self) -> bool:
        return self._day_first is None

    def look_ahead(self, text: str) -> None:
        """A day past 12 settles it, and so does a date that follows the last in one way only."""
        if not _MAY_BE_EITHER.search(text):
            return
        dates = [found for found, _ in itertools.groupby(_EITHER_WAY.findall(text))]
        for before, after in itertools.pairwise([self._last_date, *dates]):
            assert after
            steps = {}
            for day_first in (True, False):
                if (day := _day_number(after, day_first)) is not None:
                    steps[day_first] = day - ((before and _day_number(before, day_first)) or 0)
            ways = [way for way in steps if len(steps) == 1 or steps[way] == 1]
            if len(ways) == 1:
                self._day_first = ways[0]
                return

    def read(self, value: object, *, expected: bool = True) -> Moment:
        if value is None or not (text := str(value).strip()):
            return None, None
        moment = self.parse(text)
        if (
            moment == (None, None)
            and self.unread is None
            and (expected or _TIME_OF_DAY.search(text))
        ):
            self.unread = text[:40]
        return moment

    def parse(self, text: str) -> Moment:
        if len(text) > LONGEST:
            return None, None
        if text[:2] in ("19", "20") and (compact := _COMPACT.fullmatch(text)):
            day, hour, minute, second, fraction = compact.groups()
            if moment := unix_time(f"{day}T{hour}{minute}{second}.{fraction or 0}"):
                return None, moment
        if _NUMBER.fullmatch(text):
            return readings_of(float(text.replace(",", ".")))
        if grouped := _GROUPED.fullmatch(text):
            return self.parse(text.replace(grouped[1], ""))
        self.is_local = text[-1:].isdigit() and _ZONE.search(text) is None
        if text[4:5] == "-" and ":" in text and (moment := unix_time(text)):
            return None, moment if UNIX_FROM <= moment < UNIX_UNTIL else None
        return self._date_and_time(text.strip("[]()"))

    def _date_and_time(self, text: str) -> Moment:
        if not (found := _TIME_OF_DAY.search(text)):
            return None, None
        hour = int(found[1]) % 12 + 12 * (found[4] in "pP") if found[4] else int(found[1])
        seconds = 3600 * hour + 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))
        before, after = text[: found.start()], text[found.end() :]
        if not found[3] and _FRACTION.match(after):
            return None, None  # minutes and seconds: Excel saves 22:13:21.000 as 13:21.0
        if not before and after.strip() in ("", "Z", "UTC"):
            return (seconds if found[3] else None), None
        if either := _EITHER_WAY.search(text):
            return self._either_way(either.groups(), before, after, seconds)
        midnight = _midnight(before, after, True)
        return None, None if midnight is None else midnight + seconds

    def _either_way(
        self, found: tuple[str, ...], before: str, after: str, seconds: float
    ) -> Moment:
        if self._day_first is not None and self.ambiguous is None:
            midnight = _midnight(before, after, self._day_first)
            return None, None if midnight is None else midnight + seconds
        if self._last_date and found != self._last_date:
            ways = (True, False) if self._day_first is None else (self._day_first,)
            steps = [
                (_day_number(found, way) or 0) - (_day_number(self._last_date, way) or 0)
                for way in ways
            ]
            self._days += min((step for step in steps if 0 < step < 400), default=1)
        self._last_date, midnight = found, None
        if self._day_first is not None or int(found[0]) == int(found[2]):
            midnight = _midnight(before, after, bool(self._day_first))
        elif self.ambiguous is None:
            self.ambiguous = f"{before}".strip(" T,")
        return DAY * self._days + seconds, None if midnight is None else midnight + seconds


def is_date(text: str) -> bool:
    """Whether it is a date with a time of day, and nothing else."""
    found = _TIME_OF_DAY.search(text := text.strip("[]()"))
    if not found or len(text) > LONGEST:
        return False
    before, after = text[: found.start()], text[found.end() :]
    return any(_midnight(before, after, way) is not None for way in (True, False))
