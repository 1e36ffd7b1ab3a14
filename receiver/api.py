"""The receiver as a library: iterate over the messages of a file, a dongle or a feed."""

import contextlib
import os
from collections.abc import Generator, Sequence
from typing import TYPE_CHECKING

from decode import Message, Thresholds
from decode.bds62.layouts import STANDARD
from decode.earth import Point
from demod.frame import Effort, check_effort
from receiver.pipeline.health import Health
from receiver.pipeline.settings import Area, Settings
from receiver.pipeline.station import Station
from receiver.pipeline.updates import updates
from receiver.stream import Source
from receiver.system.optional import require_extra

if TYPE_CHECKING:
    from datetime import datetime

    import pyarrow as pa

    Time = float | str | datetime

Messages = Generator[Message, None, None]


def _messages(source: Source, station: Station) -> Messages:
    with contextlib.closing(updates(source, station, messages=True, events=False)) as stream:
        for update in stream:
            for record in update.messages:
                yield record.to_message()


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
    from receiver.sources.files.overrides import Overrides
    from receiver.sources.replay import Replay

    health = Health(check_effort(effort))
    source = Replay(
        [os.fspath(path) for path in paths], health, Overrides(format, rate, frequency, clock)
    )
    return _messages(
        source, Station(health, Settings(layout, antenna, trust_replies=trust_replies))
    )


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
    from receiver.sources.live.source import Live
    from receiver.sources.live.tuner import Tuning

    health = Health(check_effort(effort))
    source = Live(str(device), Tuning(rate, gain, ppm or None, bias_tee), health, seconds)
    return _messages(source, Station(health, Settings(layout, antenna)))


def connect(
    host: str,
    port: int = 30005,
    *,
    seconds: float | None = None,
    layout: str = STANDARD,
    antenna: Point | None = None,
) -> Messages:
    """Every message in another receiver's Beast or AVR feed."""
    from receiver.sources.net.feed import Feed
    from receiver.system.address import Address

    health = Health()
    return _messages(
        Feed(Address(host, port), health, seconds), Station(health, Settings(layout, antenna))
    )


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
    """The `states`, `messages`, `events` or `flights` in these files, as one Arrow table."""
    require_extra("tables", "A table")
    from receiver.archive.job import Job
    from receiver.archive.tables import whole_table
    from receiver.sources.clock.dates import unix_time_of
    from receiver.sources.files.overrides import Overrides

    only = (aircraft,) if isinstance(aircraft, str) else tuple(aircraft or ())
    settings = Settings(layout, antenna, thresholds or Thresholds(), None, trust_replies, only)
    settings.start, settings.end = (None if t is None else unix_time_of(t) for t in (start, end))
    settings.area = None if area is None else Area.of(area)
    job = Job(Overrides(format, rate, frequency, clock), settings, check_effort(effort), every)
    return whole_table([os.fspath(path) for path in paths], kind, job)
