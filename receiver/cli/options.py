"""The options that several commands share."""

from argparse import Action, ArgumentParser
from collections.abc import Callable

from decode import Thresholds
from decode.bds62.layouts import READINGS, STANDARD
from decode.events.event import NOTIFIED
from demod.frame import DEFAULT_RATE, EFFORTS
from receiver.archive.check.expectations import KEYS
from receiver.cli import values
from receiver.config import USUAL_HTTP_PORT
from receiver.outputs.alerts.rules import FORMS
from receiver.sources.files.overrides import CLOCKS, FORMATS
from receiver.sources.live.tuner import BUNDLED

RECORD_STYLES = ("text", "json", "csv", "avr", "beast", "none")

# The least and the most that each field of Thresholds may be, and its help.
_THRESHOLDS = {
    "settle_seconds": (0, 60, "how long a new selection must be unchanged"),
    "altitude_margin_ft": (50, 5000, "how far past its selected altitude an aircraft may go"),
    "baro_margin_hpa": (1, 100, "how far a baro setting may be from the local one"),
    "transition_altitude_ft": (1000, 20_000, "below this, altimeters are on the local pressure"),
    "nearby_nm": (1, 500, "aircraft within this have the same local pressure"),
    "separation_nm": (
        0.1,
        20,
        "a conflict is within this distance, or 40 percent of it below 10,000 ft",
    ),
    "separation_ft": (50, 5000, "and within this height, or 57 percent of it below 10,000 ft"),
}


def decoding(parser: ArgumentParser) -> Callable[..., Action]:
    add = parser.add_argument_group("decoding").add_argument
    about = "proposal-2009 reads subtype 0 as the 2009 proposal (default: standard)"
    add("--layout", choices=list(READINGS), default=STANDARD, help=about)
    antenna(add)
    return add


def antenna(add: Callable[..., Action]) -> None:
    about = "the antenna's latitude, north positive"
    add("--lat", type=values.between(-90, 90), metavar="DEG", help=about)
    about = "the antenna's longitude, east positive"
    add("--lon", type=values.between(-180, 180), metavar="DEG", help=about)


def tracking(parser: ArgumentParser) -> None:
    """Decoding, for a stream of frames."""
    add = decoding(parser)
    about = "refuse positions further than this from the antenna (default: a first one past 450)"
    add("--max-range", type=values.between(1, 11_000), metavar="NM", help=about)
    about = "a newer runways.csv from OurAirports, with airports.csv beside it"
    add("--runways", type=values.runways, metavar="FILE", help=about)
    add(
        "--aircraft",
        action="append",
        metavar="ID",
        help="only this address or callsign; may be repeated",
    )


def file_form(parser: ArgumentParser) -> None:
    about = f"one of {', '.join(FORMATS)} (default: find out)"
    parser.add_argument("--format", choices=FORMATS, metavar="F", help=about)
    about = "what the recording was tuned to, as 1091 or 1091M (default: find out)"
    parser.add_argument("--frequency", type=values.frequency, metavar="F", help=about)


def checking(parser: ArgumentParser) -> None:
    add = parser.add_argument
    about = "14 CFR 91.227, or CS-ACNS Subpart D (default: faa)"
    add("--rules", type=str.lower, choices=("faa", "easa"), default="faa", help=about)
    about = f"what it should send: {', '.join(KEYS)}; may be repeated"
    add("--expect", type=values.expected, action="append", metavar="KEY=VALUE", help=about)
    add("--brief", action="store_true", help="one line for each flight")


def files(parser: ArgumentParser, how_many: str = "+") -> None:
    add = parser.add_argument
    about = "IQ recordings, frame logs, or folders of them; - is standard input"
    add("files", nargs=how_many, metavar="FILE", help=about)
    file_form(parser)
    about = "2 to 20 MS/s, as 2.4, 2.4M or 2400000 (default: find out)"
    add("--rate", type=values.rate, metavar="R", help=about)
    add("--clock", choices=CLOCKS, help="what a log's stamps count (default: find out)")
    about = "accept replies from unconfirmed addresses, in a log that was already filtered"
    add("--trust-replies", action="store_true", help=about)
    effort(parser)


