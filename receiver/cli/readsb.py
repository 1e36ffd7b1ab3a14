"""A readsb command line, turned into our own options."""

import contextlib
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from receiver.cli import values
from receiver.cli.environment import fill_from_environment
from receiver.cli.extras import Connector, Extras
from receiver.sources.live.tuner import AUTO, SOAPY

RATE = 2_400_000
UUID_FILES = ("/usr/local/share/adsbexchange/adsbx-uuid", "/boot/adsbx-uuid")
AUTO_GAIN = -10
_OUT_PORTS = {
    "net_bo_port": "beast",
    "net_ro_port": "avr",
    "net_sbs_port": "sbs",
    "net_beast_reduce_out_port": "reduced",
}
_PUSHES = {
    "beast_out": "beast",
    "beast_reduce_out": "reduced",
    "beast_reduce_plus_out": "reduced",
    "raw_out": "avr",
    "sbs_out": "sbs",
}
# In these lists = marks a flag that takes a value. The first tune what we do another way.
_NEEDLESS = """aggressive fix no-fix no-fix-df dcfilter preamble-threshold= sdr-buffer-size= quiet
    no-interactive interactive-ttl= net-heartbeat= net-ro-size= net-ro-interval= net-buffer=
    net-ro-interval-beast-reduce= net-connector-delay= net-verbatim decode-threads= json-reliable=
    position-persistence= json-trace-interval= json-trace-hist-only= jaero-timeout= db-file-lt
    write-state-every= write-state-only-on-exit api-shutdown-delay= net-json-port-interval=
    net-json-port-include-noposition net-vrs-interval= heatmap-dir= mlat throttle"""
_LACKING = """write-state= write-globe-history= heatmap= write-prom= write-json-globe-index
    write-json-gzip write-receiver-id-json tar1090-use-api net-api-port= net-json-port=
    net-sbs-in-port= net-sbs-jaero-in-port= net-sbs-jaero-port= net-sbs-reduce net-vrs-port=
    net-uat-in-port= net-uat-replay-port= net-asterix-in-port= net-asterix-out-port=
    net-asterix-reduce net-ingest net-garbage= net-receiver-id net-beast-reduce-filter-alt=
    net-beast-reduce-filter-dist= dump-beast= enable-agc freq= gnss metric onlyaddr snip= stats
    stats-every= stats-range debug= devel= soapy-antenna= soapy-enable-agc soapy-gain-element="""


def _ports(text: str) -> tuple[int, ...]:
    """To readsb, port 0 is none."""
    return tuple(filter(None, values.ports(text)))


def _gain(text: str) -> float | str | None:
    gain = AUTO if text.startswith(AUTO) else values.between(-1000, 1e6)(text)
    # readsb takes the nearest step, so stations ask for the highest with any large number.
    return (
        AUTO if gain in (AUTO, AUTO_GAIN) else None if float(gain) > 60 else max(float(gain), 0.0)
    )


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    parser.epilog = (
        "Other flags of readsb are accepted. One whose feature is lacking gets a warning."
    )
    add("--device-type", metavar="TYPE", help="rtlsdr, soapysdr, ifile or none")
    add("--gain", type=_gain, metavar="DB", help="-10 or auto for automatic")
    add("--ppm", type=values.between(-488, 488), default=0, metavar="N")
    add("--lat", type=values.between(-90, 90), metavar="DEG")
    add("--lon", type=values.between(-180, 180), metavar="DEG")
    add("--max-range", type=values.between(0, 1e9), default=450.0, metavar="NM")
    add("--soapy-bandwidth", type=values.between(2e5, 6e7), metavar="HZ")
    add("--write-json-every", type=values.between(0, 3600), default=1.0, metavar="SECONDS")
    add("--json-location-accuracy", type=values.whole_between(0, 2), default=2, metavar="N")
    add("--range-outline-hours", type=values.between(0.01, 1e5), default=24.0, metavar="N")
    add("--net-bind-address", default="0.0.0.0", metavar="ADDRESS")
    add("--net-beast-reduce-interval", type=values.between(0, 15), default=0.25, metavar="SECONDS")
    add("--net-connector", action="append", default=[], metavar="HOST,PORT,KIND")
    add("--auto-exit", type=values.seconds, metavar="SECONDS")
    for name in (*_OUT_PORTS, "net_bi_port", "net_ri_port"):
        add(f"--{name.replace('_', '-')}", type=_ports, default=(), metavar="PORTS")
    for name in (
        "device",
        "soapy-device",
        "ifile",
        "iformat",
        "write-json",
        "db-file",
        "uuid-file",
        "show-only",
    ):
        add(f"--{name}", metavar="VALUE")
    for name in (
        *("net", "net-only", "enable-biastee", "modeac", "modeac-auto", "forward-mlat", "raw"),
        *("forward-mlat-sbs", "net-beast-reduce-optimize-for-mlat", "interactive"),
    ):
        add(f"--{name}", action="store_true")
    for flag in (*_NEEDLESS.split(), *_LACKING.split()):
        add(f"--{flag.rstrip('=')}", action="store" if "=" in flag else "store_true", help=SUPPRESS)


