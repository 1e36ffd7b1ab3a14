"""The values that options take."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable

from demod.frame import RATES
from receiver.sources.live.rtl_tcp import SCHEME
from receiver.sources.live.tuner import AUTO
from receiver.system.address import Address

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
        return AUTO if text.lower() == AUTO else between(-1, 60)(text)
    except ArgumentTypeError:
        raise ArgumentTypeError(f"expected dB from 0 to 49.6, or auto, not {text!r}") from None


def address(text: str) -> Address:
    try:
        return Address.parse(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def device(text: str) -> str:
    if text.startswith(SCHEME):
        address(text.removeprefix(SCHEME).rstrip("/"))
    elif ":" in text:
        raise ArgumentTypeError(f"expected an index, a serial or {SCHEME}HOST:PORT, not {text!r}")
    return text
