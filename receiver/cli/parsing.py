"""From arguments to a configuration, with one line for a mistake."""

import argparse
import dataclasses
import re
from typing import Any, NoReturn

from demod.frame import RATES
from receiver.cli import readsb
from receiver.cli.commands import COMMANDS
from receiver.cli.environment import config_of
from receiver.config import Config
from receiver.sources.live.tuner import SOAPY

MOST_FAULTS = 100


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


def _fault_of_radio(config: Config) -> str | None:
    """Other radios have more rates and gains than a dongle."""
    rate, gain, is_dongle = config.tuning.rate, config.gain, not config.device.startswith(SOAPY)
    if not (rate in RATES if is_dongle else 2e6 <= rate <= 20e6):
        expected = "2 or 2.4" if is_dongle else "2 to 20"
        return f"{config.name_of('rate')}: expected {expected} (MS/s), not {rate / 1e6:g}"
    if is_dongle and isinstance(gain, float) and not -1 <= gain <= 60:
        return f"{config.name_of('gain')}: expected dB from 0 to 49.6, or auto, not {gain:g}"
    return None


def _fault_of(config: Config) -> str | None:
    """In options that are each right on their own."""
    name = config.name_of
    if any(re.match(r"\w+://", each) for each in config.files):  # it may hold a password
        return "a URL is not a file: give each its own --notify"
    if config.command == "connect" and not (
        config.addresses or config.takes_in or config.as_readsb
    ):
        return "the following arguments are required: HOST:PORT"
    feeds = config.addresses + config.uat_in
    if twice := [each for each in feeds if feeds.count(each) > 1]:
        return f"{twice[0]} is given twice"
    if config.command in ("export", "report") and not config.to:
        return "the following arguments are required: --to"
    sources = sum(map(bool, (config.files, config.connect, config.on_device)))
    if config.command == "check" and sources != 1:
        return "give either FILE, --connect HOST:PORT or --device D"
    if config.on_device:
        return _fault_of_radio(dataclasses.replace(config, device=config.on_device))
    if config.from_log and config.has_whole_flights:
        return (
            "--from takes a log's frames, so --frames and the options of flights do not go with it"
        )
    if config.station and not config.frame_log:
        return f"{name('station')} goes with --frames"
    if max(len(config.fault), len(config.station)) > MOST_FAULTS:
        return f"--fault and --station may each be given {MOST_FAULTS} times"
    if config.workers and config.scheduler:
        return f"{name('workers')} and {name('scheduler')} do not go together"
    if config.end and (config.start or 0) >= config.end:
        return f"{name('start')} must be before {name('end')}"
    if config.explain and config.output not in ("text", "json"):
        return f"{name('explain')} goes with -o text or -o json"
    has_radio = config.command in ("live", "record", "doctor", "compare") and not config.recording
    return _fault_of_radio(config) if has_radio else None


def parse(arguments: list[str]) -> Config:
    if not arguments or arguments[0] not in COMMANDS:
        top = _top_parser()
        top.parse_args(arguments[:1])
        top.exit(2, top.format_help())
    parser = command_parser(command := arguments[0])
    if command == "readsb":
        ours = command_parser("live")
        ours.prog = parser.prog
        config = readsb.translate(parser, arguments[1:], ours)
    else:
        # Old or made-up emergencies must not wake the owner of the station.
        only_if_typed: tuple[str, ...] = ("notify", "mqtt") if command in ("replay", "demo") else ()
        only_if_typed += ("connect", "on_device")  # or the station's own would be checked too
        config = config_of(parser, command, arguments[1:], only_if_typed)
    if command == "compare" and not (config.recording or config.rate):
        config = dataclasses.replace(config, rate=max(RATES))
    if fault := _fault_of(config):
        parser.error(fault)
    return config
