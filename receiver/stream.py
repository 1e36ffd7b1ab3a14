"""What flows out of a source: blocks of samples, or batches of frames."""

import threading
from collections.abc import Generator
from typing import TYPE_CHECKING, Any, NamedTuple

from receiver.reception import Reception

if TYPE_CHECKING:
    from numpy.typing import NDArray

MODE_S_HZ = 1_090_000_000


class Block(NamedTuple):
    """Samples at 2 or 2.4 MS/s. A block that does not start where the last one ended is a gap."""

    values: "NDArray[Any]"  # interleaved I and Q, uint8 or float32
    rate: float
    time: float  # of the first sample, in seconds since the source began
    epoch: float | None = None  # the Unix time at which `time` was 0
    urgent: bool = False  # the next block may be a while, so do not wait for it
    uncounted: float = 0.0  # the seconds of `time` that were stepped over, with no samples counted

    @property
    def end(self) -> float:
        return self.time + len(self.values) / 2 / self.rate

    def runs_on_to(self, later: "Block") -> bool:
        alike = self.rate == later.rate and self.values.dtype == later.values.dtype
        return alike and self.epoch == later.epoch and abs(later.time - self.end) < 0.5 / self.rate


class Batch(NamedTuple):
    """Frames in order. An empty batch only moves the clock."""

    frames: list[Reception]
    time: float | None = None  # how far the source has come
    checked: bool = False  # by the demodulator; other frames may be damaged
    after_break: bool = False  # nobody knows how long it is since the frames before
    epoch: float | None = None  # from now on, the Unix time of `time` 0 for frames with no date


Items = Generator[Block | Batch, None, None]


class Source:
    """Subclasses give `read`. It must notice `stopping` within a fraction of a second."""

    paced = False  # it runs in step with a clock
    live = False  # it cannot wait for a slow output

    def __init__(self) -> None:
        self.stopping = threading.Event()

    def read(self) -> Items:
        raise NotImplementedError

    def progress(self) -> float | None:
        """The share read so far, if the length is known."""
        return None

    def has_failed(self) -> bool:
        """In something beside giving its items, such as a recording of them."""
        return False

    def why_silent(self) -> str | None:
        """The likely cause, if samples came and no frame did."""
        return None
