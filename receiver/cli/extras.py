"""What a readsb command line can ask for, beyond what our own options have names for."""

from typing import NamedTuple

from receiver.system.address import Address


class Connector(NamedTuple):
    """A connection that we make, and make again."""

    addresses: tuple[Address, ...]  # the others stand in for the first
    feed: str  # beast, reduced, avr or sbs; or beast_in or raw_in
    uuid: str | None = None
    quietly: bool = False


class Extras(NamedTuple):
    ports: tuple[tuple[str, int], ...] = ()  # more feeds to serve
    pulls: tuple[Connector, ...] = ()
    thinning_seconds: float = 0.25
    thinning_for_mlat: bool = False
    forward_mlat_sbs: bool = False
    mode_ac_on_request: bool = False
    json_seconds: float = 1.0
    outline_hours: float = 24.0
    warnings: tuple[str, ...] = ()
    needless: tuple[str, ...] = ()  # flags that change nothing here
    as_readsb: bool = False
    stamps_avr: bool = False
    prom_file: str | None = None
