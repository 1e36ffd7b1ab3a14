"""One frame on its way through the receiver.

`Message` is the same thing as a plain dataclass, for other programs. A compiled class cannot be
one, so a message is made only when a program asks for it.
"""

from typing import Any, Final

from mypy_extensions import mypyc_attr

from decode.frames.origin import ADSB, Origin, rank_of
from decode.message import BLANK_RECORD, RECORD_KEYS, Message

TARGET_TYPE_CODE: Final = 29
INTENT_BDS: Final = "4,0"
ANONYMOUS: Final = 1 << 24  # set in an address that is not an ICAO one
UNIX_FROM: Final = 3e8
_KEYS: Final = list(RECORD_KEYS)
_BLANK: Final = BLANK_RECORD


def icao_of(address: int) -> str:
    digits = f"{address & ANONYMOUS - 1:06x}"
    return f"~{digits}" if address >= ANONYMOUS else digits


def address_of(icao: str) -> int | None:
    """The inverse of `icao_of`. None for text that is no address."""
    digits = icao.removeprefix("~")
    if len(digits) != 6 or digits.strip("0123456789abcdefABCDEF"):
        return None
    return int(digits, 16) if digits == icao else int(digits, 16) | ANONYMOUS


@mypyc_attr(serializable=True)
class Record:
    time: float | None = None
    timestamp: float | None = None
    tc: int | None = None
    rssi_dbfs: float | None = None
    corrected_bits: int | None = None
    callsign: str | None = None
    altitude_ft: int | None = None
    latitude: float | None = None
    longitude: float | None = None
    track_deg: float | None = None
    vertical_rate_fpm: int | None = None
    squawk: str | None = None
    on_ground: bool | None = None
    layout: str | None = None
    selected_altitude_ft: int | None = None
    altitude_source: str | None = None
    baro_setting_hpa: float | None = None
    selected_heading_deg: float | None = None
    heading_type: str | None = None
    autopilot: bool | None = None
    vnav: bool | None = None
    altitude_hold: bool | None = None
    approach: bool | None = None
    lnav: bool | None = None
    tcas_operational: bool | None = None
    tcas_ra_active: bool | None = None
    nac_p: int | None = None
    nic_baro: int | None = None
    sil: int | None = None
    sil_supplement: int | None = None
    emergency: str | None = None
    altitude_reference: str | None = None
    altitude_capability: str | None = None
    vertical_mode: str | None = None
    horizontal_source: str | None = None
    horizontal_mode: str | None = None
    origin: Origin = ADSB
    bds: str | None = None
    doubtful: bool = False
    gnss_altitude_ft: int | None = None
    fms_altitude_ft: int | None = None
    ias_kt: int | None = None
    tas_kt: int | None = None
    mach: float | None = None
    magnetic_heading_deg: float | None = None
    true_heading_deg: float | None = None
    roll_deg: float | None = None
    track_rate_dps: float | None = None
    wind_from_deg: float | None = None
    temperature_c: float | None = None
    adsb_version: int | None = None
    nic: int | None = None
    category: str | None = None
    advisory: str | None = None
    level_off_s: float | None = None
    nac_v: int | None = None
    sda: int | None = None
    gnss: str | None = None

    # The rest are no keys of a message.
    name: str = ""  # `icao`, if its aircraft has it ready
    type_code: int = -1  # `tc`, unboxed
    me: int = 0  # the 56 bits of a long frame's message
    overlay: int = 0  # what the parity leaves: an address, an interrogator's code, or 0
    rank: int = 0  # of its origin
    now: float = 0.0  # the sky's time, which never goes back and runs even if frames have none
    is_set_aside: bool = False  # it awaits a second reply, or may be from another sender
    is_late: bool = False  # a position that its aircraft has already passed

    def __init__(self, data: bytes, df: int, address: int) -> None:
        self.data, self.df, self.address = data, df, address
        # An int stays one, and is written as one. mypyc drops a class's default for such a union.
        self.ground_speed_kt: int | float | None = None
        self.wind_speed_kt: int | float | None = None

    @property
    def icao(self) -> str:
        return self.name or icao_of(self.address)

    @property
    def hex(self) -> str:
        return self.data.hex().upper()

    def set_origin(self, origin: Origin) -> None:
        self.origin, self.rank = origin, rank_of(origin)

    def speed_kt(self) -> float | None:
        knots = self.ground_speed_kt
        return float(knots) if isinstance(knots, int) else knots

    def was_believed(self) -> bool:
        return not (self.doubtful or self.is_set_aside)

    def is_intent(self) -> bool:
        return self.type_code == TARGET_TYPE_CODE or (self.bds == INTENT_BDS and not self.doubtful)

    def clock(self) -> float:
        """The time that ticks are counted on: the date, where the frame has one."""
        return self.timestamp or self.now

    def date(self) -> float | None:
        """Unix time, if the frame has it."""
        time = self.timestamp or self.time
        return time if time and time >= UNIX_FROM else None

    def values(self) -> list[Any]:
        """In the order of RECORD_KEYS. Compiled, this is many times as fast as going by name."""
        return [
            self.time, self.timestamp, self.icao, self.df, self.tc, self.hex, self.rssi_dbfs,
            self.corrected_bits, self.callsign, self.altitude_ft, self.latitude, self.longitude,
            self.ground_speed_kt, self.track_deg, self.vertical_rate_fpm, self.squawk,
            self.on_ground, self.layout, self.selected_altitude_ft, self.altitude_source,
            self.baro_setting_hpa, self.selected_heading_deg, self.heading_type, self.autopilot,
            self.vnav, self.altitude_hold, self.approach, self.lnav, self.tcas_operational,
            self.tcas_ra_active, self.nac_p, self.nic_baro, self.sil, self.sil_supplement,
            self.emergency, self.altitude_reference, self.altitude_capability, self.vertical_mode,
            self.horizontal_source, self.horizontal_mode, self.origin, self.bds, self.doubtful,
            self.gnss_altitude_ft, self.fms_altitude_ft, self.ias_kt, self.tas_kt, self.mach,
            self.magnetic_heading_deg, self.true_heading_deg, self.roll_deg, self.track_rate_dps,
            self.wind_speed_kt, self.wind_from_deg, self.temperature_c, self.adsb_version, self.nic,
            self.category, self.advisory, self.level_off_s, self.nac_v, self.sda, self.gnss,
        ]  # fmt: skip

    def to_record(self) -> dict[str, Any]:
        record, values = _BLANK.copy(), self.values()
        for index in range(len(values)):
            if (value := values[index]) is not None:  # as few are
                record[_KEYS[index]] = value
        return record

    def to_message(self) -> Message:
        message: Message = object.__new__(Message)
        message.__dict__ = self.to_record()  # several times as fast as its sixty keywords
        return message
