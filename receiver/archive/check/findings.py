"""What failed, in plain words: what was wrong, when, for how long, and in which frame."""

from receiver.archive.check.outcome import FAIL, Check, Moment
from receiver.views import words

# What an engineer's abbreviations stand for. The other checks' titles are plain already.
_NOUNS = {
    "nac_p": "position accuracy (NACp)",
    "nac_v": "velocity accuracy (NACv)",
    "nic": "position integrity (NIC)",
    "sda": "design assurance (SDA)",
    "sil": "source integrity level (SIL)",
    "gva": "geometric vertical accuracy (GVA)",
    "ident": "IDENT",
}
_ABSENT = ("none", "never sent", "never sent, so 0", "not given", "no data", "blank")


def _noun(check: Check) -> str:
    is_abbreviation = check.title[:2].isupper()
    title = check.title if is_abbreviation else check.title[0].lower() + check.title[1:]
    return _NOUNS.get(check.name, title)


def _what(check: Check, value: object) -> str:
    if value in _ABSENT:
        return f"It sent no {_noun(check)}"
    if value == "only in BDS 4,0":
        return (
            f"It gives its {_noun(check)} to radars in BDS 4,0, but does not broadcast it in TC 29"
        )
    if value == "stopped":
        return f"It stopped sending its {_noun(check)}"
    if check.name == "level_off":
        return f"It {value}" if str(value).startswith("went") else f"It was {value}"
    if check.name == "expected_ident":
        return "It sent no IDENT, though one was expected"
    if check.source == "--expect":
        return f"Its {check.name.removeprefix('expected_')} was {value}, and not {check.limit}"
    if isinstance(value, int) or check.name.endswith("_rate"):
        return f"Its {_noun(check)} was {value}, and must be {check.limit}"
    return f"{check.title}: {value}. To pass: {check.limit}"


def _length(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def _when(moment: Moment) -> str:
    at = words.clock(moment["time"], moment["timestamp"])
    if moment["value"] == "stopped":
        return f"from {at} for {_length(moment['seconds'])}, after frame {moment['frame']}"
    if moment["seconds"] < 1:
        return f"at {at}, in frame {moment['frame']}"
    return f"from {at} for {_length(moment['seconds'])}, first in frame {moment['frame']}"


def finding(check: Check) -> list[str]:
    """The sentences on a check that has failed. The first says what was wrong."""
    first, longest = check.first_failure, check.longest_failure
    if check.verdict != FAIL:
        return []
    if first is None:
        return [f"{_what(check, check.measured)}."]
    longest = longest or first
    said = [f"{_what(check, longest['value'])}."]
    if longest == first:
        said.append(f"That was {_when(first)}.")
    else:
        said.append(f"It first failed {_when(first)} ({first['value']}).")
        said.append(f"The longest was {_when(longest)}.")
        if check.failed_share and check.name != "level_off":
            said.append(f"In all, {check.failed_share:.1%} of its samples failed.")
    return said
