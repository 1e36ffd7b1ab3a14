"""--expect: what the installation was configured with, and what was dialled."""

import re
from typing import NamedTuple

from decode.contents.operational import size_code
from decode.earth import turn_deg

_WORDS = {
    "address": (r"[0-9A-F]{6}", "six hex digits"),
    "callsign": (r"[A-Z0-9]{1,8}", "up to 8 letters and digits"),
    "squawk": (r"[0-7]{4}", "four digits from 0 to 7"),
    "category": (r"[A-D][0-7]", "a category such as A1"),
    "size": (r"[1-9]|1[0-5]|\d{1,3}(\.\d+)?X\d{1,3}(\.\d+)?", "metres, as 8.3x11, or a code to 15"),
    "ident": (r"YES", "yes"),
}
# How far a value may be from the one that was dialled, and its range.
_NUMBERS = {
    "altitude_ft": (125.0, -1000, 126_700),
    "selected_altitude_ft": (32.0, 0, 100_000),
    "selected_heading_deg": (1.0, 0, 360),
    "baro_setting_hpa": (0.85, 800, 1210),
}
_OTHER_NAMES = {"icao": "address", **{key.rpartition("_")[0]: key for key in _NUMBERS}}
KEYS = (*_WORDS, *_NUMBERS)


class Expectation(NamedTuple):
    key: str
    value: str

    @classmethod
    def of(cls, text: str) -> "Expectation":
        key, _, typed = (part.strip() for part in text.partition("="))
        key, value = _OTHER_NAMES.get(key.lower(), key.lower()), typed.upper()
        if key in _WORDS:
            value = value.replace("-", "") if key == "callsign" else value
            if not re.fullmatch(_WORDS[key][0], value):
                raise ValueError(f"{key}= takes {_WORDS[key][1]}, not {typed!r}")
            return cls(key, value.lower() if key in ("address", "size", "ident") else value)
        if key not in _NUMBERS:
            raise ValueError(f"expected KEY=VALUE, with one of {', '.join(KEYS)}, not {text!r}")
        _, low, high = _NUMBERS[key]
        if not re.fullmatch(r"-?\d{1,6}(\.\d+)?", value) or not low <= float(value) <= high:
            hint = " (29.92 inHg is 1013.2 hPa)" * key.endswith("_hpa")
            raise ValueError(f"{key}= takes a number from {low} to {high}{hint}, not {typed!r}")
        return cls(key, value)

    def is_met_by(self, heard: object) -> bool:
        if self.key == "size":
            metres = list(map(float, self.value.split("x")))
            return heard == (size_code(*metres) if len(metres) == 2 else metres[0])
        if self.key not in _NUMBERS or not isinstance(heard, int | float):
            return heard == self.value
        wanted = float(self.value)
        apart = turn_deg(wanted, heard) if self.key.endswith("_deg") else wanted - heard
        return abs(apart) <= _NUMBERS[self.key][0]
