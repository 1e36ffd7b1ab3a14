"""The Mode S parity, CRC-24."""

from typing import Final

from mypy_extensions import i64

GENERATOR: Final = 0x1FFF409


def _remainder(byte: int) -> int:
    value = byte << 16
    for _ in range(8):
        value = value << 1 ^ (GENERATOR if value & 0x800000 else 0)
    return value


_TABLE: Final = [_remainder(byte) for byte in range(256)]


def number_in(data: bytes, first: i64, end: i64) -> int:
    """Up to seven bytes, most significant first."""
    value: i64 = 0
    for index in range(first, end):
        value = value << 8 | data[index]
    return value


def parity(data: bytes, length: i64) -> int:
    value: i64 = 0
    for index in range(length):
        value = (value & 0xFFFF) << 8 ^ _TABLE[value >> 16 ^ data[index]]
    return value


def overlay_of(data: bytes) -> int:
    """What the parity leaves: an address, an interrogator's code, or 0."""
    return parity(data, len(data) - 3) ^ number_in(data, len(data) - 3, len(data))


def seal(payload: bytes, overlay: int = 0) -> bytes:
    """Append the parity."""
    return payload + (parity(payload, len(payload)) ^ overlay).to_bytes(3, "big")
