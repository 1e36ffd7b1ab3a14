"""Know a replay's frames again where their times do not tell: with no dates, or with other ones.

A few of each replay's frames are kept as marks. A position in flight is as good as never sent
twice, so several that come again, the same time apart, are the same frames.
"""

import contextlib
import os
import time
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import orjson

from decode.frames.header import type_code
from decode.freshness import UNTIMED_STEP_SECONDS
from receiver.errors import ReceiverError
from receiver.outputs.store.changes import Changes
from receiver.outputs.store.reading import Input, Reader
from receiver.outputs.store.schema import HOUR, hour_of
from receiver.reception import MODE_AC_BYTES, Reception
from receiver.stream import Batch

FIRST_FRAMES = 8  # of any kind, for a log that has no positions
EVERY_POSITIONS = 10
DATED_POSITIONS = 30  # in each hour
LEAST_POSITIONS = 3
MOST_SHIFTS = 100_000
MOST_FILES = 100  # that are remembered of one run
SAME_SECONDS = 0.001
FURTHEST_ZONE_SECONDS = 14 * HOUR
_AIRBORNE = {*range(9, 19), 20, 21, 22}


def _is_position(data: bytes) -> bool:
    return type_code(data) in _AIRBORNE


def _as_they_are(paths: Iterable[str]) -> list[list[str | int]]:
    files: list[list[str | int]] = []
    for path in paths:
        with contextlib.suppress(OSError):
            if os.path.isfile(path):
                status = os.stat(path)
                name = os.fsencode(os.path.abspath(path)).decode("latin-1")
                files.append([name, status.st_size, status.st_mtime_ns])
    return files


def _has_changed(source: Input) -> bool:
    with contextlib.suppress(ValueError, TypeError, LookupError, AttributeError):
        files = orjson.loads(source.files)
        paths = [os.fsdecode(each[0].encode("latin-1")) for each in files]
        return bool(_as_they_are(paths) != files)
    return False


class Marker:
    """Chooses the marks among frames that are new to the store."""

    def __init__(self, paths: list[str]) -> None:
        self._files = orjson.dumps(_as_they_are(paths[:MOST_FILES])).decode()
        self._id, self._is_dated, self._hour = 0.0, False, 0
        self._frames = self._positions = 0
        self._firsts: set[bytes] = set()
        self._marks = 0

    def begin_again(self) -> None:
        """The frames to come are on another clock."""
        self._frames = 0

    def add(self, frame: Reception, when: float, changes: Changes) -> None:
        is_dated = frame.timestamp is not None
        if not self._frames or is_dated != self._is_dated:
            self._id, self._is_dated = max(time.time(), self._id + 1e-3), is_dated
            self._frames, self._positions, self._marks, self._firsts = 0, 0, 0, set()
        self._frames += 1
        if is_dated and not 0 <= when - self._hour < HOUR:
            self._hour, self._positions = hour_of(when), 0
        if is_dated and self._positions >= DATED_POSITIONS:
            return
        is_marked = self._frames <= FIRST_FRAMES
        if _is_position(frame.data):
            self._positions += 1
            is_marked |= is_dated or not self._positions % EVERY_POSITIONS
        if is_marked and frame.data not in self._firsts:
            if self._frames <= FIRST_FRAMES:
                self._firsts.add(frame.data)
            self._marks += 1
            changes.marks.append((frame.data, self._id, when))
        changes.inputs[self._id] = self._id, self._files, is_dated, self._marks, when


class Match(NamedTuple):
    source: Input
    shift: float  # from the frames' own times to the stored ones


class _Stopwatch:
    """Keeps time as the sky does, which also counts it for frames that have none."""

    def __init__(self) -> None:
        self._now = 0.0

    def timed(self, batch: Batch) -> list[tuple[float, Reception]]:
        now, timed = 0.0 if batch.after_break else self._now, []
        for frame in batch.frames:
            if frame.original is None and len(frame.data) > MODE_AC_BYTES:
                now = now + UNTIMED_STEP_SECONDS if frame.time is None else max(now, frame.time)
                timed.append((now, frame))
        self._now = max(now, batch.time or 0.0)
        return timed


