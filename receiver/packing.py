"""Fields into bits, for whatever makes frames."""


def packed(*fields: tuple[int, int]) -> int:
    """(value, width) pairs, first to last."""
    whole = 0
    for value, width in fields:
        whole = whole << width | value & (1 << width) - 1
    return whole


def identity_code(squawk: str) -> int:
    """The 13 bits of a squawk, in the order of a Mode A reply's pulses."""
    a, b, c, d = map(int, squawk)
    first, second = (
        packed(*((digit >> bit, 1) for bit in range(3) for digit in pair))
        for pair in ((c, a), (b, d))
    )
    return first << 7 | second
