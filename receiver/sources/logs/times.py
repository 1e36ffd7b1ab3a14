"""The times in a log: reading them, and making one steady clock of them."""

import re

from receiver.formats.ticks import seconds_of
from receiver.sources.samples.recording import unix_time
from receiver.stream import Batch, Reception

UNIX_FROM, UNIX_UNTIL = 3e8, 1e10  # 1979 to 2286; smaller numbers are seconds since some start
OWN_ORIGIN_SECONDS = 3600.0  # a log that starts below this already counts from its source's start
JUMP_SECONDS = 1.0  # a smaller step back is only frames out of order

_NUMBER = re.compile(r"\d{1,22}(?:[.,]\d{0,20})?(?:e[-+]?\d{1,2})?", re.IGNORECASE)
_GROUPED = re.compile(r"\d{1,3}([,. '\u00a0\u202f])\d{3}(?:\1\d{3})+(?:[.,]\d+)?")
_YEAR_FIRST = re.compile(r"^(\d{4})[/.](\d\d)[/.](\d\d)")
_DAY_FIRST = re.compile(r"^(\d\d?)\.(\d\d?)\.(\d{4})")
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")


def parse_time(text: str) -> float | None:
    """Seconds. A date such as 01/02/2024 is not guessed at."""
    if _NUMBER.fullmatch(text):
        seconds = float(text.replace(",", "."))
        if seconds < UNIX_UNTIL:
            return seconds
        scaled = (seconds / per_second for per_second in (1e3, 1e4, 1e6, 1e9))
        return next((each for each in scaled if each < UNIX_UNTIL), None)
    if grouped := _GROUPED.fullmatch(text):
        return parse_time(text.replace(grouped[1], ""))
    if clock := _TIME_OF_DAY.fullmatch(text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    text = text.removesuffix(" UTC")
    if text[4:5] != "-":
        text = _YEAR_FIRST.sub(r"\1-\2-\3", text)
        text = _DAY_FIRST.sub(lambda date: f"{date[3]}-{date[2]:0>2}-{date[1]:0>2}", text)
    moment = unix_time(text) if ":" in text else None
    return moment if moment is not None and UNIX_FROM <= moment < UNIX_UNTIL else None


class TimeReader:
    def __init__(self) -> None:
        self.unread: str | None = None  # the first time that could not be understood

    def read(self, value: object, *, expected: bool = True) -> float | None:
        if value is None or not (text := str(value).strip()):
            return None
        time = parse_time(text)
        if time is None and self.unread is None and (expected or ":" in text):
            self.unread = text[:40]
        return time


class LogClock:
    """Gives each frame its time in the run. Where the log's clock jumps back, ours runs on."""

    def __init__(self, start: float) -> None:
        self.end = start
        self._shift: float | None = None

    def batch(self, frames: list[Reception]) -> Batch:
        timed = [self._place(frame) for frame in frames]
        return Batch(timed, None if self._shift is None else self.end)

    def _place(self, frame: Reception) -> Reception:
        data, stamp, timestamp, rssi_dbfs, corrected_bits, ticks = frame
        if stamp is None:
            stamp = timestamp if timestamp is not None or ticks is None else seconds_of(ticks)
        if stamp is None:
            return frame
        if self._shift is None and 0 <= stamp < OWN_ORIGIN_SECONDS:
            self._shift = self.end
        elif self._shift is None or stamp + self._shift < self.end - JUMP_SECONDS:
            self._shift = self.end - stamp
        steps = 1e6 if stamp >= UNIX_FROM else 1e9  # a float holds Unix time to 0.25 us
        time = round((stamp + self._shift) * steps) / steps if stamp > -self._shift else 0.0
        if time > self.end:
            self.end = time
        return Reception(data, time, timestamp, rssi_dbfs, corrected_bits)
