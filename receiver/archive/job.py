"""What is asked of whole files."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from demod.frame import Effort
from receiver.config import Config
from receiver.pipeline.demodulation import demodulated
from receiver.sources.files.overrides import Overrides
from receiver.sources.replay import Replay
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.stream import Batch


@dataclass(frozen=True)
class Job:
    overrides: Overrides
    settings: Settings
    effort: Effort = "deep"
    every: float = 1.0

    @classmethod
    def of(cls, config: Config) -> "Job":
        return cls(config.overrides, config.settings(), config.effort, config.every)

    def __post_init__(self) -> None:
        if not 0.1 <= self.every <= 3600:
            raise ValueError(f"`every` must be from 0.1 to 3600 seconds, not {self.every!r}")


class Reading:
    """The frames of these files. Their faults are left in `replay.failures`."""

    def __init__(self, paths: list[str], job: Job) -> None:
        self.health = Health(job.effort)
        span = job.settings.start, job.settings.end
        self.replay = Replay(paths, self.health, job.overrides, span)

    def batches(self) -> Iterator[Batch]:
        items = self.replay.read_all(skips_copies=True)
        with contextlib.closing(demodulated(items, self.health)) as batches:
            yield from batches

    def problems(self) -> list[str]:
        return [str(failure) for failure in self.replay.failures]
