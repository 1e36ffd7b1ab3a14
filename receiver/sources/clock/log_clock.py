"""One log's frames, from their times as written to their times in the run."""

import logging
from collections.abc import Iterator

from receiver.formats.ticks import LABELS
from receiver.sources.clock import scales
from receiver.sources.clock.scales import Scale
from receiver.sources.clock.sense import (
    Verdict,
    as_count,
    is_spreadsheet,
    misread_as_unix,
    scale_of,
)
from receiver.sources.clock.timeline import LABEL, LOOK_AHEAD, Stamps, Timeline
from receiver.stream import Batch, Reception

log = logging.getLogger(__name__)

ENOUGH_FRAMES = 3000  # to judge a clock by: seconds of the busiest sky


def _has_ticks(frame: Reception) -> bool:
    return frame.ticks is not None and frame.ticks not in LABELS


class LogClock:
    """Holds frames back until it has seen enough of them, unless they are trickling in."""

    def __init__(self, name: str, timeline: Timeline, stated: str | None) -> None:
        self.said = "no times"
        self._name, self._timeline, self._stated = name, timeline, stated
        self._held: list[Reception] = []
        self._of_ticks: Scale | None = None
        self._of_numbers: Scale | None = None
        self._is_timed, self._is_first = False, True
        self._misread_by: float | None = None
        timeline.begin(name)

    def batches(self, frames: list[Reception], *, can_wait: bool) -> Iterator[Batch]:
        if self._is_first and frames:
            self._is_first, self._misread_by = False, misread_as_unix(frames)
        if self._misread_by:
            frames = [as_count(frame, self._misread_by) for frame in frames]
        held = self._held = self._held + frames
        is_dated = bool(held) and held[0].timestamp is not None
        if can_wait and not (self._is_timed or is_dated) and len(held) < ENOUGH_FRAMES:
            return
        stamps = self._stamps(held)
        count = max(len(held) - LOOK_AHEAD, 0) if can_wait else len(held)
        self._held = held[count:]
        if self._of_numbers and self._of_numbers.is_unix:
            held = [
                frame if frame.time is None else frame._replace(timestamp=stamp)
                for frame, stamp in zip(held, stamps, strict=True)
            ]
        yield from self._timeline.batches(held, stamps, count)

    def _stamps(self, frames: list[Reception]) -> Stamps:
        # Where a row has both, as our own records do, its time is in seconds.
        stamps: Stamps = [f[2] if f[1] is None else None if f[2] is None else f[1] for f in frames]
        if not self._is_timed and any(stamp is not None for stamp in stamps):
            self._is_timed, self.said = True, "times"
        if None not in stamps:
            return stamps
        self._choose_scales([f for f, stamp in zip(frames, stamps, strict=True) if stamp is None])
        return [self._stamp(f) if s is None else s for f, s in zip(frames, stamps, strict=True)]

    def _stamp(self, frame: Reception) -> float | None:
        if frame.time is not None and self._of_numbers:
            return self._of_numbers.seconds(frame.time)
        if frame.ticks is None:
            return None
        if frame.ticks in LABELS:
            return LABEL if self._is_timed else None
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
            stamped := [(f.ticks or 0, f.data) for f in frames if _has_ticks(f)]
        ):
            self._of_ticks = self._adopt(
                stated or scale_of(stamped, scales.OF_TICKS), says_doubt=True
            )

    def _adopt(self, verdict: Verdict, *, says_doubt: bool) -> Scale:
        self._is_timed, self.said = True, f"times in {verdict.scale.name}"
        if says_doubt and not verdict.is_checked:
            self.said += " (assumed: its traffic does not tell. --clock can say otherwise)"
        return verdict.scale
