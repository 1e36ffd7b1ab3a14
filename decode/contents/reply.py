"""An answer to a radar or to TCAS: an altitude or a squawk, and in the long ones a register."""

import functools
from dataclasses import dataclass
from typing import NamedTuple, Self

from decode.contents.advisory import Advisory
from decode.contents.base import Contents, Register
from decode.contents.bds40 import SelectedIntention
from decode.contents.bds44 import Weather
from decode.contents.bds50 import TrackAndTurn
from decode.contents.bds60 import HeadingAndSpeed
from decode.contents.capability import DataLinkCapability, RegisterList
from decode.contents.codes import altitude_of, squawk_of
from decode.contents.identification import CallsignRegister
from decode.frames.header import ALL_CALL, flight_status_of, me_field
from decode.message import Message

_READERS = (
    *(DataLinkCapability.read, RegisterList.read, CallsignRegister.read, Advisory.read),
    *(SelectedIntention.read, Weather.read, TrackAndTurn.read, HeadingAndSpeed.read),
)
UNLIKE = -6.0  # nothing known of the aircraft could make up for this


class Candidate(NamedTuple):
    register: Register
    likeness: float


@functools.lru_cache(4096)
def _candidates(mb: int) -> tuple[Candidate, ...]:
    found = [register for read in _READERS if (register := read(mb))] if mb else []
    return tuple(Candidate(each, odds) for each in found if (odds := each.likeness()) > UNLIKE)


@dataclass(slots=True)
class Reply(Contents):
    altitude_ft: int | None = None
    squawk: str | None = None
    alert: bool | None = None
    ident: bool | None = None
    candidates: tuple[Candidate, ...] = ()

    @classmethod
    def read(cls, data: bytes, df: int) -> Self:
        self, code = cls(), (data[2] & 0x1F) << 8 | data[3]
        if df in (5, 21):
            self.squawk = squawk_of(code)
        elif df != ALL_CALL:
            self.altitude_ft = altitude_of(code)
        if df in (4, 5, 20, 21):
            self.alert, self.ident = flight_status_of(data)
        if df >= 20:
            self.candidates = _candidates(me_field(data))
        elif df == 16 and (advisory := Advisory.read(me_field(data))):
            self.candidates = (Candidate(advisory, advisory.likeness()),)
        return self

    def fill(self, message: Message) -> None:
        if self.squawk is not None:
            message.squawk = self.squawk
        elif self.altitude_ft is not None:
            message.altitude_ft = self.altitude_ft
