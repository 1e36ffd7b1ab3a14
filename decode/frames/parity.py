"""The Mode S parity, CRC-24. A table is several times as fast as pyModeS's checked call."""

GENERATOR = 0x1FFF409


def _remainder(byte: int) -> int:
    value = byte << 16
    for _ in range(8):
        value = value << 1 ^ (GENERATOR if value & 0x800000 else 0)
    return value


_TABLE = [_remainder(byte) for byte in range(256)]


def parity(payload: bytes) -> int:
    value = 0
    for byte in payload:
        value = (value & 0xFFFF) << 8 ^ _TABLE[value >> 16 ^ byte]
    return value


def overlay_of(data: bytes) -> int:
    """What the parity leaves: an address, an interrogator's code, or 0."""
    return parity(data[:-3]) ^ int.from_bytes(data[-3:])


def seal(payload: bytes, overlay: int = 0) -> bytes:
    """Append the parity."""
    return payload + (parity(payload) ^ overlay).to_bytes(3)
