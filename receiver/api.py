"""The receiver as a library: the messages of a file, a dongle or a feed, and tables of them."""

import contextlib
import os
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from decode import Message, Thresholds
from decode.bds62.layouts import STANDARD, check_reading
from decode.earth import Point
from demod.frame import Effort
from receiver import arguments
from receiver.config import Config
from receiver.errors import ReceiverError
from receiver.station.settings import Area
from receiver.system.address import Address
from receiver.system.optional import require_extra

if TYPE_CHECKING:
    from datetime import datetime

    import pyarrow as pa

    Time = float | str | datetime

Messages = Generator[Message, None, None]
Path = str | os.PathLike[str]


def _messages(config: Config) -> Messages:
    """A wrong argument is refused at once, and nothing is opened until the first message."""
    from receiver.running.run import Run

    def messages(run: Run) -> Messages:
        with contextlib.closing(run.updates()) as stream:
            for update in stream:
                for record in update.messages:
                    yield record.to_message()

    return messages(Run(replace(config, output="none"), gives_messages=True))


def _decoding(config: Config, effort: Effort, layout: str, antenna: Point | None) -> Config:
    check_reading(layout)
    return replace(config, effort=effort, layout=layout, antenna=arguments.antenna(antenna))


def _reading(
    format: str | None,
    rate: float | None,
    frequency: float | None,
    clock: str | None,
    trust_replies: bool,
) -> Config:
    return Config(
        command="replay",
        format=format,
        rate=arguments.positive("rate", rate, "samples a second"),
        frequency=None if frequency is None else arguments.number("frequency", frequency, "Hz"),
        clock=clock,
        trust_replies=trust_replies,
    )


def replay(
    *paths: Path | Iterable[Path],
    format: str | None = None,
    rate: float | None = None,
    frequency: float | None = None,
    effort: Effort = "deep",
    layout: str = STANDARD,
    antenna: Point | None = None,
    clock: str | None = None,
    trust_replies: bool = False,
) -> Messages:
    """Yield a `Message` for every frame in these recordings or logs.

        for message in replay("roof.csv.gz"):
            print(message.icao, message.selected_altitude_ft)

    Dated logs are merged and sorted, and any other files play one after another.

    Args:
        paths: Files and folders, or lists of them. "-" is standard input.
        format: Such as "cu8", "csv" or "beast". It is found out if it is not given.
        rate: A recording's samples a second, such as 2.4e6. It too is found out.
        frequency: What a recording was tuned to, in Hz.
        effort: "fast" or "deep": how hard the demodulator tries.
        layout: How target state messages are read. "standard" goes by their subtype.
        antenna: (latitude, longitude) in degrees, which places aircraft on the ground.
        clock: What a log's stamps count: "12M", "20M", "48M" or "gps".
        trust_replies: Take replies from addresses that no squitter has confirmed.

    Raises:
        ReceiverError: A file cannot be read. All that could be read is given first.
        TypeError, ValueError: An argument is wrong. This is raised by the call itself.
    """
    config = _reading(format, rate, frequency, clock, trust_replies)
    config = replace(config, files=arguments.paths(paths))
    return _messages(_decoding(config, effort, layout, antenna))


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
    """Yield a `Message` for every frame that a dongle receives.

    Args:
        device: Its index or serial number, or anything else that `--device` takes.
        gain: In dB, or a word that `--gain` takes, such as "auto".
        ppm: The error of its crystal, in parts per million.
        bias_tee: Power an amplifier through the antenna's cable.
        rate: 2e6 or 2.4e6 samples a second.
        seconds: Stop after this long. Otherwise it runs until the generator is closed.
        effort, layout, antenna: As for `replay`.

    Raises:
        ReceiverError: The dongle cannot be opened.
        TypeError, ValueError: An argument is wrong. This is raised by the call itself.
    """
    if not (isinstance(device, str) or hasattr(device, "__index__")):
        raise TypeError(f"`device` is an index, or text as for --device, not {device!r}")
    is_level = not (gain is None or isinstance(gain, str))
    config = Config(
        command="live",
        device=str(device),
        gain=arguments.number("gain", gain, "dB") if is_level else gain,
        ppm=arguments.whole("ppm", ppm, -488, 488) if ppm else None,
        rate=arguments.positive("rate", rate, "samples a second"),
        bias_tee=bias_tee,
        seconds=None if seconds is None else arguments.seconds("seconds", seconds),
    )
    return _messages(_decoding(config, effort, layout, antenna))


