"""What the user says about a file, which overrules what the file says."""

from dataclasses import dataclass

SAMPLE_FORMATS = ("cu8", "cs8", "cs16", "cf32")
TEXT_FORMATS = ("avr", "hex", "csv", "json")
FORMATS = (*SAMPLE_FORMATS, "wav", "sigmf", *TEXT_FORMATS, "beast")
CLOCKS = ("12M", "20M", "48M", "gps")


@dataclass(frozen=True)
class Overrides:
    format: str | None = None
    rate: float | None = None
    frequency: float | None = None
    clock: str | None = None

    def __post_init__(self) -> None:
        if self.format is not None and self.format not in FORMATS:
            raise ValueError(f"the format must be one of {', '.join(FORMATS)}, not {self.format!r}")
        if self.clock is not None and self.clock not in CLOCKS:
            raise ValueError(f"the clock must be one of {', '.join(CLOCKS)}, not {self.clock!r}")
