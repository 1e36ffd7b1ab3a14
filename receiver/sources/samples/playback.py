"""Play a recording of samples, finding out whatever nobody has said about it."""

import itertools
import logging
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn, TypeVar

from numpy.typing import NDArray

from demod.frame import DEFAULT_RATE
from receiver.errors import ReceiverError
from receiver.sources.files.overrides import Overrides
from receiver.sources.samples.diagnosis import Diagnosis
from receiver.sources.samples.probe import Found, Probe
from receiver.sources.samples.recording import Capture, Recording, hints_in_name
from receiver.sources.samples.resample import HIGHEST_RATE, LOWEST_RATE, NEAR_CENTRE_HZ, Resampler
from receiver.sources.samples.sampletypes import (
    GUESS_BYTES,
    SAMPLE_TYPES,
    SampleType,
    guess_sample_type,
)
from receiver.stream import MODE_S_HZ, Block

log = logging.getLogger(__name__)
Value = TypeVar("Value")

MOST_HELD = 16 << 20  # bytes kept back while the rate is unknown; older ones play at the default
CLOCK_SLACK_SECONDS = 0.001


class _Part(NamedTuple):
    values: NDArray[Any]
    capture: Capture
    first_sample: int  # in the file


def _first_known(
    option: Value | None, header: Value | None, name: Value | None
) -> tuple[Value | None, str]:
    sources = (option, "as given"), (header, "from its header"), (name, "from its name")
    return next(((v, how) for v, how in sources if v is not None), (None, "from its contents"))


def megasamples(rate: float) -> str:
    return f"{rate / 1e6:g} MS/s"


