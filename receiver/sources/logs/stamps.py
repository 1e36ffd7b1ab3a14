"""Find a log's times by its traffic, where its headings and its rows do not give them.

Any number on a frame's line, or on a line before or after it, may be the time: as a decimal or in
hex, and perhaps with a level byte on its end. Each is tried with every clock, and the one that
agrees with how the aircraft move is taken.
"""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from decode.frames.header import format_of
from decode.frames.parity import overlay_of
from receiver.reception import Reception
from receiver.sources.clock.dates import readings_of
from receiver.sources.clock.scales import OF_NUMBERS
from receiver.sources.clock.sense import is_in_seconds, scale_of, scale_of_numbers
from receiver.sources.logs.cells import ADDRESS, PER_SECOND, frame_in
from receiver.sources.logs.rows import vouched

MOST_LINES, MOST_WORDS, MOST_FORMS = 1500, 40, 12  # that are looked at
LEAST_FRAMES = 5
LEAST_RISING = 0.9  # the share of its steps that do not go back
_WORD = re.compile(r"(?<![\w.])(?:0x)?([0-9a-fA-F]+(?:\.\d+)?)(?:[numµ]?s)?(?!\w)")
_WITH_UNIT = re.compile(r"(?<![\w.])(\d{1,22}(?:\.\d+)?) ?([numµ]?s)(?!\w)")
_GROUPED = re.compile(r"(?<![^\t;\"])\d{1,3}(?:[, \u00a0\u202f]\d{3})+(?![^\t;\"])")
_DECIMAL = re.compile(r"\d{1,22}(?:\.\d+)?")
_HEX = re.compile("[0-9a-fA-F]{8,18}")
DECIMAL, HEX, HEX_AND_LEVEL = range(3)


class Place(NamedTuple):
    frame_at: int  # which word of its line
    stamp_at: int
    reading: int
    form: str | None = None  # of the stamp's line, if that is not the frame's own
    is_after: bool = False
    per_second: float | None = None  # if the file writes its unit


def _words(line: str) -> list[str]:
    """Between tabs or semicolons, a number may have its thousands set apart."""
    if "\t" in line or ";" in line:
        line = _GROUPED.sub(lambda number: re.sub(r"[^\d]", "", number[0]), line)
    return _WORD.findall(line)


def _form_of(line: str) -> str:
    return _WORD.sub(lambda word: "9" if _DECIMAL.fullmatch(word[1]) else "x", line.strip())


class StampReader:
    """Gives frames with their stamps as plain counts. Holds at most one frame between calls."""

    def __init__(self, place: Place) -> None:
        self._place, self._wraps, self._last = place, 0, 0
        self._stamp: float | None = None
        self._waiting: list[Reception] = []

    def read(self, line: str) -> list[Reception] | None:
        """None for a line that has neither a frame nor a stamp."""
        place, words = self._place, _words(line)
        if place.form is not None and _form_of(line) == place.form:
            self._stamp = self._count(words)
            for waiting in self._waiting:
                waiting.time = self._stamp
            return self.rest()
        frame = frame_in(words[place.frame_at]) if place.frame_at < len(words) else None
        if frame is None and place.frame_at and len(words) >= place.frame_at:
            words.insert(0, "")  # a cell before it is empty, or holds no number
            frame = frame_in(words[place.frame_at])
        if frame is None:
            return None
        for word in filter(ADDRESS.fullmatch, words):
            vouched(frame, word)
        if place.is_after:
            ready, self._waiting = self._waiting, [frame]
            return ready
        frame.time = self._count(words) if place.form is None else self._stamp
        return [frame]

    def rest(self) -> list[Reception]:
        ready, self._waiting = self._waiting, []
        return ready

    def _count(self, words: list[str]) -> float | None:
        place = self._place
        word = words[place.stamp_at] if place.stamp_at < len(words) else ""
        if place.reading == DECIMAL:
            return float(word) / (place.per_second or 1) if _DECIMAL.fullmatch(word) else None
        if not _HEX.fullmatch(word):
            return None
        word = word[:-2] if place.reading == HEX_AND_LEVEL else word
        count, whole = int(word, 16), 16 ** len(word)
        if self._last - count > whole // 2:
            self._wraps += whole
        self._last = count
        return float(count + self._wraps)


