"""The values that options take."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from decode.airfields.tables import check_tables
from decode.events.event import KINDS, NOTIFIED
from demod.frame import RATES
from receiver.archive.check.expectations import Expectation
from receiver.config import Connector
from receiver.formats.aggregator import check_uuid
from receiver.outputs.alerts.rules import Rule
from receiver.sources.clock.dates import unix_time_of
from receiver.sources.live.tuner import AUTO, RTL_TCP, SOAPY
from receiver.station.receivers import RADIO
from receiver.station.settings import Area
from receiver.system.address import Address

Value = TypeVar("Value")

_QUANTITY = re.compile(r"(\d+\.?\d*(?:e\+?\d{1,2})?) ?([kmg]?)(?:hz|sps|s/s)?", re.IGNORECASE)


def _hertz(text: str, example: str, megahertz_below: float) -> float:
    found = _QUANTITY.fullmatch(text.strip())
    if not found or not 0 < float(found[1]) < 1e12:
        raise ArgumentTypeError(f"expected a value such as {example}, not {text!r}")
    number = float(found[1])
    bare = 1e6 if number < megahertz_below else 1
    return round(number * {"k": 1e3, "m": 1e6, "g": 1e9}.get(found[2].lower(), bare), 3)


def rate(text: str) -> float:
    return _hertz(text, "2.4, 2.4M, 2.4e6 or 2400000", 1000)


def frequency(text: str) -> float:
    return _hertz(text, "1091, 1091M or 1.091e9", 10_000)


def dongle_rate(text: str) -> float:
    if (value := rate(text)) not in RATES:
        raise ArgumentTypeError(f"expected 2 or 2.4 (MS/s), not {text!r}")
    return value


def between(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise ArgumentTypeError(f"expected a number from {low:g} to {high:g}, not {text!r}")
        return value

    return number


def whole_between(low: int, high: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not re.fullmatch(r"[-+]?\d{1,18}", text.strip()) or not low <= int(text) <= high:
            raise ArgumentTypeError(f"expected a whole number from {low} to {high}, not {text!r}")
        return int(text)

    return number


seconds = between(0.001, 1e9)
port = whole_between(0, 65535)


def gain(text: str) -> float | str:
    try:
        return AUTO if text.lower() == AUTO else between(-30, 130)(text)
    except ArgumentTypeError:
        raise ArgumentTypeError(f"expected dB from 0 to 49.6, or auto, not {text!r}") from None


def _checked(read: Callable[[str], Value]) -> Callable[[str], Value]:
    """argparse would put its own words in place of a ValueError's."""

    def value(text: str) -> Value:
        try:
            return read(text.strip())
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return value


@_checked
def runways(text: str) -> str:
    """Its whole path, which an export's workers open too."""
    check_tables(Path(text))
    return str(Path(text).absolute())


@_checked
def fault(text: str) -> str:
    from receiver.simulator.faults import Fault  # it loads numpy

    Fault.of(text)
    return text


@_checked
def station(text: str) -> str:
    from receiver.simulator.stations import Station

    Station.of(text)
    return text


address, uuid, time, area = (
    _checked(Address.parse),
    _checked(check_uuid),
    _checked(unix_time_of),
    _checked(Area.of),
)


def feed_like(usual_port: int) -> Callable[[str], tuple[Address, str | None]]:
    """Reads [NAME=]HOST:PORT."""

    def feed(text: str) -> tuple[Address, str | None]:
        name, is_named, where = text.partition("=")
        if not is_named:
            return Address.parse(text, usual_port), None
        if not re.fullmatch(r"\w[\w .-]{0,39}", name := name.strip()) or name == RADIO:
            raise ValueError(
                f"a receiver's name is up to 40 letters, digits, spaces, dots and hyphens, other "
                f"than {RADIO!r}, not {name!r}"
            )
        return Address.parse(where, usual_port), name

    return _checked(feed)


def address_like(usual_port: int) -> Callable[[str], Address]:
    return _checked(lambda text: Address.parse(text, usual_port))


def ports(text: str) -> tuple[int, ...]:
    return tuple(port(part) for part in text.split(","))


def event_kinds(text: str) -> tuple[str, ...]:
    kinds = tuple(word.strip().lower() for word in text.split(",") if word.strip())
    known = (*KINDS, "silence")
    if unknown := [kind for kind in kinds if kind not in known]:
        raise ArgumentTypeError(f"expected some of {', '.join(known)}, not {unknown[0]!r}")
    return (*NOTIFIED, *kinds) if set(kinds) == {"silence"} else kinds


def watched(text: str) -> str:
    return text if text.startswith("@") else _checked(Rule)(text).text


def expected(text: str) -> str:
    return "=".join(_checked(Expectation.of)(text))


def public_url(text: str) -> str:
    url = text.strip()
    if not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]{0,200}", url):
        raise ArgumentTypeError("expected the page's address, which begins with http or https")
    return url if url.endswith(("/", ".html")) else url + "/"


def push(text: str) -> Connector:
    where, *words = text.split(",")
    uuids = [uuid(word.removeprefix("uuid=")) for word in words if word.startswith("uuid=")]
    if len(words) != len(uuids) + words.count("reduced"):
        raise ArgumentTypeError(f"expected HOST:PORT[,reduced][,uuid=U], not {text!r}")
    feed = "reduced" if "reduced" in words else "beast"
    return Connector((address(where),), feed, uuids[-1] if uuids else None)


def device(text: str) -> str:
    if text.startswith(RTL_TCP):
        address_like(1234)(text.removeprefix(RTL_TCP).rstrip("/"))
    elif re.fullmatch(r".*://.*|(localhost|.*\..*):\d+", text) and not text.startswith(SOAPY):
        forms = f"an index, a serial, {RTL_TCP}HOST:PORT or {SOAPY}ARGS"
        raise ArgumentTypeError(f"expected {forms}, not {text!r}")
    return text
