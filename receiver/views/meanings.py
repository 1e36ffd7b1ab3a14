"""What the words of a search may stand for, apart from text that a flight has."""

import functools
import re

from decode.airfields.tables import airportsdata_rows
from decode.events.event import KINDS
from decode.fields.common import EMERGENCIES
from receiver.views import words

SHORTEST_PHRASE = 4  # "RA" and "GO" begin registrations and callsigns


def _plain(text: str) -> str:
    """In lower case, with a space on each side of every word."""
    return " ".join(["", *re.findall(r"[^\W_]+", text.lower()), ""])


def events_called(text: str) -> tuple[list[str], str | None]:
    """The kinds of event that these words name, and the kind of emergency if they name one."""
    phrase = _plain(text).removeprefix(" predicted")
    if phrase.endswith(" has ended "):
        return ["alert_ended"], None
    if len(phrase.strip()) < SHORTEST_PHRASE or "*" in text:
        return [], None
    for emergency in EMERGENCIES:
        name = _plain(words.emergency(emergency))
        if phrase in (name, f" {words.kind('emergency')}{name}"):
            return ["emergency"], emergency
    names = {kind: (words.kind(kind), words.LABELS.get(kind, ""), kind) for kind in KINDS}
    return [kind for kind in KINDS if any(phrase in _plain(name) for name in names[kind])], None


@functools.cache
def _icao_codes() -> dict[str, str]:
    return {iata: icao for iata, icao in airportsdata_rows("iata", "icao") if iata}


def airport_called(text: str) -> str | None:
    """The ICAO code for an IATA code, which is what the map prints."""
    return _icao_codes().get(text.upper()) if len(text) == 3 else None
