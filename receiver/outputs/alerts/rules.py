"""The rules of --watch: terms joined by commas, which must all hold."""

import re
from collections.abc import Callable

from decode.earth import distance_nm
from decode.state import State
from receiver.station.settings import Settings

MOST_CHARACTERS, MOST_RULES = 200, 1000
MILITARY = 1  # among a database's flags
FORMS = (
    "an address, callsign or registration such as KLM*, or type=EC*, squawk=0020, within=5, "
    "below=3000 or military"
)
_NAME = r"~?[A-Z0-9*]{1,10}|(?=.{3,11}$)[A-Z0-9*]+(-[A-Z0-9*]+){1,2}"
_VALUES = {
    "type": (r"[A-Z0-9*]{1,8}", "an ICAO type, such as EC35 or EC*"),
    "squawk": (r"[0-7]{4}|(?=.*\*)[0-7*]{1,4}", "four digits from 0 to 7"),
    "within": (r"(?!0*\.?0*$)\d{1,4}(\.\d+)?", "a distance in NM, above 0"),
    "below": (r"\d{1,6}", "an altitude in feet"),
}


def _matcher(pattern: str) -> Callable[[object], bool]:
    compiled = re.compile(".*".join(map(re.escape, re.split(r"\*+", pattern.replace("-", "")))))
    return lambda text: bool(text and compiled.fullmatch(str(text).upper().replace("-", "")))


class Rule:
    def __init__(self, text: str) -> None:
        """Raises ValueError."""
        self.text, self._terms = text.strip(), dict[str, str]()
        if len(text) > MOST_CHARACTERS:
            raise ValueError(f"a rule has at most {MOST_CHARACTERS} characters")
        for term in re.sub(r"(=\s*\d{1,3}),(\d{3})\b", r"\1\2", text).split(","):  # as in 10,000
            key, value = self._term(term.strip())
            if key in self._terms:
                raise ValueError(
                    f"all terms of {self.text!r} must hold at once, and two are of one kind. "
                    "Give each as a rule of its own"
                )
            self._terms[key] = value
        patterns = ("name", "type", "squawk")
        self._matches = {key: _matcher(self._terms[key]) for key in patterns if key in self._terms}

    @staticmethod
    def _term(term: str) -> tuple[str, str]:
        key, is_pair, value = (part.strip() for part in term.partition("="))
        key, value = key.lower(), value.upper()
        if key == "military" and not is_pair:
            return key, ""
        if not is_pair and re.fullmatch(_NAME, term.upper()):
            return "name", term.upper()
        if not is_pair or key not in _VALUES:
            raise ValueError(f"expected {FORMS}, not {term!r}")
        if not re.fullmatch(_VALUES[key][0], value):
            raise ValueError(f"{key}= takes {_VALUES[key][1]}, not {value!r}")
        return key, value

    @property
    def is_only_a_name(self) -> bool:
        return list(self._terms) == ["name"]

    def why_never(self, settings: Settings) -> str | None:
        if settings.registry is None and self._terms.keys() & {"type", "military"}:
            return "types and military aircraft are known only from a --db-file"
        if settings.antenna is None and "within" in self._terms:
            return "a distance needs the antenna's --lat and --lon"
        return None

    def lacks_registrations(self, settings: Settings) -> bool:
        return settings.registry is None and "-" in self._terms.get("name", "")

    def holds(self, state: State, settings: Settings) -> bool:
        known = settings.registry.facts(state.icao) if settings.registry else {}
        return all(self._term_holds(key, state, known, settings) for key in self._terms)

    def _term_holds(
        self, key: str, state: State, known: dict[str, str | int], settings: Settings
    ) -> bool:
        value, point, antenna = self._terms[key], state.point, settings.antenna
        match key:
            case "name":
                names = state.icao, state.callsign, known.get("r")
                return value == state.squawk or any(map(self._matches[key], names))
            case "type" | "squawk":
                return self._matches[key](known.get("t") if key == "type" else state.squawk)
            case "within":
                return bool(point and antenna and distance_nm(antenna, point) <= float(value))
            case "below":
                feet = state.crew_altitude_ft
                return bool(state.on_ground) or (feet is not None and feet < float(value))
        return bool(int(known.get("dbFlags", 0)) & MILITARY)