def connect(
    host: str,
    port: int = 30005,
    *,
    seconds: float | None = None,
    layout: str = STANDARD,
    antenna: Point | None = None,
) -> Messages:
    """Yield a `Message` for every frame in another receiver's feed. A lost feed is dialled again.

    Args:
        host: Its name or IP address, without the port.
        port: Usually 30005 for Beast, 30002 for AVR or 30003 for SBS. The format is found out.
        seconds: Stop after this long. Otherwise it runs until the generator is closed.
        layout, antenna: As for `replay`.

    Raises:
        ReceiverError: The first connection fails, or it is not a feed.
        TypeError, ValueError: An argument is wrong. This is raised by the call itself.
    """
    if not isinstance(host, str):
        raise TypeError(f"`host` is a name or an IP address as text, not {host!r}")
    if host.count(":") == 1:
        raise ValueError(f"give the host and the port apart, not as {host!r}")
    is_digits = isinstance(port, str) and port.isdecimal()  # as from the environment
    config = Config(
        command="connect",
        addresses=(
            Address(host, arguments.whole("port", int(port) if is_digits else port, 1, 65535)),
        ),
        seconds=None if seconds is None else arguments.seconds("seconds", seconds),
    )
    return _messages(_decoding(config, config.effort, layout, antenna))


@contextlib.contextmanager
def _as_files(sources: list[Any]) -> Iterator[list[str]]:
    """Frames in memory are the logs of stations that are named `table1`, `table2` and so on."""
    if all(isinstance(each, str) for each in sources):
        yield sources
        return
    import tempfile

    from receiver.sources.logs.memory import save_as_log

    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for number, source in enumerate(sources, 1):
            if isinstance(source, str):
                paths.append(source)
            else:
                paths.append(os.path.join(folder, f"table{number}"))
                save_as_log(source, paths[-1])
        try:
            yield paths
        except ReceiverError as error:
            raise type(error)(str(error).replace(folder + os.sep, "")) from None


def tables(
    *sources: Any,
    kinds: str | Iterable[str] = ("states", "events", "flights", "selections", "weather"),
    every: float = 1.0,
    aircraft: str | Iterable[str] = (),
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
    runways: str | os.PathLike[str] | None = None,
) -> "dict[str, pa.Table]":
    """Make several tables in one pass over the frames, and return them by kind.

        made = tables("logs", kinds=["flights", "events"])
        made["flights"].to_pandas()

    `kinds` takes any of those that `table` makes. All else is as for `table`.
    """
    require_extra("tables", "A table")
    from receiver.archive.job import Job
    from receiver.archive.tables import whole_tables
    from receiver.sources.clock.dates import unix_time_of

    config = replace(
        _decoding(_reading(format, rate, frequency, clock, trust_replies), effort, layout, antenna),
        every=arguments.seconds("every", every),
        thresholds=arguments.thresholds(thresholds),
        aircraft=arguments.names("aircraft", aircraft, "addresses and callsigns"),
        start=None if start is None else unix_time_of(start),
        end=None if end is None else unix_time_of(end),
        area=None if area is None else Area.of(area),
        runways=None if runways is None else arguments.runways(runways),
    )
    job, wanted = Job.of(config), arguments.names("kinds", kinds, "the tables' names")
    if not wanted:
        raise ValueError(f"`kinds` names at least one table, not {kinds!r}")
    given = arguments.sources(sources)
    if format is not None and not all(isinstance(each, str) for each in given):
        raise ValueError("`format` is for files. Leave it out when frames in memory are given")
    with _as_files(given) as paths:
        return whole_tables(paths, wanted, job)


def table(
    *paths: Any,
    kind: str = "states",
    every: float = 1.0,
    aircraft: str | Iterable[str] = (),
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
    runways: str | os.PathLike[str] | None = None,
) -> "pa.Table":
    """Track the aircraft in these files or frames, and return a `pyarrow.Table`.

        table("logs", kind="flights").to_pandas()
        table(frames_in_a_dataframe, aircraft="KLM1302", every=5)

    Args:
        paths: Files and folders, or lists of them, as for `replay`. Or frames in memory, in any
            order: a DataFrame or an Arrow table, whose columns are found as in a CSV, or pairs
            of a time and a frame in hex or bytes. A row with no frame is skipped.
        kind: "states", "events", "flights", "selections", "approaches", "encounters", "weather",
            "traffic" or "messages".
            docs/archives.md has their columns. For several, `tables` is quicker.
        every: The seconds between an aircraft's states, from 0.1 to 3600, or a timedelta.
        aircraft: Only these addresses or callsigns.
        thresholds: The limits at which events are raised.
        start, end: Only this span. Each is Unix seconds, ISO 8601 text or a datetime, and is
            in UTC unless it has a zone.
        area: Only within (south, west, north, east), in degrees.
        runways: A newer runways.csv from OurAirports, with its airports.csv beside it.
        format, rate, frequency, effort, layout, antenna, clock, trust_replies: As for `replay`.

    Raises:
        ReceiverError: A source has no frames. One that is damaged gives what came before the
            damage, with a warning in the log.
        TypeError, ValueError: An argument is wrong.
    """
    if not isinstance(kind, str):
        raise TypeError(f"`kind` is one table's name, not {kind!r}. For several, use `tables`")
    return tables(
        *paths,
        kinds=kind,
        every=every,
        aircraft=aircraft,
        format=format,
        rate=rate,
        frequency=frequency,
        effort=effort,
        layout=layout,
        antenna=antenna,
        clock=clock,
        trust_replies=trust_replies,
        thresholds=thresholds,
        start=start,
        end=end,
        area=area,
        runways=runways,
    )[kind]
