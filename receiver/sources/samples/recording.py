"""What a header or a name says about a recording of samples."""

import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from receiver.sources.files.reader import Reader
from receiver.sources.samples.sampletypes import CF32, CS8, CS16, CU8, SampleType


class Capture(NamedTuple):
    """A stretch recorded without a break."""

    first_sample: int = 0
    frequency: float | None = None
    started: float | None = None  # Unix time
    stream_index: int | None = None  # of its first sample, counting those that were not stored
    header_bytes: int = 0


@dataclass
class Recording:
    container: str | None
    data: Reader
    sample_type: SampleType | None = None
    rate: float | None = None
    captures: list[Capture] = field(default_factory=lambda: [Capture()])
    # Real samples, with the signal at a quarter of their rate. Each two are read as one complex
    # sample, which `rate` and the captures count.
    is_real: bool = False


class NameHints(NamedTuple):
    sample_type: SampleType | None = None
    rate: float | None = None
    frequency: float | None = None


_EXTENSIONS = {
    **dict.fromkeys(("cu8", "u8", "uc8", "complex16u"), CU8),
    **dict.fromkeys(("cs8", "s8", "sc8", "ci8", "complex16s"), CS8),
    **dict.fromkeys(("cs16", "s16", "sc16", "ci16", "sc16q11", "complex32s"), CS16),
    **dict.fromkeys(("cf32", "fc32", "f32", "cfile", "complex"), CF32),
}
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc")
_QUANTITY = re.compile(r"(?<![a-z0-9.])(\d+(?:\.\d+)?)([kmg]?)(hz|sps|s)?(?![a-z0-9])")
_URH_POINT = re.compile(r"-(\d{1,3})_(\d+[kmg](?:hz|sps))")
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
LOWEST_TUNING_HZ = 24e6  # a figure above this is a frequency, and one below it a rate


def hints_in_name(path: str) -> NameHints:
    """As gqrx, rtl_433, SDR#, SDR++ and URH name their files."""
    name = re.sub(r"\.(gz|zst|xz|bz2|zip)$", "", PurePath(path).name.lower())
    name = _URH_POINT.sub(r"-\1.\2", name)
    if gqrx := _GQRX.search(name):
        return NameHints(CF32, float(gqrx[2]), float(gqrx[1]))
    rate = frequency = None
    bare_frequency = False
    for number, prefix, unit in _QUANTITY.findall(name):
        value = float(number) * _PREFIXES[prefix]
        if value >= LOWEST_TUNING_HZ and (prefix or unit == "hz"):
            frequency, bare_frequency = value, unit != "hz"
        elif value >= 1e5 and (unit == "sps" or (prefix and not (rate and unit == "hz"))):
            rate = value
    if bare_frequency and rate is None and not 1e9 < (frequency or 0) < 1.2e9:
        frequency = None  # "800M" alone is more likely a size
    return NameHints(_EXTENSIONS.get(name.rpartition(".")[2]), rate, frequency)