def archive(parser: ArgumentParser) -> None:
    """All that a command which takes whole files adds to `files`."""
    add = parser.add_argument
    about = "only from this time on: Unix seconds, or like 2024-03-14T09:30 (UTC if it has no zone)"
    add("--start", type=values.time, metavar="TIME", help=about)
    add("--end", type=values.time, metavar="TIME", help="only before this time")
    about = "only aircraft within this south, west, north and east, in degrees"
    add("--area", type=values.area, metavar="S,W,N,E", help=about)
    tracking(parser)
    events(parser)


def effort(parser: ArgumentParser) -> None:
    about = "deep decodes more frames, fast takes less CPU (default: deep)"
    parser.add_argument("--effort", choices=EFFORTS, default="deep", help=about)


def seconds(parser: ArgumentParser, default: str = "never") -> None:
    about = f"stop after this long (default: {default})"
    parser.add_argument("--seconds", type=values.seconds, metavar="N", help=about)


def rate(parser: ArgumentParser) -> None:
    about = "2 or 2.4 MS/s; 2.4 hears more (default: 2)"
    parser.add_argument(
        "--rate", type=values.dongle_rate, default=DEFAULT_RATE, metavar="R", help=about
    )


def seed(parser: ArgumentParser) -> None:
    about = "another seed gives another sky (default: 1)"
    parser.add_argument(
        "--seed", type=values.whole_between(0, 2**32), default=1, metavar="N", help=about
    )


