"""readsb's flags: which there are, and which of those that were given have been obeyed."""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")

# In these lists = marks a flag that takes a value.
_OBEYED = """device-type= device= gain= ppm= freq= enable-biastee lat= lon= max-range= soapy-device=
    soapy-bandwidth= soapy-gain-element= hackrf-vgagain= hackrf-enable-ampgain bladerf-bandwidth=
    pluto-uri= pluto-network= ifile= iformat= throttle write-json= write-json-every= write-prom=
    json-location-accuracy= range-outline-hours= write-state= write-globe-history= db-file= net
    net-only net-bind-address= net-bo-port= net-ro-port= net-sbs-port= net-beast-reduce-out-port=
    net-bi-port= net-ri-port= net-connector= net-beast-reduce-interval= uuid-file= mlat
    net-beast-reduce-optimize-for-mlat forward-mlat forward-mlat-sbs modeac modeac-auto raw quiet
    interactive no-interactive show-only= auto-exit= net-sbs-in-port= net-sbs-jaero-in-port=
    net-uat-in-port= uuid= net-sbs-reduce net-beast-reduce-filter-alt=
    net-beast-reduce-filter-dist="""
# These tune what we do in another way.
_NEEDLESS = """aggressive fix no-fix no-fix-df dcfilter preamble-threshold= sdr-buffer-size=
    interactive-ttl= net-heartbeat= net-ro-size= net-ro-interval= net-buffer= net-connector-delay=
    net-ro-interval-beast-reduce= net-verbatim decode-threads= json-reliable= position-persistence=
    json-trace-hist-only= db-file-lt write-state-every=
    write-state-only-on-exit api-shutdown-delay= net-json-port-interval= net-vrs-interval=
    net-json-port-include-noposition heatmap-dir="""
_LACKING = """heatmap= write-json-globe-index write-json-gzip write-receiver-id-json tar1090-use-api
    net-api-port= net-json-port= net-sbs-jaero-port= jaero-timeout= json-trace-interval=
    net-vrs-port= net-uat-replay-port= net-asterix-in-port=
    net-asterix-out-port= net-asterix-reduce net-ingest net-garbage= net-receiver-id dump-beast=
    enable-agc gnss metric onlyaddr snip=
    stats stats-every= stats-range debug= devel= soapy-antenna= soapy-enable-agc filter-DF=
    receiver-focus= cpr-focus= leg-focus= trace-focus= write-binCraft-old write-json-binCraft-only=
    bladerf-fpga= bladerf-decimation= beast-serial= beast-baudrate= beast-crc-off beast-df045-on
    beast-df1117-on beast-fec-off beast-mlat-off beast-modeac"""


def add_flags(parser: ArgumentParser) -> None:
    parser.epilog = (
        "These mean what they do to readsb. Its other flags are accepted, and named at the start "
        "as having no effect."
    )
    parser.add_argument("-V", "--version", action="store_true", help="show the version and exit")
    trial = "not readsb's: read these flags, say what is wrong with them, and exit"
    parser.add_argument(
        "--try-options", dest="try-options", action="append_const", const="", help=trial
    )
    for flags, about in ((_OBEYED, None), (_NEEDLESS, SUPPRESS), (_LACKING, SUPPRESS)):
        for flag in flags.split():
            name = flag.rstrip("=")
            if "=" in flag:
                parser.add_argument(
                    f"--{name}", dest=name, action="append", metavar="V", help=about
                )
            else:
                parser.add_argument(
                    f"--{name}", dest=name, action="append_const", const="", help=about
                )


class Flags:
    """Notes each flag that is asked for, so that all the others can be named."""

    def __init__(self, parser: ArgumentParser, arguments: list[str]) -> None:
        parsed, unknown = parser.parse_known_args(arguments)
        self.wants_version: bool = vars(parsed).pop("version")
        self.warnings: list[str] = []
        self._given: dict[str, list[str]] = {k: v for k, v in vars(parsed).items() if v}
        self._given |= {w[2:].partition("=")[0]: [""] for w in unknown if w.startswith("--")}
        self._asked: set[str] = set()

    def all(self, name: str) -> list[str]:
        self._asked.add(name)
        return self._given.get(name, [])

    def has(self, name: str) -> bool:
        return bool(self.all(name))

    def text(self, name: str) -> str | None:
        return given[-1] if (given := self.all(name)) else None

    def value(self, name: str, read: Callable[[str], Value], default: Value) -> Value:
        text = self.text(name)
        return default if text is None else self.read(name, read, text, default)

    def read(self, name: str, read: Callable[[str], Value], text: str, default: Value) -> Value:
        """readsb starts with almost any value, so a bad one is only a warning."""
        try:
            return read(text)
        except ArgumentTypeError as error:
            self.warnings.append(f"--{name}: {error}. It has no effect.")
            return default

    def not_obeyed(self) -> tuple[list[str], list[str]]:
        """The features that are lacking or unknown, and the flags that there is no need for."""
        left = [name for name in self._given if name not in self._asked]
        known = f"{_OBEYED} {_NEEDLESS}".replace("=", "").split()
        lacking = [name for name in left if name not in known and self._given[name] != ["0"]]
        return lacking, [name for name in left if name not in lacking]