def _squitter_at(words: list[str]) -> int | None:
    for index, word in enumerate(words):
        frame = frame_in(word) if len(word) == 28 else None
        if frame and format_of(frame.data) == 17 and not overlay_of(frame.data):
            return index
    return None


def _reply_at(words: list[str]) -> int | None:
    return next((at for at in range(len(words)) if _has_frame(words, at)), None)


def _unit_of(line: str, at: int) -> float | None:
    words = _words(line)
    units = dict(_WITH_UNIT.findall(line))
    return PER_SECOND.get(units.get(words[at], "")) if at < len(words) else None


def _has_frame(words: list[str], at: int) -> bool:
    """A time can have 14 digits too."""
    return at < len(words) and not words[at].isdigit() and frame_in(words[at]) is not None


def _places(lines: list[str]) -> list[Place]:
    rows = [(line, words) for line in lines if (words := _words(line))]
    for find in (_squitter_at, _reply_at):
        own = [((at, len(words)), line) for line, words in rows if (at := find(words)) is not None]
        if len(own) >= LEAST_FRAMES:
            break
    else:
        return []
    (frame_at, width), _ = Counter(shape for shape, _ in own).most_common(1)[0]
    example = dict(own)[frame_at, width]
    places = [
        Place(frame_at, index, reading, per_second=_unit_of(example, index))
        for index in range(min(width, MOST_WORDS))
        for reading in (DECIMAL, HEX, HEX_AND_LEVEL)
        if index != frame_at
    ]
    forms = [None if _has_frame(words, frame_at) else _form_of(line) for line, words in rows]
    for form, count in Counter(filter(None, forms)).most_common(MOST_FORMS):
        if count >= LEAST_FRAMES:
            is_after = forms.index(None) < forms.index(form)
            example = rows[forms.index(form)][0]
            places += [
                Place(frame_at, index, DECIMAL, form, is_after, _unit_of(example, index))
                for index in range(min(len(_WORD.findall(form)), MOST_WORDS))
            ]
    return places


def _stamped(place: Place, lines: list[str]) -> list[tuple[float, bytes]]:
    reader = StampReader(place)
    frames = [frame for line in lines for frame in reader.read(line) or ()]
    stamped = [(frame.time, frame.data) for frame in frames if frame.time is not None]
    steps = [after[0] - before[0] for before, after in itertools.pairwise(stamped)]
    rises = sum(step >= 0 for step in steps) >= LEAST_RISING * len(steps) and sum(steps) > 0
    is_row_number = set(steps) == {1}
    is_full = len(stamped) >= max(LEAST_RISING * len(frames), LEAST_FRAMES)
    return stamped if rises and is_full and not is_row_number else []


def _is_borne_out(frames: list[Reception]) -> bool:
    dated = [(frame.timestamp, frame.data) for frame in frames if frame.timestamp is not None]
    if dated:
        # Frames of the same whole second stay in the order in which they were heard.
        return is_in_seconds(sorted(dated, key=lambda row: row[0]))
    counted = [(frame.time, frame.data) for frame in frames if frame.time is not None]
    if any(frame.ticks for frame in frames):
        return True
    return bool(counted) and scale_of_numbers(counted, None).is_flown


def _is_among_dates(seconds: float, frames: list[Reception]) -> bool:
    dates = (frame.timestamp or readings_of(frame.time or 0.0)[1] for frame in frames)
    return any(date and abs(date - seconds) < 0.001 for date in dates)


def find_stamps(lines: list[str], frames: list[Reception]) -> tuple[Place | None, str | None]:
    """Given what the usual reading made of these lines: a better one, or a time left unread."""
    if _is_borne_out(frames):
        return None, None
    lines, best, unread = lines[:MOST_LINES], None, None
    has_times = any(frame.time is not None or frame.timestamp is not None for frame in frames)
    for place in _places(lines):
        if stamped := _stamped(place, lines):
            verdict = scale_of(stamped, OF_NUMBERS)
            if verdict.is_flown:
                # The usual reading has these times already, and the other columns too.
                is_same = _is_among_dates(verdict.scale.seconds(stamped[0][0]), frames)
                return None if is_same else place, None
            if not has_times:
                best = best or (place if verdict.is_checked or place.per_second else None)
                unread = unread or f"{stamped[0][0]:.15g}"
    return best, None if best else unread