class Playback:
    def __init__(self, name: str, recording: Recording, overrides: Overrides, start: float) -> None:
        self.end = start
        self._name, self._recording, self._start = name, recording, start
        self._hints, self._overrides = hints_in_name(name), overrides
        given = SAMPLE_TYPES.get(overrides.format or "")
        self._stated_type, self._type_from = _first_known(
            given, recording.sample_type, self._hints.sample_type
        )
        self._rate, self._rate_from = _first_known(overrides.rate, recording.rate, self._hints.rate)
        if recording.is_real and overrides.rate:
            self._rate = overrides.rate / 2
        self._found = Found(self._rate or DEFAULT_RATE, 0.0, recording.is_real)
        self._check_rate()
        self._first = (
            next(filter(self._covers_band, recording.captures), None) or self._refuse_tuning()
        )
        self._resampler: Resampler | None = None
        self._playing: tuple[Capture, Found] | None = None
        self._epoch: float | None = None
        self._skipped = 0.0  # seconds between captures

    def _offset(self, capture: Capture) -> float | None:
        frequency, _ = _first_known(
            self._overrides.frequency, capture.frequency, self._hints.frequency
        )
        return None if frequency is None else MODE_S_HZ - frequency

    def _covers_band(self, capture: Capture) -> bool:
        return abs(self._offset(capture) or 0) < (self._rate or HIGHEST_RATE) / 2

    def _tuning(self, capture: Capture) -> str:
        return f"tuned to {(MODE_S_HZ - (self._offset(capture) or 0)) / 1e6:g} MHz"

    def _refuse_tuning(self) -> NoReturn:
        tuning = self._tuning(self._recording.captures[0])
        raise ReceiverError(
            f"it is {tuning}, which leaves out 1090 MHz (--frequency overrules this)"
        )

    def _check_rate(self) -> None:
        rate = self._rate or HIGHEST_RATE
        if not LOWEST_RATE - 1 <= rate <= HIGHEST_RATE:
            limit = (
                "under the 2 MS/s that Mode S needs"
                if rate < LOWEST_RATE
                else "over the limit of 20 MS/s"
            )
            raise ReceiverError(f"its rate, {megasamples(rate)} {self._rate_from}, is {limit}")

    def _parts(self, sample_type: SampleType, diagnosis: Diagnosis) -> Iterator[_Part]:
        data, index, has_warned = self._recording.data, 0, False
        for capture, following in itertools.pairwise([*self._recording.captures, None]):
            assert capture is not None
            if not (is_wanted := self._covers_band(capture)) and not has_warned:
                has_warned = True
                log.warning("%s: skipping what was %s", self._name, self._tuning(capture))
            deque(data.pieces(capture.header_bytes), maxlen=0)
            size = following and (following.first_sample - capture.first_sample) * sample_type.size
            for values in sample_type.stream(data.pieces(size)):
                if is_wanted:
                    diagnosis.look(values)
                    yield _Part(values, capture, index)
                index += len(values) // 2
        if not index:
            raise ReceiverError("it holds no samples")

    def blocks(self, diagnosis: Diagnosis) -> Iterator[Block]:
        guessed = guess_sample_type(
            self._recording.data.peek(GUESS_BYTES // (8 if self._recording.data.is_pipe else 1))
        )
        sample_type = self._stated_type or guessed
        if sample_type is None:
            raise ReceiverError(
                "not IQ samples or a frame log of any known kind (--format can name one)"
            )
        if guessed and guessed.name != sample_type.name and self._type_from != "from its header":
            diagnosis.suspect(
                f"{self._name} looks like {guessed.name}: try --format {guessed.name}"
            )
        try:
            for part in self._with_rate_found(self._parts(sample_type, diagnosis), sample_type):
                yield from self._play(part)
        except ReceiverError:
            yield from self._drain()
            raise
        yield from self._drain()

    def _with_rate_found(self, parts: Iterator[_Part], sample_type: SampleType) -> Iterator[_Part]:
        """The same parts, held back for as long as the rate is being sought."""
        may_be_real = self._recording.container is None
        probe = Probe(self._found, self._offset(self._first), may_be_real=may_be_real)
        held: deque[_Part] = deque()
        found = None
        if self._rate:
            self._announce(sample_type, self._rate_from)
        try:
            for part in parts:
                held.append(part)
                if found := probe.look(part.values):
                    break
                while held and (self._rate or sum(each.values.nbytes for each in held) > MOST_HELD):
                    yield held.popleft()
        except ReceiverError:
            yield from held
            raise
        if not self._rate:
            self._found = found or self._found
            self._announce(
                sample_type, self._rate_from if found else "assumed: no rate gave a frame"
            )
        elif found and found.is_real and 2 * found.rate == self._rate:
            self._found = found
            self._announce(sample_type, self._rate_from)
        elif found and found.rate != self._rate:
            log.warning(
                "%s gives nothing at %s, but has frames at %s: try --rate %g",
                *(self._name, megasamples(self._rate), megasamples(found.rate), found.rate / 1e6),
            )
        elif found and found != self._found:
            is_news = found.is_real != self._found.is_real or self._offset(self._first) is None
            self._found = found
            if is_news:
                self._announce(sample_type, self._rate_from)
        yield from held
        yield from parts

    def _announce(self, sample_type: SampleType, rate_from: str) -> None:
        stated, rate = self._offset(self._first), self._found.rate
        offset, said = stated or self._found.offset, f"{sample_type.name} samples"
        if self._found.is_real:
            said, rate = f"real {said[1:]}", 2 * rate
        if self._recording.container:
            said = f"{self._recording.container}, {said}"
        if self._type_from != rate_from:
            said += f" ({self._type_from})"
        said += f" at {megasamples(rate)} ({rate_from})"
        if abs(offset) > NEAR_CENTRE_HZ:
            said += f", tuned to {(MODE_S_HZ - offset) / 1e6:g} MHz"
            said += "" if stated else " (from its contents: --frequency overrules this)"
        log.info("%s: %s", self._name, said)

    def _play(self, part: _Part) -> Iterator[Block]:
        if self._resampler is None or self._playing != (part.capture, self._found):
            yield from self._drain()
            self._resampler = self._found.resampler(self._offset(part.capture))
            self._playing = part.capture, self._found
            self._set_clock(part)
        yield from self._block(self._resampler.feed(part.values))

    def _set_clock(self, part: _Part) -> None:
        """Time runs on across the gap before a capture, if the recording says how long it was."""
        capture, first, rate = part.capture, self._recording.captures[0], self._found.rate
        stored = self._start + capture.first_sample / rate
        if capture.stream_index is not None:
            missing = capture.stream_index - (first.stream_index or 0) - capture.first_sample
            self._skipped = max(missing / rate, self._skipped)
        elif capture.started is not None and self._epoch is not None:
            late = capture.started - self._epoch - stored
            self._skipped = late if late > self._skipped + CLOCK_SLACK_SECONDS else self._skipped
        if capture.started is not None:
            epoch = capture.started - stored - self._skipped
            if self._epoch is None or abs(epoch - self._epoch) > CLOCK_SLACK_SECONDS:
                self._epoch = epoch
        self.end = self._start + part.first_sample / rate + self._skipped

    def _drain(self) -> Iterator[Block]:
        if self._resampler:
            yield from self._block(self._resampler.finish())
        self._resampler = None

    def _block(self, values: NDArray[Any]) -> Iterator[Block]:
        if self._resampler and len(values):
            block = Block(
                values, self._resampler.rate, self.end, self._epoch, self._recording.data.is_pipe
            )
            self.end = block.end
            yield block
