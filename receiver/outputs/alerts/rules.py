"""The rules of --watch: terms joined by commas, which must all hold."""

import difflib
import functools
import math
import re
from collections.abc import Iterator

from decode.events.event import ALERTS
from receiver.formats.registry import Registry
from receiver.station.settings import Settings

MOST_CHARACTERS, MOST_RULES = 200, 1000
FORMS = (
    "an address, callsign or registration such as KLM*, or type=EC*, squawk=0020, within=5, "
    "passing=2, below=3000, above=500, military, airborne or quiet"
)
SWITCHES = ("military", "airborne", "quiet")
PATTERNS = ("name", "type", "squawk")  # each may give several, as in type=A388|B748
_NAME = r"~?[A-Z0-9*]{1,10}|(?=.{3,11}$)[A-Z0-9*]+([-+][A-Z0-9*]+){1,2}"
_LIKE_A_TYPE = r"[A-Z][A-Z0-9]{1,3}"
_LONGEST_CALLSIGN = 8
_DISTANCE = r"(?!0*\.?0*$)\d{1,4}(\.\d+)?", "a distance in NM, above 0"
_ALTITUDE = r"\d{1,6}", "an altitude in feet"
_VALUES = {
    "type": (r"[A-Z0-9*]{1,8}", "an ICAO type, such as EC35 or EC*"),
    "squawk": (r"[0-7]{4}|(?=.*\*)[0-7*]{1,4}", "four digits from 0 to 7"),
    "within": _DISTANCE,
    "passing": _DISTANCE,
    "below": _ALTITUDE,
    "above": _ALTITUDE,
}


def plain(name: object) -> str:
    """A name as it is compared: in capitals, and without the marks of a registration."""
    return str(name or "").upper().replace("-", "").replace("+", "")


@functools.lru_cache(4 * MOST_RULES)
def _wildcard(pattern: str) -> re.Pattern[str]:
    return re.compile(".*".join(map(re.escape, re.split(r"\*+", pattern))))


def fits(pattern: str, name: str) -> bool:
    if "*" not in pattern:
        return name == pattern
    return bool(name and _wildcard(pattern).fullmatch(name))


def _perhaps(word: str, known: list[str]) -> str:
    close = difflib.get_close_matches(word, known, 1, 0.7)
    return f" Did you mean {close[0]}?" if close else ""


def _doubt_of_name(name: str, registry: Registry | None) -> str | None:
    """Any word passes for a name, so a mistyped term would silently match nothing."""
    word, taken = name.lower(), f"{name} is taken as a callsign."
    if word in SWITCHES:
        return taken
    if len(name) >= 5 and (meant := _perhaps(word, list(SWITCHES))):
        return taken + meant
    if found := re.fullmatch(rf"({'|'.join(_VALUES)})(\d*)", word):
        return f"{taken} Did you mean {found[1]}={found[2] or '...'}?"
    if word in ALERTS:
        return f"{taken} Did you mean --notify-on {word}?"
    if found := re.fullmatch("0x([0-9a-f]{6})", word):
        return f"{taken} Did you mean {found[1]}?"
    if re.fullmatch("[A-Z]{3}", name):
        return f"{name} is taken as a whole callsign. Did you mean {name}*?"
    if registry is None and len(re.sub("[^A-Z0-9]", "", name)) > _LONGEST_CALLSIGN:
        return f"{taken} None has over {_LONGEST_CALLSIGN} characters."
    return None


def _term(term: str, is_alone: bool) -> tuple[str, str]:
    key, is_pair, value = (part.strip() for part in term.partition("="))
    # These two were callsigns before they were terms, and in capitals and alone they still are.
    is_a_callsign = is_alone and term in ("AIRBORNE", "QUIET")
    key, value = key.lower(), value.upper()
    if key in SWITCHES and not is_pair and not is_a_callsign:
        return key, ""
    if not is_pair and all(re.fullmatch(_NAME, each) for each in term.upper().split("|")):
        return "name", term.upper()
    if not is_pair or key not in _VALUES:
        raise ValueError(f"expected {FORMS}, not {term!r}.{_perhaps(key, [*_VALUES, *SWITCHES])}")
    values = value.split("|") if key in PATTERNS else [value]
    if not all(re.fullmatch(_VALUES[key][0], each.strip()) for each in values):
        raise ValueError(f"{key}= takes {_VALUES[key][1]}, not {value!r}")
    return key, value


