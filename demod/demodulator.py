"""The demodulator for one thread: cut, hear, judge."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from demod.frame import DEFAULT_RATE, Effort, Frame, check_effort

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from demod.cutter import Piece


class Demodulator:
    """Turns a stream of IQ samples into frames, however the stream is cut up.

    Samples are complex, or interleaved I and Q as float (full scale 1) or uint8 (as a dongle
    gives them). The rate is 2e6 or 2.4e6.
    """

    def __init__(self, rate: float = DEFAULT_RATE, *, effort: Effort = "deep") -> None:
        # Loaded here, so that programs which only decode do not wait for numpy.
        from demod.cutter import Cutter
        from demod.stages import Judge, hear

        self._cutter, self._effort = Cutter(rate), check_effort(effort)
        self._hear, self._judge = hear, Judge()

    def feed(self, samples: NDArray[Any]) -> list[Frame]:
        """The frames completed so far. The last 8 ms or so wait for the next call."""
        return self._frames(self._cutter.cut(samples))

    def finish(self) -> list[Frame]:
        """End the stream, and give the frames that were waiting."""
        return self._frames(self._cutter.finish())

    def _frames(self, pieces: list[Piece]) -> list[Frame]:
        heard = (self._hear(piece, self._effort) for piece in pieces)
        return [frame for each in heard for frame in self._judge.frames(each)]


def demodulate(
    samples: NDArray[Any], rate: float = DEFAULT_RATE, *, effort: Effort = "deep"
) -> list[Frame]:
    """All the frames in an array of samples. See `Demodulator` for the forms that it may take."""
    demodulator = Demodulator(rate, effort=effort)
    return demodulator.feed(samples) + demodulator.finish()
