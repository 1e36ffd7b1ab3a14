"""Type code 31: the version of ADS-B, and how far its other messages can be relied on."""

from typing import Final

from mypy_extensions import mypyc_attr

from decode.fields.codings import Choice, Coding, Flag, Number, Value
from decode.fields.common import NAC_P, NAC_V, NIC_BARO, NOT_DECODED, SDA, SIL, SIL_SUPPLEMENT
from decode.fields.field import Field, Fields
from decode.record import Record

_SUBTYPE: Final = Field(6, 8, "Subtype", Number("airborne", "surface"))
_NAC_V: Final = Field(17, 19, "NACv", NAC_V)
_NIC_C: Final = Field(20, 20, "NIC supplement C", Flag())
_MODE_FORMAT: Final = Field(25, 26, "Mode format", Number("the usual"))
_ADVISORY: Final = Field(27, 27, "Resolution advisory", Flag())
_SDA: Final = Field(31, 32, "SDA", SDA)
_VERSION: Final = Field(41, 43, "Version", Number("DO-260", "DO-260A", "DO-260B", "DO-260C"))
_NIC_A: Final = Field(44, 44, "NIC supplement A", Flag())
_NAC_P: Final = Field(45, 48, "NACp", NAC_P)
_GVA: Final = Field(
    49, 50, "GVA", Number("accuracy unknown", "height within 150 m", "height within 45 m")
)
_SIL: Final = Field(51, 52, "SIL", SIL)
_NIC_BARO: Final = Field(53, 53, "NICbaro", NIC_BARO)
_SURFACE_ANGLE: Final = _NIC_BARO.read_as(Choice("track", "heading"), "Angle on the surface")
_MAGNETIC: Final = Field(54, 54, "Headings from", Choice("true north", "magnetic north"))
_SIL_SUPPLEMENT: Final = Field(55, 55, "SIL supplement", SIL_SUPPLEMENT)

_SIZES: Final = (
    "15x23 25x28.5 25x34 35x33 35x38 45x39.5 45x45 55x45 55x52 65x59.5 65x67 75x72.5 75x80 85x80"
)
SIZE: Final = Field(21, 24, "Length and width", Number(
    "unknown", *[f"within {size} m" for size in _SIZES.split()], "85x90 m, or larger"
))  # fmt: skip
IDENT_SWITCH: Final = Field(28, 28, "Ident", Flag())


class _Offset(Coding):
    def decode(self, code: int) -> Value:
        return code

    def describe(self, code: int) -> str:
        side, aside, aft = code >> 7, code >> 5 & 3, code & 31
        if code == 1:
            return "applied by the sensor"
        across = f"{2 * aside} m {'right' if side else 'left'}" if aside else "on the centre line"
        along = ["no data", "applied by the sensor", f"{2 * aft - 2} m"][min(aft, 2)]
        return f"sideways: {across if side or aside else 'no data'}; aft of the nose: {along}"


ANTENNA_OFFSET: Final = Field(33, 40, "GNSS antenna offset", _Offset())
_IN_THE_AIR: Final[Fields] = (
    Field(15, 15, "Sends air velocity", Flag()),
    Field(16, 16, "Sends target state", Flag()),
    Field(17, 18, "Sends trajectory changes", Number("none", "the next", "several")),
    _NIC_BARO,
)
_ON_THE_SURFACE: Final[Fields] = (
    Field(11, 11, "Antenna offset applied", Flag()),
    Field(15, 15, "Under 70 W", Flag()),
    SIZE,
    _SURFACE_ANGLE,
)
TCAS: Final = Field(11, 11, "TCAS operational", Flag())


@mypyc_attr(serializable=True)
class OperationalStatus:
    """Version 0 has none of the other fields."""

    nic_a: bool = False
    nic_c: bool = False
    nac_p: int | None = None
    nac_v: int | None = None
    sil: int | None = None
    sil_supplement: int | None = None
    nic_baro: int | None = None
    gva: int | None = None
    sda: int | None = None
    tcas_ra_active: bool | None = None
    headings_are_true: bool = False
    surface_angle_is_track: bool | None = None

    def __init__(self, me: int) -> None:
        self.version = _VERSION.code(me)
        if not self.version:
            return
        modern = self.version >= 2
        self.nic_a, self.nac_p, self.sil = _NIC_A.is_set(me), _NAC_P.code(me), _SIL.code(me)
        self.headings_are_true = not _MAGNETIC.is_set(me)
        if not _MODE_FORMAT.is_set(me):
            self.tcas_ra_active = _ADVISORY.is_set(me)
            self.sda = _SDA.code(me) if modern else None
        if modern:
            self.sil_supplement = _SIL_SUPPLEMENT.code(me)
        if _SUBTYPE.code(me) == 0:
            self.nic_baro = _NIC_BARO.code(me) if self.version < 3 else None
            self.gva = _GVA.code(me) if modern else None
        else:
            self.surface_angle_is_track = not _SURFACE_ANGLE.is_set(me)
            if modern:
                self.nac_v, self.nic_c = _NAC_V.code(me), _NIC_C.is_set(me)


def size_code(length_m: float, width_m: float) -> int:
    """The smallest that holds both."""
    sizes = [[float(each) for each in size.split("x")] for size in _SIZES.split()]
    fitting = [code for code, s in enumerate(sizes, 1) if length_m <= s[0] and width_m <= s[1]]
    return fitting[0] if fitting else 15


def receives(me: int) -> str:
    """The links on which it has ADS-B In, from version 2 on."""
    bits = [(12, "1090ES"), (16 if _SUBTYPE.code(me) else 19, "UAT")]
    return " and ".join([link for bit, link in bits if me >> 56 - bit & 1]) or "none"


def read_operational(record: Record) -> None:
    if _SUBTYPE.code(record.me) <= 1:
        status = OperationalStatus(record.me)
        record.adsb_version, record.tcas_ra_active = status.version, status.tcas_ra_active
        record.nac_p, record.nic_baro = status.nac_p, status.nic_baro
        record.sil, record.sil_supplement = status.sil, status.sil_supplement
        record.nac_v, record.sda = status.nac_v, status.sda


def operational_fields(me: int) -> Fields:
    subtype, version = _SUBTYPE.code(me), _VERSION.code(me)
    if subtype > 1:
        return _SUBTYPE, Field(9, 56, "Contents", NOT_DECODED)
    if not version:
        return _SUBTYPE, Field(9, 40, "Capabilities and modes", NOT_DECODED), _VERSION
    modern = version >= 2
    fields = [_SUBTYPE, _MODE_FORMAT, _VERSION, _NIC_A, _NAC_P, _SIL, _MAGNETIC]
    fields += [Field(12, 12, "Receives 1090ES" if modern else "Traffic display", Flag())]
    fields += _ON_THE_SURFACE if subtype else _IN_THE_AIR
    if not subtype:
        fields += [TCAS if modern else TCAS.read_as(Flag(true_code=0))]
    if modern:
        uat = 16 if subtype else 19
        fields += [_SIL_SUPPLEMENT, Field(uat, uat, "Receives UAT", Flag())]
        fields += [_NAC_V, _NIC_C] if subtype else [_GVA]
    if _MODE_FORMAT.is_set(me):
        return (*fields, Field(27, 40, "Modes", NOT_DECODED))
    fields += [_ADVISORY, IDENT_SWITCH, Field(29, 29, "ATC services", Flag())]
    if modern:
        fields += [Field(30, 30, "Single antenna", Flag()), _SDA]
        if subtype:
            fields += [ANTENNA_OFFSET]
    return tuple(fields)
