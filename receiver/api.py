"""The receiver as a library: iterate over the messages of a file, a dongle or a feed."""

import contextlib
import os
from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from decode import Message, Thresholds
from decode.bds62.layouts import STANDARD
from decode.earth import Point
from demod.frame import Effort
from receiver.config import Config
from receiver.station.settings import Area
from receiver.system.address import Address
from receiver.system.optional import require_extra

if TYPE_CHECKING:
    from datetime import datetime

    import pyarrow as pa

    Time = float | str | datetime

Messages = Generator[Message, None, None]


def _messages(config: Config) -> Messages:
    """A wrong argument is refused at once, and nothing is opened until the first message."""
    from receiver.running.run import Run

    def messages(run: Run) -> Messages:
        with contextlib.closing(run.updates()) as stream:
            for update in stream:
                for record in update.messages:
                    yield record.to_message()

    return messages(Run(replace(config, output="none"), gives_messages=True))


def _files(paths: Sequence[str | os.PathLike[str]]) -> Config:
    return Config(command="replay", files=tuple(os.fspath(path) for path in paths))


def replay(
    *paths: str | os.PathLike[str],
    format: str | None = None,
    rate: float | None = None,
    frequency: float | None = None,
    effort: Effort = "deep",
    layout: str = STANDARD,
    antenna: Point | None = None,
    clock: str | None = None,
    trust_replies: bool = False,
) -> Messages:
    """Every message in these recordings or logs. What is not given is found out."""
    config = replace(_files(paths), format=format, rate=rate, frequency=frequency, clock=clock)
    config = replace(config, effort=effort, layout=layout, antenna=antenna)
    return _messages(replace(config, trust_replies=trust_replies))


def live(
    device: int | str = 0,
    *,
    gain: float | str | None = None,
    ppm: int = 0,
    bias_tee: bool = False,
    rate: float = 2e6,
    seconds: float | None = None,
    effort: Effort = "deep",
    layout: str = STANDARD,
    antenna: Point | None = None,
) -> Messages:
    """Every message from a dongle, until `seconds` have passed or the iterator is closed."""
    config = Config(command="live", device=str(device), gain=gain, ppm=ppm or None, rate=rate)
    config = replace(config, bias_tee=bias_tee, seconds=seconds, effort=effort)
    return _messages(replace(config, layout=layout, antenna=antenna))


def connect(
    host: str,
    port: int = 30005,
    *,
    seconds: float | None = None,
    layout: str = STANDARD,
    antenna: Point | None = None,
) -> Messages:
    """Every message in another receiver's Beast or AVR feed."""
    config = Config(command="connect", addresses=(Address(host, port),), seconds=seconds)
    return _messages(replace(config, layout=layout, antenna=antenna))


def table(
    *paths: str | os.PathLike[str],
    kind: str = "states",
    every: float = 1.0,
    aircraft: str | Sequence[str] = (),
    format: str | None = None,
    rate: float | None = None,
    frequency: float | None = None,
    effort: Effort = "deep",
    layout: str = STANDARD,
    antenna: Point | None = None,
    clock: str | None = None,
    trust_replies: bool = False,
    thresholds: Thresholds | None = None,
    start: "Time | None" = None,
    end: "Time | None" = None,
    area: str | Sequence[float] | None = None,
) -> "pa.Table":
    """One of the tables of docs/archives.md, for these files, as an Arrow table."""
    require_extra("tables", "A table")
    from receiver.archive.job import Job
    from receiver.archive.tables import whole_table
    from receiver.sources.clock.dates import unix_time_of

    config = replace(_files(paths), format=format, rate=rate, frequency=frequency, clock=clock)
    config = replace(config, effort=effort, layout=layout, antenna=antenna, every=every)
    config = replace(
        config,
        trust_replies=trust_replies,
        thresholds=thresholds or Thresholds(),
        aircraft=(aircraft,) if isinstance(aircraft, str) else tuple(aircraft or ()),
        start=None if start is None else unix_time_of(start),
        end=None if end is None else unix_time_of(end),
        area=None if area is None else Area.of(area),
    )
    return whole_table(list(config.files), kind, Job.of(config))
