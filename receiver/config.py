"""All that a command can be told: by flags, the environment, readsb's flags or a Python call."""

import contextlib
import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from decode import Thresholds
from decode.bds62.layouts import STANDARD
from decode.earth import Point
from decode.events.event import NOTIFIED
from decode.monitor import plain_thresholds
from decode.tracker import plain_point
from demod.frame import DEFAULT_RATE, Effort, check_effort
from receiver.errors import ReceiverError
from receiver.formats.registry import Registry
from receiver.sources.files.overrides import Overrides
from receiver.sources.live.tuner import BUNDLED, Tuning
from receiver.station.settings import EXACT, Area, Settings
from receiver.system.address import Address

log = logging.getLogger(__name__)

USUAL_PORTS = {"beast": 30005, "avr": 30002, "sbs": 30003}
USUAL_HTTP_PORT = 8080


class Connector(NamedTuple):
    """A connection that we make, and make again."""

    addresses: tuple[Address, ...]  # the others stand in for the first
    feed: str  # beast, reduced, avr or sbs; coming in, also uat, and mlat for MLAT results as SBS
    uuid: str | None = None
    quietly: bool = False


@dataclass(frozen=True, kw_only=True)
class Config:
    """A field has the name of its flag, which docs/cli.md describes."""

    command: str  # what is run. As `readsb` that is live, replay or connect
    origins: Mapping[str, str] = field(default_factory=dict)  # by field, if not its own flag
    warnings: tuple[str, ...] = ()

    # The source.
    files: tuple[str, ...] = ()
    format: str | None = None
    rate: float | None = None
    frequency: float | None = None
    clock: str | None = None
    speed: float | None = None
    addresses: tuple[Address, ...] = ()
    feed_names: Mapping[Address, str] = field(default_factory=dict)  # of those and of `uat_in`
    seconds: float | None = None
    seed: int = 1
    device: str = "0"
    gain: float | str | None = None
    ppm: int | None = None
    bias_tee: bool | None = False  # None leaves it as it is
    bandwidth: float | None = None
    rtlsdr_library: str = BUNDLED
    record: str | None = None
    overwrite: bool = False
    beast_in_port: tuple[int, ...] = ()
    avr_in_port: tuple[int, ...] = ()
    sbs_in_port: tuple[int, ...] = ()
    uat_in: tuple[Address, ...] = ()

    # Decoding.
    effort: Effort = "deep"
    mode_ac: bool = False
    layout: str = STANDARD
    antenna: Point | None = None  # --lat and --lon
    max_range: float | None = None
    trust_replies: bool = False
    thresholds: Thresholds = field(default_factory=Thresholds)
    aircraft: tuple[str, ...] = ()
    start: float | None = None
    end: float | None = None
    area: Area | None = None
    db_file: str | None = None
    runways: str | None = None

    # Outputs.
    output: str | None = None
    show: str | None = None
    log_dir: str | None = None
    web: bool = False
    http_port: int | None = None
    net: bool = False
    beast_port: int | None = None
    avr_port: int | None = None
    sbs_port: int | None = None
    bind: str = "127.0.0.1"
    push: tuple[Connector, ...] = ()
    forward_mlat: bool = False
    write_json: str | None = None
    location_accuracy: int = EXACT
    state_dir: str | None = None
    keep_days: float | None = None
    remeasure_since: float | None = None
    notify: tuple[str, ...] = field(default=(), repr=False)  # these two may hold passwords
    mqtt: str | None = field(default=None, repr=False)
    notify_on: tuple[str, ...] = NOTIFIED
    watch: tuple[str, ...] = ()
    public_url: str | None = None

    # The commands that do not receive.
    to: str = ""
    every: float = 1.0
    messages: bool = False
    workers: int | None = None
    scheduler: str | None = None
    rules: str = "faa"
    expect: tuple[str, ...] = ()
    brief: bool = False
    connect: Address | None = None
    on_device: str | None = None  # check's --device
    frames: tuple[str, ...] = ()
    explain: bool = False
    icao: str = ""
    values: tuple[str, ...] = ()
    file: str = ""
    from_log: str | None = None
    frame_log: bool = False  # simulate's --frames
    flights: int | None = None
    airport: str | None = None
    fault: tuple[str, ...] = ()
    station: tuple[str, ...] = ()
    truth: str | None = None
    recording: str | None = None
    peer: str | None = None

    # What only readsb's flags can ask for.
    as_readsb: bool = False
    needless: tuple[str, ...] = ()  # flags that change nothing here
    gain_elements: tuple[tuple[str, float], ...] = ()
    more_ports: tuple[tuple[str, int], ...] = ()
    more_in_ports: tuple[tuple[str, int], ...] = ()
    is_a_trial: bool = False  # only the flags are read

    pulls: tuple[Connector, ...] = ()
    thinning_seconds: float = 0.25
    thinning_for_mlat: bool = False
    thinning_most_nm: float | None = None
    thinning_most_ft: float | None = None
    thins_sbs: bool = False
    forward_mlat_sbs: bool = False
    mode_ac_on_request: bool = False
    stamps_avr: bool = False
    json_seconds: float = 1.0
    outline_hours: float = 24.0
    prom_file: str | None = None

    def __post_init__(self) -> None:
        check_effort(self.effort)

    def name_of(self, option: str) -> str:
        """As the user gave it."""
        return self.origins.get(option) or "--" + option.replace("_", "-")

    @contextlib.contextmanager
    def using(self, *options: str) -> Iterator[None]:
        """An error in here says where these options came from, unless they were typed."""
        try:
            yield
        except ReceiverError as error:
            names = [self.origins[each] for each in options if each in self.origins]
            if unsaid := [name for name in names if name not in str(error)]:
                raise ReceiverError(f"{error} (set by {' and '.join(unsaid)})") from None
            raise

    @contextlib.contextmanager
    def excusing(self, *options: str) -> Iterator[None]:
        """As `using`. But as readsb, no fault in a setting of our own may stop the feeds."""
        try:
            with self.using(*options):
                yield
        except ReceiverError as error:
            if not self.as_readsb:
                raise
            log.warning("%s. Going on without it.", str(error).rstrip("."))

    @property
    def has_whole_flights(self) -> bool:
        """Whether `simulate` is to fly around an airport, and not the demo's sky."""
        return any((self.frame_log, self.flights, self.airport, self.fault, self.truth))

    @property
    def overrides(self) -> Overrides:
        return Overrides(self.format, self.rate, self.frequency, self.clock)

    @property
    def tuning(self) -> Tuning:
        rate = DEFAULT_RATE if self.rate is None else self.rate
        front_end = self.gain, self.ppm, self.bias_tee, self.bandwidth
        return Tuning(rate, *front_end, self.rtlsdr_library, self.gain_elements, self.as_readsb)

    def settings(self, registry: Registry | None = None) -> Settings:
        return Settings(
            self.layout,
            plain_point(self.antenna),
            plain_thresholds(self.thresholds),
            self.max_range,
            bool(self.trust_replies),
            tuple(sorted({each.strip().upper() for each in self.aircraft})),
            self.location_accuracy,
            registry,
            *(self.start, self.end, self.area),
            runways=self.runways,
        )

    @property
    def page_port(self) -> int | None:
        return USUAL_HTTP_PORT if self.http_port is None and self.web else self.http_port

    @property
    def feed_ports(self) -> list[tuple[str, int]]:
        given = {"beast": self.beast_port, "avr": self.avr_port, "sbs": self.sbs_port}
        named = {feed: port for feed, port in given.items() if port is not None}
        return [*((USUAL_PORTS if self.net else {}) | named).items(), *self.more_ports]

    @property
    def sends_on_network(self) -> bool:
        return self.page_port is not None or bool(self.feed_ports or self.push)

    @property
    def input_ports(self) -> list[tuple[str, int]]:
        given = {"beast": self.beast_in_port, "avr": self.avr_in_port, "sbs": self.sbs_in_port}
        return [*((feed, port) for feed in given for port in given[feed]), *self.more_in_ports]

    @property
    def is_a_station(self) -> bool:
        """Whether it serves, stores or sends alerts, and so is meant to be left running."""
        keeps = self.state_dir or self.log_dir or self.write_json
        return bool(self.sends_on_network or self.input_ports or keeps or self.notify or self.mqtt)

    @property
    def has_one_feed(self) -> bool:
        return len(self.addresses) == 1 and not self.uat_in

    @property
    def all_pulls(self) -> list[Connector]:
        """`connect`'s one feed is its source. Several are inputs, so that any may be away."""
        feeds = [Connector((each,), "beast") for each in self.addresses if not self.has_one_feed]
        return [*feeds, *(Connector((each,), "uat") for each in self.uat_in), *self.pulls]

    @property
    def takes_in(self) -> bool:
        return bool(self.input_ports or self.all_pulls)
