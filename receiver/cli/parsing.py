"""From arguments to options, with one line for a mistake."""

import argparse
import re
from typing import Any, NoReturn

from demod.frame import RATES
from receiver.cli import readsb
from receiver.cli.commands import COMMANDS
from receiver.cli.environment import fill_from_environment
from receiver.cli.values import check_radio


class Parser(argparse.ArgumentParser):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # So that an area south of the equator is a value, and not an unknown option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        message = re.sub(r"(?<!tcp)://[^\s']+", "://...", message)  # it may hold a password
        self.exit(2, f"{self.prog}: {message} (see `{self.prog} --help`)\n")


def command_parser(name: str) -> Parser:
    about, add_arguments, _ = COMMANDS[name]
    parser = Parser(
        f"intent1090 {name}",
        description=about[0].upper() + about[1:] + ".",
        epilog="Any --some-option can also be set as INTENT1090_SOME_OPTION in the environment.",
        allow_abbrev=False,  # an abbreviation would stop working when an option is added
    )
    add_arguments(parser)
    return parser


def _top_parser() -> Parser:
    from importlib.metadata import version

    parser = Parser(
        "intent1090",
        description="A 1090 MHz receiver that shows where aircraft are going.",
        epilog="Start with `intent1090 demo`. Each command has its own --help.",
    )
    parser.add_argument(
        "--version", action="version", version=f"intent1090 {version('intent1090')}"
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.about)
    return parser


def parse(arguments: list[str]) -> argparse.Namespace:
    if not arguments or arguments[0] not in COMMANDS:
        top = _top_parser()
        top.parse_args(arguments[:1])
        top.exit(2, top.format_help())
    parser = command_parser(arguments[0])
    if arguments[0] == "readsb":
        options = readsb.translate(parser, arguments[1:], command_parser("live"))
    else:
        # Old or made-up emergencies must not wake the owner of the station.
        only_if_typed = ("notify", "mqtt") if arguments[0] in ("replay", "demo") else ()
        options = fill_from_environment(parser, arguments[1:], only_if_typed)
        options.command = arguments[0]
    if arguments[0] == "connect" and not (
        options.address or options.beast_in_port or options.avr_in_port
    ):
        parser.error("the following arguments are required: HOST:PORT")
    if not getattr(options, "to", True):
        parser.error("the following arguments are required: --to")
    if getattr(options, "workers", None) and options.scheduler:
        parser.error("--workers and --scheduler do not go together")
    if getattr(options, "end", None) and (options.start or 0) >= options.end:
        parser.error("--start must be before --end")
    lat, lon = getattr(options, "lat", None), getattr(options, "lon", None)
    if (lat is None) != (lon is None):
        parser.error("--lat and --lon go together")
    if getattr(options, "explain", False) and options.output not in ("text", "json"):
        parser.error("--explain goes with -o text or -o json")
    if hasattr(options, "device") and not getattr(options, "recording", None):
        options.rate = options.rate or max(RATES)
        try:
            check_radio(options)
        except argparse.ArgumentTypeError as error:
            parser.error(str(error))
    options.antenna = None if lat is None else (lat, lon)
    return options
