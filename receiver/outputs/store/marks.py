"""Choose a few of a replay's frames to store as marks, by which `placing.py` knows it again."""

import contextlib
import os
import time
from collections.abc import Iterable

import orjson

from decode.frames.header import type_code
from receiver.outputs.store.changes import Changes
from receiver.outputs.store.reading import Input
from receiver.outputs.store.schema import HOUR, hour_of
from receiver.reception import Reception

FIRST_FRAMES = 8  # of any kind, for a log that has no positions
EVERY_POSITIONS = 10
DATED_POSITIONS = 30  # in each hour
MOST_FILES = 100  # that are remembered of one run
_AIRBORNE = {*range(9, 19), 20, 21, 22}


def is_position(data: bytes) -> bool:
    return type_code(data) in _AIRBORNE


def _sizes_and_times(paths: Iterable[str]) -> list[list[str | int]]:
    files: list[list[str | int]] = []
    for path in paths:
        with contextlib.suppress(OSError):
            if os.path.isfile(path):
                status = os.stat(path)
                name = os.fsencode(os.path.abspath(path)).decode("latin-1")
                files.append([name, status.st_size, status.st_mtime_ns])
    return files


def has_changed(source: Input) -> bool:
    """Whether a file of a stored replay has since been edited or removed."""
    with contextlib.suppress(ValueError, TypeError, LookupError, AttributeError):
        files = orjson.loads(source.files)
        paths = [os.fsdecode(each[0].encode("latin-1")) for each in files]
        return bool(_sizes_and_times(paths) != files)
    return False


class Marker:
    """Chooses the marks among frames that are new to the store."""

    def __init__(self, paths: list[str]) -> None:
        self._files = orjson.dumps(_sizes_and_times(paths[:MOST_FILES])).decode()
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
        if is_position(frame.data):
            self._positions += 1
            is_marked |= is_dated or not self._positions % EVERY_POSITIONS
        if is_marked and frame.data not in self._firsts:
            if self._frames <= FIRST_FRAMES:
                self._firsts.add(frame.data)
            self._marks += 1
            changes.marks.append((frame.data, self._id, when))
        changes.inputs[self._id] = self._id, self._files, is_dated, self._marks, when
