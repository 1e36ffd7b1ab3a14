"""The commands: what each takes, and where its code is."""

from argparse import SUPPRESS, ArgumentParser
from collections.abc import Callable
from typing import NamedTuple

from decode.bds62.layouts import LAYOUTS, STANDARD
from demod.frame import EFFORTS
from receiver.cli import options, readsb_flags, values


def _demo(parser: ArgumentParser) -> None:
    options.seconds(parser, "never if it shows a table or serves, else 60")
    for add in (options.seed, options.rate, options.effort, options.outputs):
        add(parser)


def _live(parser: ArgumentParser) -> None:
    options.dongle(parser)
    options.seconds(parser)
    parser.add_argument("--record", metavar="FILE", help="also write the samples as SigMF")
    for add in (options.overwrite, options.effort, options.outputs):
        add(parser)


def _replay(parser: ArgumentParser) -> None:
    options.files(parser)
    about = "1 is real time (default: as fast as possible)"
    parser.add_argument("--speed", type=values.between(0.001, 1e6), metavar="X", help=about)
    options.outputs(parser)


def _connect(parser: ArgumentParser) -> None:
    about = "one for each receiver, usually on port 30005; none is needed with another input"
    options.feeds(parser, about)
    options.seconds(parser)
    # Accepted like the other shared options, though a feed has nothing to demodulate.
    parser.add_argument("--effort", choices=EFFORTS, default="deep", help=SUPPRESS)
    options.outputs(parser)


def _export(parser: ArgumentParser) -> None:
    add = parser.add_argument
    options.files(parser)
    add("--to", metavar="DIR", help="the folder for the tables, new or to be added to (required)")
    about = "seconds between an aircraft's states (default: 1)"
    add("--every", type=values.between(0.1, 3600), default=1.0, metavar="SECONDS", help=about)
    add("--messages", action="store_true", help="also write a row for each frame, in DIR/messages")
    about = "processes on this machine (default: one for each core)"
    add("--workers", type=values.whole_between(1, 1024), metavar="N", help=about)
    about = "run on this Dask cluster, whose workers see the same folders"
    add("--scheduler", metavar="ADDRESS", help=about)
    options.archive(parser)


def _report(parser: ArgumentParser) -> None:
    options.files(parser)
    parser.add_argument("--to", metavar="FILE.html", help="the file to write (required)")
    options.checking(parser)
    options.archive(parser)


def _check(parser: ArgumentParser) -> None:
    options.files(parser, "*")
    options.checking(parser)
    add = parser.add_argument_group("live, in place of files").add_argument
    add("--connect", type=values.address, metavar="HOST:PORT", help="a Beast or AVR feed")
    add("--device", dest="on_device", type=values.device, metavar="D", help="a dongle, such as 0")
    options.tuner(add)
    add(
        "--seconds", type=values.seconds, metavar="N", help="stop after this long (default: Ctrl-C)"
    )
    parser.add_argument(
        "-o", "--output", choices=("text", "json"), default="text", help="(default: text)"
    )
    options.archive(parser)


