"""The commands and their options."""

import argparse
from collections.abc import Callable
from typing import NoReturn

from decode import Thresholds
from decode.bds62 import LAYOUTS, READINGS, STANDARD
from demod.frame import DEFAULT_RATE, EFFORTS
from receiver.cli import values
from receiver.cli.environment import fill_from_environment
from receiver.sources.files.overrides import FORMATS

USUAL_PORTS = {"beast": 30005, "avr": 30002, "sbs": 30003}
USUAL_HTTP_PORT = 8080


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see `{self.prog} --help`)\n")


def _decoding(parser: Parser) -> None:
    add = parser.add_argument_group("decoding").add_argument
    add(
        "--layout",
        choices=list(READINGS),
        default=STANDARD,
        help="proposal-2009 reads subtype 0 as the 2009 proposal (default: standard)",
    )
    add(
        "--lat",
        type=values.between(-90, 90),
        metavar="DEG",
        help="the antenna's latitude, north positive",
    )
    add(
        "--lon",
        type=values.between(-180, 180),
        metavar="DEG",
        help="the antenna's longitude, east positive",
    )


def _effort(parser: Parser) -> None:
    parser.add_argument(
        "--effort",
        choices=EFFORTS,
        default="deep",
        help="deep hears more, fast takes less CPU (default: deep)",
    )


def _seconds(parser: Parser, default: str) -> None:
    parser.add_argument(
        "--seconds",
        type=values.seconds,
        metavar="N",
        help=f"stop after this long (default: {default})",
    )


def _rate(parser: Parser) -> None:
    parser.add_argument(
        "--rate",
        type=values.dongle_rate,
        default=DEFAULT_RATE,
        metavar="R",
        help="2 or 2.4 MS/s; 2.4 hears more (default: 2)",
    )


def _seed(parser: Parser) -> None:
    parser.add_argument(
        "--seed",
        type=values.whole_between(0, 2**32),
        default=1,
        metavar="N",
        help="another seed gives another sky (default: 1)",
    )


def _overwrite(parser: Parser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace a recording that exists")


def _dongle(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--device",
        type=values.device,
        default="0",
        metavar="D",
        help="an index, a serial, or rtl_tcp://HOST:PORT (default: 0)",
    )
    add(
        "--gain",
        type=values.gain,
        metavar="DB",
        help="tuner gain in dB, or auto (default: the highest)",
    )
    add(
        "--ppm",
        type=values.whole_between(-488, 488),
        default=0,
        metavar="N",
        help="the crystal's error in parts per million",
    )
    add("--bias-tee", action="store_true", help="send power up the antenna cable to an amplifier")
    _rate(parser)


def _outputs(parser: Parser) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "--show",
        choices=("targets", "events", "all"),
        help="target states (the default), events, or every frame",
    )
    add(
        *("-o", "--output"),
        choices=("text", "json", "csv", "table", "avr", "beast", "none"),
        help="avr and beast carry every frame "
        "(default: table for a running source on a terminal, else text)",
    )
    _decoding(parser)
    add = parser.add_argument_group("serving").add_argument
    add(
        "--web",
        action="store_true",
        help=f"serve the page, /data/aircraft.json and /metrics on port {USUAL_HTTP_PORT}",
    )
    add("--http-port", type=values.port, metavar="PORT", help="the same, on this port")
    add("--net", action="store_true", help="serve Beast on 30005, AVR on 30002 and SBS on 30003")
    for feed, name in (("beast", "Beast"), ("avr", "AVR"), ("sbs", "SBS")):
        add(f"--{feed}-port", type=values.port, metavar="PORT", help=f"serve {name} on this port")
    add(
        "--bind",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="where to listen; 0.0.0.0 for other machines too (default: 127.0.0.1)",
    )
    add(
        "--push",
        type=values.address,
        action="append",
        metavar="HOST:PORT",
        help="send Beast to an aggregator; may be repeated",
    )
    add("--write-json", metavar="DIR", help="keep aircraft.json and receiver.json in this folder")
    add = parser.add_argument_group("events (for study, not for air traffic control)").add_argument
    for name, low, high, about in (
        ("settle_seconds", 0, 60, "how long a new selection must stand"),
        ("altitude_margin_ft", 50, 5000, "how far past its selected altitude an aircraft may go"),
        ("baro_margin_hpa", 1, 100, "how far a baro setting may be from the local one"),
        (
            "transition_altitude_ft",
            1000,
            20_000,
            "below this, altimeters are on the local pressure",
        ),
        ("nearby_nm", 1, 500, "how far away an aircraft still shares the weather"),
    ):
        default = getattr(Thresholds(), name)
        flag = "--" + name.replace("_", "-")
        add(
            flag,
            type=values.between(low, high),
            default=default,
            metavar="N",
            help=f"{about} (default: {default:g})",
        )


