"""One log's frames, from their times as written to their times in the run."""

from typing import Final

from receiver.formats.ticks import is_label
from receiver.reception import Reception
from receiver.sources.clock import scales
from receiver.sources.clock.dates import UNIX_FROM, UNIX_UNTIL, TimeReader, unix_unit_of
from receiver.sources.clock.scales import Scale
from receiver.sources.clock.sense import Verdict, scale_of, scale_of_numbers
from receiver.sources.clock.summer_time import SummerTime
from receiver.sources.clock.timeline import LABEL, LOOK_AHEAD, Stamps, Timeline
from receiver.stream import Batch

ENOUGH_FRAMES: Final = 3000  # to judge a clock by: seconds of the busiest sky


def bare_number_of(frame: Reception) -> float | None:
    """Its time as written, unless that is seconds beside a date, as in our own records."""
    number = frame.time
    if number is not None and (frame.timestamp is None or number >= UNIX_FROM):
        return number
    return None


def _may_be_dated(frame: Reception) -> bool:
    return frame.timestamp is not None or unix_unit_of(frame.time or 0.0) > 0


class LogClock:
    """Holds frames back until it has seen enough of them, unless they are trickling in.

    Its bare numbers get one scale. Only those that leap to another size are judged afresh, as when
    a machine's clock is set. With no timeline, frames only get their dates, and stay in the order
    of the file.
    """

    def __init__(self, name: str, timeline: Timeline | None, stated: str | None) -> None:
        self.said = "no times"
        self.is_timed = False
        self._timeline = timeline
        self._stated: Scale | None = scales.BY_OPTION[stated] if stated else None
        self._held: list[Reception] = []
        self._held_and_read = 0  # how many of those have had their numbers read
        self._of_ticks: Scale | None = None
        self._of_counts: Scale | None = None  # of the numbers that are not Unix time
        self._by_size: dict[float, Scale] = {}  # a number's size is its `unix_unit_of`
        self._in_unix_seconds = False
        self._count = 0.0  # the latest number that was no date
        self._summer_time = SummerTime(name)
        if timeline is not None:
            timeline.begin(name)

    @property
    def takes_unix_time_as_written(self) -> bool:
        """Whether rows in Unix seconds may now pass it by, once it has given up what it holds."""
        return self._timeline is None and self._in_unix_seconds

    def batches(
        self, frames: list[Reception], can_wait: bool, times: TimeReader | None = None
    ) -> list[Batch]:
        """`times` is what read their times, if they were written as text."""
        held = self._held = self._held + frames
        is_dated = bool(held) and _may_be_dated(held[0])
        if can_wait and not (self.is_timed or is_dated) and len(held) < ENOUGH_FRAMES:
            return []
        fresh = held[self._held_and_read :]
        unknown = self._read_numbers(fresh)
        while unknown:
            self._choose_scale_of_numbers(unknown)
            unknown = self._read_numbers(unknown)
        if times is not None and times.is_local:
            self._summer_time.unfold(fresh)
        stamps = self._stamps(held)
        count = max(len(held) - LOOK_AHEAD, 0) if can_wait else len(held)
        self._held = held[count:]
        self._held_and_read = len(self._held)
        if self._timeline is None:
            return [Batch(held[:count])]
        return self._timeline.batches(held, stamps, count)

    def _read_numbers(self, frames: list[Reception]) -> list[Reception]:
        """Makes each bare number a date or a count. Returns the frames that have no scale yet."""
        unknown: list[Reception] = []
        for frame in frames:
            number = bare_number_of(frame)
            if number is None:
                continue
            if self._in_unix_seconds and UNIX_FROM <= number < UNIX_UNTIL:  # the quick way
                frame.time = None
                frame.timestamp = number
                continue
            scale = self._scale_for(number)
            if scale is None:
                unknown.append(frame)
            elif scale.gives_dates:
                frame.time = None
                frame.timestamp = scale.seconds(number)
            else:
                frame.timestamp = None
                self._count = number
        return unknown

    def _scale_for(self, number: float) -> Scale | None:
        size = unix_unit_of(number)
        has_grown = self._count / 2 < number < self._count * 2
        if has_grown and size not in self._by_size and self._of_counts is not None:
            self._by_size[size] = self._of_counts
        return self._by_size.get(size)

    def _choose_scale_of_numbers(self, frames: list[Reception]) -> None:
        rows = [(frame.time or 0.0, frame.data) for frame in frames]
        verdict = scale_of_numbers(rows, self._stated)
        for unit, unix in scales.UNIX.items():
            if verdict.scale is unix:
                self._by_size[unit] = unix
                self._in_unix_seconds = self._in_unix_seconds or unit == 1
                return
        scale = self._of_counts
        if scale is None:
            scale = self._adopt(verdict, says_doubt=verdict.scale is not scales.SECONDS)
            self._of_counts = scale
        for number, _ in rows:
            self._by_size[unix_unit_of(number)] = scale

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
        if self._of_ticks is None:
            self._choose_scale_of_ticks(undated)
        return [
            self._stamp(frames[i]) if stamp is None else stamp for i, stamp in enumerate(stamps)
        ]

    def _stamp(self, frame: Reception) -> float | None:
        if frame.time is not None and self._of_counts:
            return self._of_counts.seconds(frame.time)
        if frame.ticks is None:
            return None
        if is_label(frame.ticks):
            return LABEL if self.is_timed else None
        return self._of_ticks.seconds(frame.ticks) if self._of_ticks else None

    def _choose_scale_of_ticks(self, frames: list[Reception]) -> None:
        rows = [(float(f.ticks), f.data) for f in frames if f.ticks and not is_label(f.ticks)]
        if rows:
            stated = self._stated
            verdict = Verdict(stated, True) if stated else scale_of(rows, scales.OF_TICKS)
            self._of_ticks = self._adopt(verdict, says_doubt=True)

    def _adopt(self, verdict: Verdict, *, says_doubt: bool) -> Scale:
        self.is_timed, self.said = True, f"times in {verdict.scale.name}"
        if says_doubt and not verdict.is_checked:
            self.said += " (assumed: its traffic does not tell. --clock can say otherwise)"
        return verdict.scale