def _encode(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("icao", metavar="ICAO", help="the address, as six hex digits")
    about = "a key of the records and its value, such as selected_altitude_ft=17000"
    add("values", nargs="*", metavar="KEY=VALUE", help=about)
    add("--layout", choices=(STANDARD, *LAYOUTS), default="do260b", help="(default: do260b)")


def _decode(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("frames", nargs="+", metavar="HEX", help="14 or 28 hex digits, or an AVR line")
    add("--explain", action="store_true", help="show each field's bits, raw code and meaning")
    add("-o", "--output", choices=options.RECORD_STYLES, default="text", help="(default: text)")
    add("--show", choices=("targets", "intent", "all"), default="all", help="(default: all)")
    options.decoding(parser)


def _record(parser: ArgumentParser) -> None:
    for add in (options.recording, options.dongle):
        add(parser)
    options.seconds(parser)


def _simulate(parser: ArgumentParser) -> None:
    add = parser.add_argument
    about = "make samples of the frames in this log. Never put them on the air"
    add("--from", dest="from_log", metavar="LOG", help=about)
    about = "up to 3600 (default: 10; 1800 with --frames; up to 300 with --from)"
    add("--seconds", type=values.between(0.001, 3600), metavar="N", help=about)
    about = "what the aircraft send (default: do260b in whole flights, or else mixed with do260a)"
    add("--layout", choices=(STANDARD, *LAYOUTS), default=STANDARD, help=about)
    for add_shared in (options.recording, options.seed, options.rate):
        add_shared(parser)
    add = parser.add_argument_group("whole flights around an airport").add_argument
    about = "write FILE as a log of frames, and not as samples"
    add("--frames", dest="frame_log", action="store_true", help=about)
    about = "how many are under way at a time, up to 300 (default: 10)"
    add("--flights", type=values.whole_between(1, 300), metavar="N", help=about)
    about = "such as EGLL, or EGLL/27L for one runway (default: EHAM)"
    add("--airport", metavar="ICAO", help=about)
    about = "give an aircraft a fault, as nac_p or nac_p,start=60,seconds=30,size=5,ground"
    add("--fault", action="append", type=values.fault, metavar="NAME[,TERMS]", help=about)
    about = "make FILE a folder, with what each station hears: roof,range=80,fades=0.3,late=2"
    add("--station", action="append", type=values.station, metavar="NAME[,TERMS]", help=about)
    add("--truth", metavar="FILE", help="write what was really flown, as JSON")


def _doctor(parser: ArgumentParser) -> None:
    about = "feeds to try in place of the dongle (default: those in INTENT1090_CONNECT, if any)"
    options.feeds(parser, about)
    options.uat_in(parser.add_argument)
    options.dongle(parser)
    options.destinations(parser.add_argument_group("where to send a test message").add_argument)
    about = "how long to listen (default: 5)"
    parser.add_argument(
        "--seconds", type=values.between(1, 60), default=5.0, metavar="N", help=about
    )


def _compare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    about = "IQ samples to give both receivers (default: record from the dongle)"
    add("recording", nargs="?", metavar="RECORDING", help=about)
    about = "the other receiver (default: readsb, dump1090-fa or dump1090-mutability)"
    add("--peer", metavar="COMMAND", help=about)
    add("-o", "--output", choices=("text", "json"), default="text", help="(default: text)")
    options.seconds(parser, "60 from the dongle, or the whole recording")
    options.file_form(parser)
    options.dongle(parser, default_rate=None)
    options.effort(parser)
    options.antenna(add)


class Command(NamedTuple):
    about: str
    add_arguments: Callable[[ArgumentParser], None]
    handler: str  # module:function in this package, imported only if the command is run


RECEIVE = "receive:receive"
COMMANDS = {
    "demo": Command("a simulated sky, through the real demodulator", _demo, RECEIVE),
    "live": Command("receive from an RTL-SDR dongle", _live, RECEIVE),
    "replay": Command("play recordings or logs of frames", _replay, RECEIVE),
    "connect": Command("read other receivers' Beast or AVR feeds", _connect, RECEIVE),
    "readsb": Command("run with a readsb command line", readsb_flags.add_flags, RECEIVE),
    "compare": Command("compare another receiver with this one", _compare, "compare:compare"),
    "export": Command("write recordings or logs as Parquet tables", _export, "archive:export"),
    "report": Command("write a page about each flight in them", _report, "archive:report"),
    "check": Command("give a verdict on each flight's transponder", _check, "archive:check"),
    "decode": Command("decode frames, each on its own", _decode, "frames:decode"),
    "encode": Command("make a target state frame from its values", _encode, "frames:encode"),
    "record": Command("write a dongle's samples as SigMF", _record, "recording:record"),
    "simulate": Command(
        "write a simulated sky as samples or frames, or a log as samples",
        _simulate,
        "recording:simulate",
    ),
    "doctor": Command("find out why nothing is coming in", _doctor, "doctor:doctor"),
}