def _demo(parser: Parser) -> None:
    _seconds(parser, "never in real time, 60 flat out")
    for part in (_seed, _rate, _effort, _outputs):
        part(parser)


def _live(parser: Parser) -> None:
    _dongle(parser)
    _seconds(parser, "never")
    parser.add_argument("--record", metavar="FILE", help="also write the samples as SigMF")
    for part in (_overwrite, _effort, _outputs):
        part(parser)


def _replay(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="IQ recordings or frame logs, played in order; - is standard input",
    )
    add(
        "--format",
        choices=FORMATS,
        metavar="F",
        help=f"one of {', '.join(FORMATS)} (default: find out)",
    )
    add(
        "--rate",
        type=values.rate,
        metavar="R",
        help="2 to 20 MS/s, as 2.4, 2.4M or 2400000 (default: find out)",
    )
    add(
        "--frequency",
        type=values.frequency,
        metavar="F",
        help="what it was tuned to, as 1091 or 1091M (default: find out)",
    )
    add(
        "--speed",
        type=values.between(0.001, 1e6),
        metavar="X",
        help="1 is real time (default: flat out)",
    )
    _effort(parser)
    _outputs(parser)


def _connect(parser: Parser) -> None:
    parser.add_argument(
        "address", type=values.address, metavar="HOST:PORT", help="usually port 30005 or 30002"
    )
    _seconds(parser, "never")
    # Accepted like the other shared options, though a feed has nothing to demodulate.
    parser.add_argument("--effort", choices=EFFORTS, default="deep", help=argparse.SUPPRESS)
    _outputs(parser)


def _decode(parser: Parser) -> None:
    parser.add_argument(
        "frames", nargs="+", metavar="HEX", help="14 or 28 hex digits, or an AVR line"
    )
    parser.add_argument(
        "--explain", action="store_true", help="show each field's bits, raw code and meaning"
    )
    parser.add_argument(
        "-o",
        "--output",
        choices=("text", "json", "csv", "avr", "beast", "none"),
        default="text",
        help="(default: text)",
    )
    parser.add_argument("--show", choices=("targets", "all"), default="all", help="(default: all)")
    _decoding(parser)


def _record(parser: Parser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="written as FILE.sigmf-meta and FILE.sigmf-data"
    )
    _dongle(parser)
    _seconds(parser, "never")
    _overwrite(parser)


def _simulate(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="written as FILE.sigmf-meta and FILE.sigmf-data")
    add(
        "--seconds",
        type=values.between(0.001, 300),
        default=10.0,
        metavar="N",
        help="up to 300 (default: 10)",
    )
    add(
        "--layout",
        choices=(STANDARD, *LAYOUTS),
        default=STANDARD,
        help="what the aircraft send (default: standard, a mixture of do260b and do260a)",
    )
    for part in (_seed, _rate, _overwrite):
        part(parser)


def _doctor(parser: Parser) -> None:
    _dongle(parser)
    parser.add_argument(
        "--seconds",
        type=values.between(1, 60),
        default=5.0,
        metavar="N",
        help="how long to listen (default: 5)",
    )


COMMANDS: dict[str, tuple[str, Callable[[Parser], None]]] = {
    "demo": ("a simulated sky, through the real demodulator", _demo),
    "live": ("receive from an RTL-SDR dongle", _live),
    "replay": ("play recordings or logs of frames", _replay),
    "connect": ("read another receiver's Beast or AVR feed", _connect),
    "decode": ("decode frames, each on its own", _decode),
    "record": ("write a dongle's samples as SigMF", _record),
    "simulate": ("write a simulated sky as SigMF, with the frames sent as annotations", _simulate),
    "doctor": ("find out why nothing is coming in", _doctor),
}


def command_parser(name: str) -> Parser:
    about, build = COMMANDS[name]
    parser = Parser(
        f"intent1090 {name}",
        description=about[0].upper() + about[1:] + ".",
        epilog="Any --some-option can also be set as INTENT1090_SOME_OPTION in the environment.",
        allow_abbrev=False,  # an abbreviation would stop working when an option is added
    )
    build(parser)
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
    for name, (about, _) in COMMANDS.items():
        commands.add_parser(name, help=about)
    return parser


def parse(arguments: list[str]) -> argparse.Namespace:
    if not arguments or arguments[0] not in COMMANDS:
        top = _top_parser()
        top.parse_args(arguments[:1])
        top.exit(2, top.format_help())
    parser = command_parser(arguments[0])
    options = fill_from_environment(parser, arguments[1:])
    options.command = arguments[0]
    lat, lon = getattr(options, "lat", None), getattr(options, "lon", None)
    if (lat is None) != (lon is None):
        parser.error("--lat and --lon go together")
    if getattr(options, "explain", False) and options.output not in ("text", "json"):
        parser.error("--explain goes with -o text or -o json")
    options.antenna = None if lat is None else (lat, lon)
    return options
