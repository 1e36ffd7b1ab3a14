"""Every option can also be set as INTENT1090_ITS_NAME. The command line wins."""

import argparse
import difflib
import functools
import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from decode import Thresholds
from receiver.config import Config
from receiver.system.address import Address

PREFIX = "INTENT1090_"
FEEDS = PREFIX + "CONNECT"  # for the container's start script, and so for `doctor`
_NOT_OPTIONS = {FEEDS, *(PREFIX + name for name in ("MQTT_PASSWORD", "COMPILE", "INTERPRETED"))}
_SEPARATOR = re.compile(r"\s+|,(?!reduced\b|uuid=)")  # those two belong to the --push before them
# A URL may have commas of its own, as in ?to=@a,@b. So only a path's @ follows a comma.
_URL_SEPARATOR = re.compile(r"[\s,]+(?=\w+://|@[./~])|,?\s[\s,]*(?=@)")
SWITCH = {
    **dict.fromkeys(("1", "true", "yes", "on"), True),
    **dict.fromkeys(("0", "false", "no", "off"), False),
}


def _variable(action: argparse.Action) -> str:
    return PREFIX + action.option_strings[-1].lstrip("-").replace("-", "_").upper()


def _nearest(name: str, known: set[str]) -> str | None:
    """A slip of the hand comes first, and then a name that was spelt out, as LATITUDE for LAT."""
    word, words = name.removeprefix(PREFIX).upper(), sorted(k.removeprefix(PREFIX) for k in known)
    beginnings = sorted((each for each in words if word.startswith(each)), key=len, reverse=True)
    candidates = (
        difflib.get_close_matches(word, words, 1, 0.85)
        or beginnings
        or difflib.get_close_matches(word, words, 1, 0.6)
    )
    return PREFIX + candidates[0] if candidates else None


def unknown_variables(parsers: Iterable[argparse.ArgumentParser]) -> Iterator[str]:
    """A warning for each variable that no command reads. Its value may be a secret."""
    unknown, known = {name for name in os.environ if name.startswith(PREFIX)}, set(_NOT_OPTIONS)
    for parser in parsers:
        known |= {_variable(each) for each in parser._actions if each.option_strings}
        if unknown <= known:
            return
    for name in sorted(unknown - known):
        nearest = _nearest(name, known)
        hint = f" Did you mean {nearest}?" if nearest else ""
        yield f"{name} is not a setting, and has no effect.{hint}"


def _part_names_from_feeds(given: dict[str, Any]) -> None:
    names: dict[Address, str] = {}
    for option in given.keys() & {"addresses", "uat_in"}:
        names |= {address: name for address, name in given[option] if name}
        given[option] = tuple(address for address, _ in given[option])
    given["feed_names"] = names


def _items(action: argparse.Action, text: str) -> list[str]:
    if action.metavar == "RULE":  # commas join terms, and part plain names
        words = re.sub(r"\s*([,=|])\s*", r"\1", text).split()
        has_terms = re.compile(r"=|\b(military|airborne|quiet)\b", re.IGNORECASE).search
        return [part for w in words for part in ([w] if has_terms(w) else w.split(",")) if part]
    if action.metavar == "NAME[,TERMS]":
        return text.split()
    if action.metavar != "URL":
        return [part for part in _SEPARATOR.split(text) if part]
    parts = [part for part in _URL_SEPARATOR.split(text) if part]
    return [each for p in parts for each in (re.split(",(?=@)", p) if p[0] == "@" else [p])]


def _value(action: argparse.Action, text: str, refuse: Callable[[str], None]) -> Any:
    try:
        if isinstance(action, argparse._AppendAction):
            items = _items(action, text)
            if len(items) > 1:
                return [each for item in items for each in _value(action, item, refuse) or ()]
            return [action.type(item) if callable(action.type) else item for item in items]
        return _single_value(action, text)
    except argparse.ArgumentTypeError as error:
        refuse(str(error))
        return action.default


def _single_value(action: argparse.Action, text: str) -> Any:
    if action.nargs == 0:
        if text.lower() not in SWITCH:
            raise argparse.ArgumentTypeError(f"expected 1 or 0, not {text!r}")
        return SWITCH[text.lower()]
    convert = action.type if callable(action.type) else str
    if action.choices and text not in action.choices:
        raise argparse.ArgumentTypeError(
            f"expected one of {', '.join(action.choices)}, not {text!r}"
        )
    return convert(text)


def config_of(
    parser: argparse.ArgumentParser,
    command: str,
    arguments: list[str],
    only_if_typed: tuple[str, ...] = (),
    *,
    is_lenient: bool = False,
) -> Config:
    """Parse a command's arguments, and take what they leave out from the environment."""
    warnings: list[str] = []

    def refuse(names: str, fault: str) -> None:
        if not is_lenient:
            parser.error(names + fault)
        warnings.append(f"{parser.prog.split()[-1]}: {names}{fault}. It has no effect.")

    options = [each for each in parser._actions if each.option_strings and each.dest != "help"]
    # argparse leaves alone an attribute that is already there, so None marks what was not typed.
    untyped = argparse.Namespace(**{each.dest: None for each in options})
    given, origins = vars(parser.parse_intermixed_args(arguments, untyped)), dict[str, str]()
    for action in [each for each in options if given[each.dest] is None]:
        name = _variable(action)
        text = "" if action.dest in only_if_typed else os.environ.get(name, "").strip()
        refusal = functools.partial(refuse, f"{name}: ")
        given[action.dest] = _value(action, text, refusal) if text else action.default
        origins |= {action.dest: name} if text else {}
    given = {k: tuple(v) if isinstance(v, list) else v for k, v in given.items() if v is not None}
    _part_names_from_feeds(given)
    limits = {name: given.pop(name) for name in vars(Thresholds()) if name in given}
    place = {name: given.pop(name) for name in ("lat", "lon") if name in given}
    if len(place) == 1:
        names = (origins.get(name, f"--{name}") for name in ("lat", "lon"))
        refuse(" and ".join(names), " go together")
    antenna = (place["lat"], place["lon"]) if len(place) == 2 else None
    given["warnings"] = tuple(warnings)
    return Config(
        command=command, origins=origins, antenna=antenna, thresholds=Thresholds(**limits), **given
    )
