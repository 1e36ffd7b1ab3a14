"""What happens to frames between an aircraft and a log. Each takes rows and gives rows."""

from decode.frame import seal
from decode.frames.header import format_of, is_overlaid, sender_of, type_code
from tests.support.frames import with_bits

# Kinds of frame that a feed's filter may leave out.
KINDS = {
    "identity": lambda data: 1 <= type_code(data) <= 4,
    "surface position": lambda data: 5 <= type_code(data) <= 8,
    "velocity": lambda data: type_code(data) == 19,
    "status": lambda data: type_code(data) == 28,
    "target state": lambda data: type_code(data) == 29,
    "operational status": lambda data: type_code(data) == 31,
    "replies": lambda data: format_of(data) != 17,
}


def addresses_in(rows):
    return sorted({sender_of(data) for _, data in rows if format_of(data) == 17})


def of_aircraft(rows, addresses):
    return [row for row in rows if sender_of(row[1]) in addresses]


def between(rows, start, end):
    return [row for row in rows if start <= row[0] < end]


def faded(rows, chance):
    """Each aircraft goes unheard for 5 to 25 s in about every two minutes."""
    fades, kept = {}, []
    for when, data in rows:
        address = sender_of(data)
        start, end = fades.get(address, (0, 0))
        if when > end:
            start = when + chance.uniform(20, 200)
            fades[address] = start, start + chance.uniform(5, 25)
        if when < start:
            kept.append((when, data))
    return kept


def filtered(rows, kind):
    return [row for row in rows if not KINDS[kind](row[1])]


def coming_into_range(rows, chance):
    """Each aircraft is first heard somewhere in the first half of the log."""
    start, end = rows[0][0], rows[-1][0]
    first = {each: chance.uniform(start, (start + end) / 2) for each in addresses_in(rows)}
    return [(when, data) for when, data in rows if when >= first.get(sender_of(data), start)]


def _readdressed(data, address):
    if is_overlaid(format_of(data)):
        return seal(data[:-3], address)
    code = int.from_bytes(data[-3:]) ^ int.from_bytes(seal(data[:-3])[-3:])
    return seal(data[:1] + address.to_bytes(3) + data[4:-3], code)


def as_one_fleet(rows):
    """An airline's aircraft have addresses that are one bit apart."""
    fleet = {old: 0x4840D0 + place for place, old in enumerate(addresses_in(rows))}
    return [(when, _readdressed(data, fleet.get(sender_of(data), 1))) for when, data in rows]


def with_wrong_bits(rows, chance, share=0.6):
    """A wrong bit in a reply's parity gives it to another address. The last bit suffers most."""

    def heard(data):
        if is_overlaid(format_of(data)) and chance.random() < share:
            return data[:-1] + bytes([data[-1] ^ 1])
        return data

    return [(when, heard(data)) for when, data in rows]


def with_old_transponders(rows, chance):
    """Most of the aircraft give their squawk only to a radar."""
    old = {each for each in addresses_in(rows) if chance.random() < 0.7}
    return [row for row in rows if not (type_code(row[1]) == 28 and sender_of(row[1]) in old)]


def mlat_results(rows, addresses):
    """What a server would work out from these true frames, in every fourth second."""
    true = [row for row in of_aircraft(rows, addresses) if 9 <= type_code(row[1]) <= 19]
    return [
        (when + 1e-5, seal(b"\x92" + data[1:11]))
        for when, data in true
        if int(when) % 4 == 0 and format_of(data) == 17
    ]


def stacked(rows, count):
    """Each aircraft has this many others at its very point, 800 ft above one another."""
    stack = []
    for when, data in rows:
        stack.append((when, data))
        for level in range(1, count + 1) if format_of(data) == 17 else ():
            other = _readdressed(data, sender_of(data) + 0x100 * level)
            if 9 <= type_code(data) <= 18:  # its altitude's top seven bits count 400 ft
                other = with_bits(other, 9, 15, (other[5] >> 1) + 2 * level)
            stack.append((when + 0.001 * level, other))
    return sorted(stack)