class Recogniser:
    """Of frames on one clock."""

    def __init__(self, reader: Reader, inputs: dict[float, Input]) -> None:
        self._reader, self._inputs = reader, inputs
        self._votes: dict[tuple[float, float], set[bytes]] = defaultdict(set)
        self._told: set[tuple[float, float]] = set()

    def matches(self, timed: list[tuple[float, Reception]]) -> list[Match]:
        """Each is told once."""
        times: dict[bytes, list[float]] = defaultdict(list)
        for now, frame in timed:
            if frame.timestamp is None or _is_position(frame.data):
                times[frame.data].append(frame.timestamp or now)
        if len(self._votes) > MOST_SHIFTS:
            self._votes.clear()
        found = []
        for data, key, stored in self._reader.marks(list(times)):
            for own in times[data] if key in self._inputs else ():
                if (vote := (key, round(stored - own, 3))) not in self._told:
                    (marks := self._votes[vote]).add(data)
                    is_all = len(marks) >= self._inputs[key].marks
                    if is_all or sum(map(_is_position, marks)) >= LEAST_POSITIONS:
                        self._told.add(vote)
                        found.append(Match(self._inputs[key], stored - own))
        return found


class Placing:
    """Dates frames that have no date: as they were dated before, or else after all other such."""

    def __init__(self, reader: Reader, epoch: float) -> None:
        self._reader, self.inputs = reader, reader.inputs()
        ends = [each.last for each in self.inputs.values() if not each.is_dated]
        self._taken_until = max(ends, default=0.0)
        self._new_epoch = max(epoch, round(self._taken_until + 1, 3))
        self._plan = [(0.0, self._new_epoch)]  # from each time of the source on, its epoch
        self._recogniser = Recogniser(reader, self.inputs)
        self._in_place: set[Input] = set()
        self._stopwatch, self._timed = _Stopwatch(), list[tuple[float, Reception]]()

    def look_through(self, batches: Iterable[tuple[str, Batch]]) -> None:
        """Before they are played, each batch with the name of its file."""
        pieces: list[tuple[float, bool, list[Match]]] = []
        recogniser, latest, is_broken = self._recogniser, None, False
        stopwatch = _Stopwatch()
        for name, batch in batches:
            is_broken |= batch.after_break
            if frames := [each for each in stopwatch.timed(batch) if each[1].timestamp is None]:
                if is_broken or name != latest:
                    recogniser, latest = Recogniser(self._reader, self.inputs), name
                    pieces.append((frames[0][0], is_broken, []))
                    is_broken = False
                pieces[-1][2].extend(recogniser.matches(frames))
        epoch = self._new_epoch
        for start, is_broken, matches in pieces:
            if matches:
                epoch = epoch if abs(matches[0].shift - epoch) < 1e-6 else matches[0].shift
            elif is_broken or epoch + start < self._taken_until:
                epoch = self._new_epoch
            self._plan.append((start, epoch))

    def epoch_for(self, batch: Batch) -> float:
        """Each batch in turn, as it is played."""
        timed = self._timed = self._stopwatch.timed(batch) if self.inputs else []
        while timed and len(self._plan) > 1 and self._plan[1][0] <= timed[0][0]:
            del self._plan[0]
        return self._plan[0][1]

    def check(self) -> str | None:
        """Refuses that batch if it is stored at other times. A warning if both may be meant."""
        if not (frames := self._timed):
            return None
        is_dated = frames[0][1].timestamp is not None
        expected, warning = 0.0 if is_dated else self._plan[0][1], None
        matches = self._recogniser.matches(frames)
        self._in_place |= {m.source for m in matches if abs(m.shift - expected) <= SAME_SECONDS}
        for source, shift in [each for each in matches if each.source not in self._in_place]:
            if not is_dated:
                raise ReceiverError(
                    "it has these frames already, and they have no dates to tell which are new. "
                    "Give the files that they first came in, or choose another --state-dir"
                )
            how = f"dated {abs(shift):,.0f} s {'later' if shift > 0 else 'earlier'}"
            if not source.is_dated or (
                abs(shift) <= FURTHEST_ZONE_SECONDS and _has_changed(source)
            ):
                raise ReceiverError(
                    f"it has these frames already, {how if source.is_dated else 'with no dates'}. "
                    "To correct their times, replay all the logs into a new --state-dir"
                )
            warning = f"The store has the same frames {how}. Both are kept."
        return warning
