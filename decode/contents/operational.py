"""Type code 31: the version of ADS-B, and how far its other messages can be relied on."""

from dataclasses import dataclass

from decode.contents.base import (
    Contents,
    Part,
    bit,
    bits,
)
from decode.message import Message


@dataclass(slots=True)
class OperationalStatus(Contents):
    """Version 0 has none of the other fields."""

    name = "operational status"
    version: int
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

    @classmethod
    def read(cls, me: int) -> Contents:
        subtype, self = bits(me, 6, 8), cls(bits(me, 41, 43))
        if subtype > 1:
            return Contents()
        if not self.version:
            return self
        airborne, modern, has_modes = subtype == 0, self.version >= 2, not bits(me, 25, 26)
        self.nic_a, self.nac_p, self.sil = bit(me, 44), bits(me, 45, 48), bits(me, 51, 52)
        self.headings_are_true = not bit(me, 54)
        if has_modes:
            self.tcas_ra_active = bit(me, 27)
            self.sda = bits(me, 31, 32) if modern else None
        if modern:
            self.sil_supplement = bits(me, 55, 55)
        if airborne:
            self.nic_baro = bits(me, 53, 53) if self.version < 3 else None
            self.gva = bits(me, 49, 50) if modern else None
        else:
            self.surface_angle_is_track = bit(me, 53)
            if modern:
                self.nac_v, self.nic_c = bits(me, 17, 19), bit(me, 20)
        return self

    def fill(self, message: Message) -> None:
        message.adsb_version, message.tcas_ra_active = self.version, self.tcas_ra_active
        message.nac_p, message.nic_baro = self.nac_p, self.nic_baro
        message.sil, message.sil_supplement = self.sil, self.sil_supplement

    def parts(self) -> list[Part]:
        version = Part(41, 43, "Version", self.version)
        if not self.version:
            return [version]
        return [
            Part(9, 24, "Capabilities"),
            Part(27, 27, "Resolution advisory", self.tcas_ra_active),
            Part(31, 32, "SDA", self.sda),
            version,
            Part(44, 44, "NIC supplement A", self.nic_a),
            Part(45, 48, "NACp", self.nac_p),
            Part(49, 50, "GVA", self.gva),
            Part(51, 52, "SIL", self.sil),
            Part(53, 53, "NICbaro", self.nic_baro),
            Part(
                54,
                54,
                "Headings from",
                "true north" if self.headings_are_true else "magnetic north",
            ),
            Part(55, 55, "SIL supplement", self.sil_supplement),
        ]
