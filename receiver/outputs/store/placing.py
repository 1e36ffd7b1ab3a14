"""Know a replay's frames again where their times do not tell: with no dates, or with other ones.

A position in flight is as good as never sent twice, so several of the store's marks that come
again, the same time apart, are the same frames. Dating such a log takes two readings of it, so
one that the store has is refused from a pipe.

These are not recognised as copies, and are stored a second time:

- A copy, with no dates or other dates, of frames that were received live or stored in format 1.
  They have no marks, and are known only by their times.
- A copy of any log with its times removed.
- An undated log that is given twice in one run.
- A second demo, which is dated from the start of its run.

A copy with its times cut to whole seconds adds no flight or event, but up to a second of frames
is counted twice where an aircraft comes into hearing or leaves it.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from decode.freshness import UNTIMED_STEP_SECONDS
from receiver.errors import ReceiverError
from receiver.outputs.store.marks import has_changed, is_position
from receiver.outputs.store.reading import Input, Reader
from receiver.overlap import (
    FURTHEST_ZONE_SECONDS,
    SAME_SECONDS,
    WHAT_TO_DO,
    Action,
    Extent,
    Sample,
    Times,
    overlap,
)
from receiver.reception import MODE_AC_BYTES, Reception
from receiver.stream import Batch

LEAST_POSITIONS = 3
MOST_HELD = 1000  # marks of one stored replay, and frames like them, from earlier batches

Heard = tuple[bytes, float]  # a frame and its time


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


def _sample(frames: list[Heard], numbers: dict[bytes, int], epoch: float = 0.0) -> Sample:
    keys = [numbers.setdefault(data, len(numbers)) for data, _ in frames]
    return Sample(np.array(keys, np.uint64), np.array([when for _, when in frames]) + epoch)


def _match(source: Input, marks: list[Heard], heard: list[Heard], epoch: float) -> Match | None:
    """A match at the times that the frames are expected to have comes before any other."""
    numbers: dict[bytes, int] = {}
    ours, stored = _sample(heard, numbers, epoch), _sample(marks, numbers)
    frames = list(numbers)
    for within in (SAME_SECONDS, np.inf):
        found = overlap(ours, stored, within=within)
        shared = {frames[key] for key in found.keys.tolist()}
        if len(shared) >= max(source.marks, 1) or sum(map(is_position, shared)) >= LEAST_POSITIONS:
            return Match(source, epoch + found.shift)
    return None


class Recogniser:
    """Finds the stored replays that have the same frames as these, which are on one clock."""

    def __init__(self, reader: Reader, inputs: dict[float, Input]) -> None:
        self._reader = reader
        self._unmatched = dict(inputs)
        self._held: dict[float, tuple[list[Heard], list[Heard]]] = {}

    def matches(self, timed: list[tuple[float, Reception]], epoch: float) -> list[Match]:
        """Each replay is given once. The frames are expected at their own times plus `epoch`."""
        times: dict[bytes, list[float]] = defaultdict(list)
        for now, frame in timed:
            if frame.timestamp is None or is_position(frame.data):
                times[frame.data].append(frame.timestamp or now)
        marks_of: dict[float, list[Heard]] = defaultdict(list)
        for data, key, stored in self._reader.marks(list(times)):
            if key in self._unmatched:
                marks_of[key].append((data, stored))
        found = []
        for key, new_marks in marks_of.items():
            marks, heard = self._held.pop(key, ([], []))
            marks = list(dict.fromkeys(marks + new_marks))
            heard += [(data, when) for data in dict(new_marks) for when in times[data]]
            if match := _match(self._unmatched[key], marks, heard, epoch):
                found.append(match)
                del self._unmatched[key]
            else:
                self._held[key] = marks[-MOST_HELD:], heard[-MOST_HELD:]
        return found


def _times_of(match: Match, is_dated: bool, epoch: float) -> Times:
    if abs(match.shift - epoch) <= SAME_SECONDS:
        return Times.SAME
    if not (is_dated and match.source.is_dated):
        return Times.UNDATED
    if abs(match.shift) <= FURTHEST_ZONE_SECONDS and has_changed(match.source):
        return Times.CORRECTED
    return Times.SHIFTED


class Placing:
    """Dates frames that have no date: as they were dated before, or else after all other such."""

    def __init__(self, reader: Reader, epoch: float) -> None:
        self._reader, self.inputs = reader, reader.inputs()
        ends = [each.last for each in self.inputs.values() if not each.is_dated]
        self._taken_until = max(ends, default=0.0)
        self._new_epoch = max(epoch, round(self._taken_until + 1, 3))
        self._plan = [(0.0, self._new_epoch)]  # from each time of the source on, its epoch
        self._recogniser = Recogniser(reader, self.inputs)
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
                pieces[-1][2].extend(recogniser.matches(frames, self._new_epoch))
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
        epoch = 0.0 if is_dated else self._plan[0][1]
        warning = None
        for match in self._recogniser.matches(frames, epoch):
            # Marks show only that some frames are the same, never that all are.
            action = WHAT_TO_DO[_times_of(match, is_dated, epoch), Extent.A_PART]
            how = f"dated {abs(match.shift):,.0f} s {'later' if match.shift > 0 else 'earlier'}"
            if action is Action.KEEP_BOTH:
                warning = f"The store has the same frames {how}. Both are kept."
            elif action is Action.REFUSE and is_dated:
                how = how if match.source.is_dated else "with no dates"
                raise ReceiverError(
                    f"it has these frames already, {how}. "
                    "To correct their times, replay all the logs into a new --state-dir"
                )
            elif action is Action.REFUSE:
                raise ReceiverError(
                    "it has these frames already, and they have no dates to tell which are new. "
                    "Give the files that they first came in, or choose another --state-dir"
                )
        return warning