def overwrite(parser: ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace a recording that exists")


def recording(parser: ArgumentParser) -> None:
    about = "written as FILE.sigmf-meta and FILE.sigmf-data"
    parser.add_argument("file", metavar="FILE", help=about)
    overwrite(parser)


def tuner(add: Callable[..., Action]) -> None:
    about = "tuner gain in dB, or auto (default: the highest)"
    add("--gain", type=values.gain, metavar="DB", help=about)
    about = "the crystal's error in parts per million (default: 0)"
    add("--ppm", type=values.whole_between(-488, 488), metavar="N", help=about)


def dongle(parser: ArgumentParser, default_rate: float | None = DEFAULT_RATE) -> None:
    add = parser.add_argument
    about = "an index, a serial, rtl_tcp://HOST:PORT or soapy:ARGS (default: 0)"
    add("--device", type=values.device, default="0", metavar="D", help=about)
    tuner(add)
    add("--bias-tee", action="store_true", help="send power up the antenna cable to an amplifier")
    about = "2 or 2.4 MS/s, which hears more; a SoapySDR radio takes its next own rate (default: 2)"
    about = about if default_rate else "in MS/s (default: 2.4, or the recording's own)"
    add("--rate", type=values.rate, default=default_rate, metavar="R", help=about)
    about = "the tuner's filter (default: at least as wide as the rate)"
    add("--bandwidth", type=values.between(0.2, 60), metavar="MHZ", help=about)
    about = "the librtlsdr to run on: bundled (the default), system, or a path"
    add("--rtlsdr-library", default=BUNDLED, metavar="L", help=about)


def outputs(parser: ArgumentParser) -> None:
    """All that a command which runs the pipeline takes."""
    add = parser.add_argument_group("output").add_argument
    about = "target states (the default), those and Comm-B's intent, events, or every frame"
    add("--show", choices=("targets", "intent", "events", "all"), help=about)
    about = (
        "avr and beast carry every frame "
        "(default: table for a running source on a terminal, else text)"
    )
    add("-o", "--output", choices=("table", *RECORD_STYLES), help=about)
    add("--mode-ac", action="store_true", help="also Mode A/C replies, in avr, beast and the feeds")
    add("--log-dir", metavar="DIR", help="keep every frame here, in one compressed file an hour")
    tracking(parser)
    _serving(parser)
    _remembering(parser)
    events(parser)


def destinations(add: Callable[..., Action]) -> None:
    about = "send alerts to this Apprise URL, or to those in @FILE; may be repeated"
    add("--notify", action="append", metavar="URL", help=about)
    about = "publish events to mqtt[s]://[USER:PASSWORD@]HOST[:PORT][/PREFIX], or the URL in @FILE"
    add("--mqtt", metavar="URL", help=about)


def _remembering(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("history and alerts").add_argument
    add("--state-dir", metavar="DIR", help="keep flights, tracks, events and coverage here")
    about = "how long to keep them (default: as last given for that store, or else 30)"
    add("--keep-days", type=values.between(0.04, 36_500), metavar="N", help=about)
    about = "after a wrong --lat or --lon, measure the store's ranges again from this time on"
    add("--remeasure-since", type=values.time, metavar="TIME", help=about)
    destinations(add)
    about = (
        f"the events to send, joined by commas (default: {', '.join(NOTIFIED)}); "
        "silence also tells when the station stops hearing"
    )
    add("--notify-on", type=values.event_kinds, default=NOTIFIED, metavar="KINDS", help=about)
    about = f"also send the arrival and events of {FORMS}. Terms joined by commas must all hold. "
    about += "A|B is either, and @FILE has a rule on each line"
    add("--watch", type=values.watched, action="append", metavar="RULE", help=about)
    about = "the page's address, for the links in messages (default: this machine's)"
    add("--public-url", type=values.public_url, metavar="URL", help=about)


def uat_in(add: Callable[..., Action]) -> None:
    about = "read 978 MHz aircraft from dump978's raw port, usually 30978; may be repeated"
    feed = values.feed_like(30978)
    add("--uat-in", type=feed, action="append", metavar="[NAME=]HOST:PORT", help=about)


def feeds(parser: ArgumentParser, about: str) -> None:
    feed = values.feed_like(30005)
    parser.add_argument("addresses", type=feed, nargs="*", metavar="[NAME=]HOST:PORT", help=about)


def _serving(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("serving").add_argument
    about = f"serve the page, /data/aircraft.json and /metrics on port {USUAL_HTTP_PORT}"
    add("--web", action="store_true", help=about)
    add("--http-port", type=values.port, metavar="PORT", help="the same, on this port")
    add("--net", action="store_true", help="serve Beast on 30005, AVR on 30002 and SBS on 30003")
    for feed, name in (("beast", "Beast"), ("avr", "AVR"), ("sbs", "SBS")):
        add(f"--{feed}-port", type=values.port, metavar="PORT", help=f"serve {name} on this port")
    about = "where to listen; 0.0.0.0 lets in anyone on your network (default: 127.0.0.1)"
    add("--bind", default="127.0.0.1", metavar="ADDRESS", help=about)
    about = "send Beast to an aggregator: HOST:PORT[,reduced][,uuid=U]; may be repeated"
    add("--push", type=values.push, action="append", metavar="HOST:PORT", help=about)
    uat_in(add)
    for feed, name in (("beast", "Beast"), ("avr", "AVR"), ("sbs", "SBS")):
        about = f"take {name} in on these ports, joined by commas"
        add(f"--{feed}-in-port", type=values.ports, metavar="PORTS", help=about)
    add("--forward-mlat", action="store_true", help="let MLAT results out on Beast")
    add(
        "--write-json",
        metavar="DIR",
        help="keep aircraft.json, stats.json and others in this folder",
    )
    about = "the antenna's place as it is served: 0 hidden, 1 to two decimals, 2 exact (default: 2)"
    add("--location-accuracy", type=values.whole_between(0, 2), default=2, metavar="N", help=about)
    add(
        "--db-file",
        metavar="FILE",
        help="registrations and types, as in tar1090-db's aircraft.csv.gz",
    )


def events(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("events (for study, not for air traffic control)")
    for name, (least, most, about) in _THRESHOLDS.items():
        default = vars(Thresholds())[name]
        group.add_argument(
            "--" + name.replace("_", "-"),
            type=values.between(least, most),
            default=default,
            metavar="N",
            help=f"{about} (default: {default:g})",
        )