def _station_uuid(flags: Namespace, warnings: list[str]) -> str | None:
    for path in (flags.uuid_file,) if flags.uuid_file else UUID_FILES:
        with contextlib.suppress(OSError, ArgumentTypeError), Path(path).open("rb") as file:
            return values.uuid(file.read(256).decode("ascii", "ignore").replace("\0", ""))
    if flags.uuid_file:
        warnings.append(f"--uuid-file: there is no UUID in {flags.uuid_file}.")
    return None


def _connector(text: str, station_uuid: str | None) -> tuple[str, Connector]:
    """HOST,PORT,KIND and then, in any order, uuid=U, silent_fail and a second HOST,PORT."""
    words = [word.strip() for word in text.split(",")]
    uuids = [
        values.uuid(word.removeprefix("uuid="))
        for word in words
        if word.startswith("uuid=") and word != "uuid="
    ]
    plain = [word for word in words if word != "silent_fail" and not word.startswith("uuid=")]
    if not 3 <= len(plain) <= 5:
        raise ArgumentTypeError(f"expected HOST,PORT,KIND, not {text!r}")
    host, port, kind, *second = plain
    places = [(host, port), *([(second[0], [*second, port][1])] if second else [])]
    addresses = tuple(values.address(f"[{h}]:{p}" if ":" in h else f"{h}:{p}") for h, p in places)
    uuid = uuids[-1] if uuids else station_uuid if kind == "beast_reduce_plus_out" else None
    return kind, Connector(addresses, _PUSHES.get(kind, kind), uuid, "silent_fail" in words)


def _set_source(flags: Namespace, options: Namespace) -> None:
    kind = "none" if flags.net_only else flags.device_type or "none"
    if kind in ("rtlsdr", "soapysdr"):
        soapy = SOAPY + (flags.soapy_device or "")
        options.command, options.rate = "live", RATE
        options.device = values.device(flags.device or "0") if kind == "rtlsdr" else soapy
        options.gain, options.ppm, options.bias_tee = (
            flags.gain,
            round(flags.ppm) or None,
            flags.enable_biastee,
        )
        options.bandwidth = flags.soapy_bandwidth and flags.soapy_bandwidth / 1e6
    elif kind == "ifile" and flags.ifile:
        del options.device
        options.command, options.files, options.rate = "replay", [flags.ifile], RATE
        options.format = "cs16" if (flags.iformat or "").lower().startswith("sc16") else "cu8"
        options.speed, options.frequency, options.clock = (
            1.0 if flags.throttle else None,
            None,
            None,
        )
    elif kind == "none" and (flags.net or flags.net_only):
        options.command, options.address = "connect", None
    elif kind == "none":
        raise ArgumentTypeError("there is nothing to read: give --device-type rtlsdr, or --net")
    else:
        raise ArgumentTypeError(
            f"--device-type: expected rtlsdr, soapysdr, ifile with --ifile, or none, not {kind!r}"
        )


def _set_network(flags: Namespace, options: Namespace, warnings: list[str]) -> Extras:
    options.bind, options.forward_mlat = flags.net_bind_address, flags.forward_mlat
    options.beast_in_port, options.avr_in_port = flags.net_bi_port, flags.net_ri_port
    pulls, options.push, station_uuid = [], [], _station_uuid(flags, warnings)
    for text in flags.net_connector:
        kind, connector = _connector(text, station_uuid)
        if kind in _PUSHES:
            options.push.append(connector)
        elif kind in ("beast_in", "raw_in"):
            pulls.append(connector)
        else:
            warnings.append(f"--net-connector: {kind} is not supported, and is left out.")
    return Extras(
        tuple((feed, port) for name, feed in _OUT_PORTS.items() for port in getattr(flags, name)),
        tuple(pulls),
        flags.net_beast_reduce_interval,
        flags.net_beast_reduce_optimize_for_mlat,
        flags.forward_mlat_sbs,
        flags.modeac_auto,
    )


def translate(parser: ArgumentParser, arguments: list[str], ours: ArgumentParser) -> Namespace:
    """What readsb has no flag for, such as the page, comes from the environment."""
    flags, unknown = parser.parse_known_args(arguments)
    options = fill_from_environment(ours, [])
    lacking = [
        f"--{name}"
        for flag in _LACKING.split()
        if getattr(flags, (name := flag.rstrip("=")).replace("-", "_")) not in (None, False, "0")
    ]
    lacking += [word.partition("=")[0] for word in unknown if word.startswith("--")]
    warnings = [f"{flag} is not supported, and is left out." for flag in lacking]
    try:
        _set_source(flags, options)
        extras = _set_network(flags, options, warnings) if flags.net or flags.net_only else Extras()
    except ArgumentTypeError as error:
        parser.error(str(error))
    options.as_readsb, options.seconds = True, flags.auto_exit
    options.extras = extras._replace(
        json_seconds=max(flags.write_json_every, 0.1),
        outline_hours=flags.range_outline_hours,
        warnings=tuple(warnings),
    )
    if flags.lat or flags.lon:  # to readsb, 0 and 0 is no place
        options.lat, options.lon = flags.lat or 0.0, flags.lon or 0.0
    options.max_range, options.location_accuracy = (
        flags.max_range or 11_000,
        flags.json_location_accuracy,
    )
    options.write_json, options.mode_ac = flags.write_json, flags.modeac
    options.db_file = None if flags.db_file == "none" else flags.db_file
    options.aircraft = [flags.show_only] if flags.show_only else None
    options.output = (
        "table" if flags.interactive else "none" if flags.quiet else "avr" if flags.raw else "text"
    )
    return options
