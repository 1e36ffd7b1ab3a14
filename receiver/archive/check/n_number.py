"""The address that a US registration gives. They are dealt out in the order of the alphabet."""

import re

FIRST, LAST = 0xA00001, 0xADF7C7
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_FORM = re.compile(r"N(?=.{1,5}$)([1-9]\d*)([A-HJ-NP-Z]{0,2})")
_ENDINGS = 1 + len(_LETTERS) * (1 + len(_LETTERS))  # no letters, one, or two
_UNDER_A_DIGIT = 101_711, 10_111, 951, 35, 1  # the registrations that begin with each of its digits


def address_of(callsign: str) -> int | None:
    if not (found := _FORM.fullmatch(callsign)):
        return None
    (digits, letters), address = found.groups(), FIRST - _UNDER_A_DIGIT[0]
    for place, digit in enumerate(digits):
        before = 0 if place == 0 else _ENDINGS if place < 4 else 1 + len(_LETTERS)
        address += before + int(digit) * _UNDER_A_DIGIT[place]
    for place, letter in enumerate(letters):
        has_room = place == 0 and len(digits) < 4
        address += 1 + _LETTERS.index(letter) * (1 + len(_LETTERS) * has_room)
    return address
