"""From arguments to a configuration, with one line for a mistake."""

import argparse
import dataclasses
import itertools
import os
import re
from typing import Any, NoReturn

from demod.frame import RATES
from receiver.cli import readsb
from receiver.cli.commands import COMMANDS
from receiver.cli.environment import FEEDS, config_of, unknown_variables
from receiver.config import Config
from receiver.sources.live.tuner import SOAPY

MOST_FAULTS = 100
# The options that take a path. The last three take one as @FILE.
_PATHS = [
    "record",
    "db_file",
    "log_dir",
    "write_json",
    "state_dir",
    "prom_file",
    "to",
    "file",
    "from_log",
    "truth",
    "recording",
    "rtlsdr_library",
    "files",
    "notify",
    "mqtt",
    "watch",
]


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
    names = list(config.feed_names.values())
    if same := [each for each in names if names.count(each) > 1]:
        return f"two receivers are named {same[0]}"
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


def _with_home_folders(config: Config) -> Config:
    """A shell leaves ~ as it is after = or @, and systemd and Docker leave it anywhere."""
    warnings = list(config.warnings)

    def expanded(text: str) -> str:
        if text.startswith("@~"):
            return "@" + expanded(text[1:])
        path = os.path.expanduser(text)
        if path != text and os.path.exists(text) and not os.path.exists(path):
            warnings.append(f"{text} is taken as {os.path.abspath(text)}. Move that to {path}.")
            return text
        return path

    paths: dict[str, Any] = {}
    for option in _PATHS:
        if isinstance(value := getattr(config, option), str):
            paths[option] = expanded(value)
        elif value:
            paths[option] = tuple(map(expanded, value))
    return dataclasses.replace(config, warnings=tuple(warnings), **paths)


def _doctor_config(parser: Parser, arguments: list[str]) -> Config:
    """Told of no feed or radio, it tries the feeds that a container's station reads."""
    config = config_of(parser, "doctor", arguments)
    names_a_radio = any(each.partition("=")[0] == "--device" for each in arguments)
    feeds = os.environ.get(FEEDS, "").replace(",", " ").split()
    if config.addresses or names_a_radio or not feeds:
        return config
    return config_of(parser, "doctor", [*feeds, *arguments])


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
    elif command == "doctor":
        config = _doctor_config(parser, arguments[1:])
    else:
        # Old or made-up emergencies must not wake the owner of the station.
        only_if_typed: tuple[str, ...] = ("notify", "mqtt") if command in ("replay", "demo") else ()
        only_if_typed += ("connect", "on_device")  # or the station's own would be checked too
        config = config_of(parser, command, arguments[1:], only_if_typed)
    if command == "compare" and not (config.recording or config.rate):
        config = dataclasses.replace(config, rate=max(RATES))
    if fault := _fault_of(config):
        parser.error(fault)
    others = (command_parser(name) for name in COMMANDS if name != "readsb")
    own = [] if command == "readsb" else [parser]
    warnings = [*unknown_variables(itertools.chain(own, others)), *config.warnings]
    if config.command == "live" and os.environ.get(FEEDS):
        warnings.append(f"{FEEDS} has no effect on a radio. Use `intent1090 connect HOST:PORT`.")
    return _with_home_folders(dataclasses.replace(config, warnings=tuple(warnings)))