class Rule:
    def __init__(self, text: str) -> None:
        """Raises ValueError."""
        self.text = text.strip()
        if len(text) > MOST_CHARACTERS:
            raise ValueError(f"a rule has at most {MOST_CHARACTERS} characters")
        written = re.sub(r"(=\s*\d{1,3}),(\d{3})\b", r"\1\2", text).split(",")  # as in 10,000
        terms: dict[str, str] = {}
        for term in written:
            key, value = _term(re.sub(r"\s*\|\s*", "|", term.strip()), len(written) == 1)
            if key in terms:
                raise ValueError(
                    f"all terms of {self.text!r} must hold at once, and two are of one kind. "
                    "Join them with |, or give each as a rule of its own"
                )
            terms[key] = value
        self._terms = terms
        self.patterns = {key: plain(terms[key]).split("|") for key in PATTERNS if key in terms}
        self.is_military = "military" in terms
        self.is_airborne = "airborne" in terms
        self.is_quiet = "quiet" in terms  # its flights are announced, and their events not sent
        self.within_nm = float(terms.get("within", math.inf))
        self.passing_nm = float(terms["passing"]) if "passing" in terms else None
        self.below_ft = float(terms.get("below", math.inf))
        self.above_ft = float(terms.get("above", -math.inf))

    @property
    def is_only_a_name(self) -> bool:
        return self._terms.keys() - {"quiet"} == {"name"}

    def as_meant(self, settings: Settings) -> "Rule":
        """With no database, MILITARY in capitals can only be a callsign."""
        if self.text == "MILITARY" and settings.registry is None:
            self._terms = {"name": self.text}
            self.patterns = {"name": [self.text]}
            self.is_military = False
        return self

    def why_never(self, settings: Settings) -> str | None:
        if settings.registry is None and self._terms.keys() & {"type", "military"}:
            return "types and military aircraft are known only from a --db-file"
        if settings.antenna is None and self._terms.keys() & {"within", "passing"}:
            return "a distance needs the antenna's --lat and --lon"
        if self.above_ft >= self.below_ft:
            return "no altitude is both above and below those"
        return None

    def doubts(self, settings: Settings) -> Iterator[str]:
        """How it may not do what was meant."""
        name, registry = self._terms.get("name", ""), settings.registry
        if registry is None and re.search("[-+]", name):
            yield "with no --db-file, only a callsign can match."
        for each in name.split("|"):
            if doubt := _doubt_of_name(each, registry):
                yield doubt
        if found := re.search(r"(within|passing)\s*=\s*(\d+),(\d{1,2})\s*(,|$)", self.text, re.I):
            yield f"{name} is taken as a callsign. Did you mean {found[1]}={found[2]}.{found[3]}?"
        if "squawk" in self._terms and re.fullmatch("[0-7]{4}", name):
            yield f"both must hold at once. Did you mean squawk={self._terms['squawk']}|{name}?"
        if registry is None:
            return
        if "type" not in self._terms:
            if re.fullmatch(_LIKE_A_TYPE, name) and name in registry.types():
                yield f"{name} is taken as a callsign. Did you mean type={name}?"
            return
        types = registry.types()
        if name in types or re.fullmatch(r"[A-Z]{1,2}\d{2,3}", name):
            yield f"{name} is taken as a callsign. Did you mean type={self._terms['type']}|{name}?"
        for pattern in self.patterns["type"]:
            if pattern not in types and not any(fits(pattern, each) for each in types):
                yield f"the database has no type {pattern}.{_perhaps(pattern, sorted(types))}"
