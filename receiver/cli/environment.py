"""Every option can also be set as INTENT1090_ITS_NAME. The command line wins."""

import argparse
import os
import re
from typing import Any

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


def fill_from_environment(
    command: argparse.ArgumentParser, arguments: list[str], only_if_typed: tuple[str, ...] = ()
) -> argparse.Namespace:
    """Parse a command's arguments, and take what they leave out from the environment."""
    options = [
        action for action in command._actions if action.option_strings and action.dest != "help"
    ]
    # argparse leaves alone an attribute that is already there, so None marks what was not typed.
    parsed = command.parse_intermixed_args(
        arguments, argparse.Namespace(**{a.dest: None for a in options})
    )
    for action in options:
        if getattr(parsed, action.dest) is None:
            name = PREFIX + action.dest.upper()
            text = "" if action.dest in only_if_typed else os.environ.get(name, "").strip()
            try:
                setattr(parsed, action.dest, _value(action, text) if text else action.default)
            except argparse.ArgumentTypeError as error:
                command.error(f"{name}: {error}")
    return parsed
