"""Every option can also be set as INTENT1090_ITS_NAME. The command line wins."""

import argparse
import os
import re
from typing import Any

from decode import Thresholds
from receiver.config import Config

PREFIX = "INTENT1090_"
_SEPARATOR = re.compile(r"\s+|,(?!reduced\b|uuid=)")  # those two belong to the --push before them
_URL_SEPARATOR = re.compile(r"[\s,]+(?=\w+://|@)")  # a URL may have commas of its own
SWITCH = {
    **dict.fromkeys(("1", "true", "yes", "on"), True),
    **dict.fromkeys(("0", "false", "no", "off"), False),
}


def _value(action: argparse.Action, text: str) -> Any:
    if action.nargs == 0:
        if text.lower() not in SWITCH:
            raise argparse.ArgumentTypeError(f"expected 1 or 0, not {text!r}")
        return SWITCH[text.lower()]
    convert = action.type if callable(action.type) else str
    if isinstance(action, argparse._AppendAction):
        separator = _URL_SEPARATOR if action.metavar == "URL" else _SEPARATOR
        return [convert(part) for part in separator.split(text) if part]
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
) -> Config:
    """Parse a command's arguments, and take what they leave out from the environment."""
    options = [each for each in parser._actions if each.option_strings and each.dest != "help"]
    # argparse leaves alone an attribute that is already there, so None marks what was not typed.
    untyped = argparse.Namespace(**{each.dest: None for each in options})
    given, origins = vars(parser.parse_intermixed_args(arguments, untyped)), dict[str, str]()
    for action in [each for each in options if given[each.dest] is None]:
        name = PREFIX + action.option_strings[-1].lstrip("-").replace("-", "_").upper()
        text = "" if action.dest in only_if_typed else os.environ.get(name, "").strip()
        try:
            given[action.dest] = _value(action, text) if text else action.default
        except argparse.ArgumentTypeError as error:
            parser.error(f"{name}: {error}")
        origins |= {action.dest: name} if text else {}
    given = {k: tuple(v) if isinstance(v, list) else v for k, v in given.items() if v is not None}
    limits = {name: given.pop(name) for name in vars(Thresholds()) if name in given}
    place = {name: given.pop(name) for name in ("lat", "lon") if name in given}
    if len(place) == 1:
        names = (origins.get(name, f"--{name}") for name in ("lat", "lon"))
        parser.error(f"{' and '.join(names)} go together")
    antenna = (place["lat"], place["lon"]) if place else None
    return Config(
        command=command, origins=origins, antenna=antenna, thresholds=Thresholds(**limits), **given
    )
