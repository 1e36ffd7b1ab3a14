"""One log's frames, from their times as written to their times in the run."""

from typing import Final

from receiver.formats.ticks import is_label
from receiver.reception import Reception
from receiver.sources.clock import scales
from receiver.sources.clock.dates import PARTS_OF_A_SECOND, TimeReader
from receiver.sources.clock.scales import Scale
from receiver.sources.clock.sense import (
    Verdict,
    count_of,
    is_spreadsheet,
    misread_as_unix,
    scale_of,
)
from receiver.sources.clock.summer_time import SummerTime
from receiver.sources.clock.timeline import LABEL, LOOK_AHEAD, Stamps, Timeline
from receiver.stream import Batch

ENOUGH_FRAMES: Final = 3000  # to judge a clock by: seconds of the busiest sky


class LogClock:
    """Holds frames back until it has seen enough of them, unless they are trickling in.

    With no timeline, frames only get their dates, and stay in the order of the file.
    """

    def __init__(self, name: str, timeline: Timeline | None, stated: str | None) -> None:
        self.said = "no times"
        self.is_timed = False
        self._name, self._timeline, self._stated = name, timeline, stated
        self._held: list[Reception] = []
        self._of_ticks: Scale | None = None
        self._of_numbers: Scale | None = None
        self._is_first = True
        self._misread_by: float | None = None
        self._count = 0.0  # the latest stamp that was no date
        self._summer_time = SummerTime(name)
        if timeline is not None:
            timeline.begin(name)

    @property
    def takes_unix_time_as_written(self) -> bool:
        """Whether rows in Unix seconds may now pass it by, once it has given up what it holds."""
        is_counting = self._misread_by is not None or bool(self._count)
        return self._timeline is None and self.is_timed and not is_counting

    def batches(
        self, frames: list[Reception], can_wait: bool, times: TimeReader | None = None
    ) -> list[Batch]:
        """`times` is what read their times, if they were written as text."""
        if self._is_first and frames:
            self._is_first = False
            self._misread_by = misread_as_unix(frames, times.unix_units if times else set())
        elif self._count:
            self._keep_counting(frames)
        if frames and frames[-1].timestamp is None and not self._misread_by:
            self._count = frames[-1].time or self._count
        if self._misread_by:
            for frame in frames:
                frame.time, frame.timestamp = count_of(frame, self._misread_by), None
        elif times is not None and times.is_local:
            self._summer_time.unfold(frames)
        held = self._held = self._held + frames
        is_dated = bool(held) and held[0].timestamp is not None
        if can_wait and not (self.is_timed or is_dated) and len(held) < ENOUGH_FRAMES:
            return []
        stamps = self._stamps(held)
        count = max(len(held) - LOOK_AHEAD, 0) if can_wait else len(held)
        self._held = held[count:]
        if self._of_numbers and self._of_numbers.is_unix:
            for index in range(count):
                if held[index].time is not None and held[index].timestamp is None:
                    held[index].time, held[index].timestamp = None, stamps[index]
        if self._timeline is None:
            return [Batch(held[:count])]
        return self._timeline.batches(held, stamps, count)

    def _keep_counting(self, frames: list[Reception]) -> None:
        """A count goes on being one when it grows large enough to pass for Unix time."""
        for frame in frames:
            if frame.timestamp is None:
                self._count = frame.time or self._count
            elif frame.time is None:
                for per_second in (1.0, *map(float, PARTS_OF_A_SECOND)):
                    if 0.5 < (count := frame.timestamp * per_second) / self._count < 2:
                        self._count = frame.time = float(round(count))
                        frame.timestamp = None
                        break

    def _stamps(self, frames: list[Reception]) -> Stamps:
        stamps: Stamps = []
        undated = []
        for frame in frames:
            if frame.timestamp is None:
                undated.append(frame)
            # Where a row has both, as our own records do, its time is in seconds.
            stamps.append(
                frame.timestamp if frame.time is None or not frame.timestamp else frame.time
            )
        if not self.is_timed and len(undated) < len(frames):
            self.is_timed, self.said = True, "times"
        if not undated:
            return stamps
        self._choose_scales(undated)
        return [
            self._stamp(frames[i]) if stamp is None else stamp for i, stamp in enumerate(stamps)
        ]

    def _stamp(self, frame: Reception) -> float | None:
        if frame.time is not None and self._of_numbers:
            return self._of_numbers.seconds(frame.time)
        if frame.ticks is None:
            return None
        if is_label(frame.ticks):
            return LABEL if self.is_timed else None
        return self._of_ticks.seconds(frame.ticks) if self._of_ticks else None

    def _choose_scales(self, frames: list[Reception]) -> None:
        stated = Verdict(scales.BY_OPTION[self._stated], True) if self._stated else None
        if not self._of_numbers and (
            rows := [(f.time, f.data) for f in frames if f.time is not None]
        ):
            if is_spreadsheet(rows):
                verdict = Verdict(scales.SPREADSHEET, True)
            elif stated and all(stamp == int(stamp) for stamp, _ in rows):
                verdict = stated
            else:
                verdict = scale_of(rows, scales.OF_NUMBERS)
            self._of_numbers = self._adopt(verdict, says_doubt=verdict.scale is not scales.SECONDS)
        if not self._of_ticks and (
            stamped := [
                (float(f.ticks), f.data) for f in frames if f.ticks and not is_label(f.ticks)
            ]
        ):
            self._of_ticks = self._adopt(
                stated or scale_of(stamped, scales.OF_TICKS), says_doubt=True
            )

    def _adopt(self, verdict: Verdict, *, says_doubt: bool) -> Scale:
        self.is_timed, self.said = True, f"times in {verdict.scale.name}"
        if says_doubt and not verdict.is_checked:
            self.said += " (assumed: its traffic does not tell. --clock can say otherwise)"
        return verdict.scale
