"""A readsb command line, turned into our own options."""

import contextlib
import functools
import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from receiver.cli import values
from receiver.cli.environment import fill_from_environment
from receiver.cli.extras import Connector, Extras
from receiver.cli.readsb_flags import Flags
from receiver.sources.live.tuner import AUTO, SOAPY, readsb_gain
from receiver.stream import MODE_S_HZ
from receiver.system.address import EVERYWHERE

RATE = 2_400_000
UUID_FILES = ("/usr/local/share/adsbexchange/adsbx-uuid", "/boot/adsbx-uuid")
STORE_FOLDER = "intent1090"  # within readsb's own, whose files we never touch
HACKRF_LNA_DB, HACKRF_VGA_DB, HACKRF_AMP_DB = 40.0, 48.0, 14.0  # readsb's defaults
_RADIOS = ("rtlsdr", "soapysdr", "hackrf", "bladerf", "plutosdr")
_OUT_PORTS = {
    "net-bo-port": "beast",
    "net-ro-port": "avr",
    "net-sbs-port": "sbs",
    "net-beast-reduce-out-port": "reduced",
}
_PUSHES = {
    "beast_out": "beast",
    "beast_reduce_out": "reduced",
    "beast_reduce_plus_out": "reduced",
    "raw_out": "avr",
    "sbs_out": "sbs",
}


def _ports(flags: Flags, name: str) -> tuple[int, ...]:
    """To readsb, port 0 is none."""
    words = (flags.text(name) or "").replace(",", " ").split()
    return tuple(filter(None, (flags.read(name, values.port, word, 0) for word in words)))


def _gain(text: str) -> float | str | None:
    return AUTO if text.startswith(AUTO) else readsb_gain(values.between(-1000, 1e6)(text))


def _gain_element(text: str) -> tuple[str, float]:
    name, _, gain_db = text.partition(":")
    return name, values.between(-200, 200)(gain_db)


def _station_uuid(flags: Flags) -> str | None:
    named = flags.text("uuid-file")
    for path in (named,) if named else UUID_FILES:
        with contextlib.suppress(OSError, ArgumentTypeError), Path(path).open("rb") as file:
            return values.uuid(file.read(256).decode("ascii", "ignore").replace("\0", ""))
    if named:
        flags.warnings.append(f"--uuid-file: there is no UUID in {named}.")
    return None


def _connector(flags: Flags, station_uuid: str | None, text: str) -> Connector:
    """HOST,PORT,KIND and then, in any order, uuid=U, silent_fail and a second HOST,PORT."""
    words = [word.strip() for word in text.split(",")]
    plain = [word for word in words if word != "silent_fail" and not word.startswith("uuid=")]
    if not 3 <= len(plain) <= 5:
        raise ArgumentTypeError(f"expected HOST,PORT,KIND, not {','.join(plain)!r}")
    host, port, kind, *second = plain
    if kind not in (*_PUSHES, "beast_in", "raw_in"):
        raise ArgumentTypeError(f"{kind} is not supported")
    places = [(host, port), *([(second[0], [*second, port][1])] if second else [])]
    addresses = tuple(values.address(f"[{h}]:{p}" if ":" in h else f"{h}:{p}") for h, p in places)
    is_known = kind == "beast_reduce_plus_out" or ("feed" in host and ".adsbexchange.com" in host)
    uuid = station_uuid if is_known else None
    for word in words:
        if word.startswith("uuid=") and word != "uuid=":
            uuid = flags.read("net-connector", values.uuid, word.removeprefix("uuid="), None)
    return Connector(addresses, _PUSHES.get(kind, kind), uuid, "silent_fail" in words)


def _set_soapy(kind: str, flags: Flags, options: Namespace) -> None:
    """readsb drives these through their own libraries, and we through SoapySDR."""
    arguments, bandwidth, elements = f"driver={kind}", None, []
    hertz = values.between(2e5, 6e7)
    if kind == "soapysdr":
        arguments = flags.text("soapy-device") or flags.text("device") or ""
        bandwidth = flags.value("soapy-bandwidth", hertz, None)
        name = "soapy-gain-element"
        elements = [e for t in flags.all(name) if (e := flags.read(name, _gain_element, t, None))]
    elif kind == "hackrf":
        lna = options.gain if isinstance(options.gain, float) else HACKRF_LNA_DB
        elements = [
            ("LNA", min(lna, HACKRF_LNA_DB) // 8 * 8),
            ("VGA", flags.value("hackrf-vgagain", values.between(0, 62), HACKRF_VGA_DB) // 2 * 2),
            ("AMP", HACKRF_AMP_DB * flags.has("hackrf-enable-ampgain")),
        ]
        options.gain = None
    elif kind == "bladerf":
        bandwidth = flags.value("bladerf-bandwidth", hertz, None)
    elif uri := flags.text("pluto-uri"):
        arguments += f",uri={uri}"
    elif host := flags.text("pluto-network"):
        arguments += f",hostname={host}"
    options.device, options.bandwidth = SOAPY + arguments, bandwidth and bandwidth / 1e6
    options.gain_elements = tuple(elements)


def _set_radio(kind: str, flags: Flags, options: Namespace) -> None:
    options.command, options.rate = "live", RATE
    options.gain = flags.value("gain", _gain, None)
    options.ppm = round(flags.value("ppm", values.between(-488, 488), 0.0)) or None
    # Stations power an amplifier with rtl_biast before readsb starts, so None leaves it as it is.
    options.bias_tee = flags.has("enable-biastee") or options.bias_tee or None
    if flags.value("freq", values.between(0, 1e10), None) not in (None, MODE_S_HZ):
        flags.warnings.append("--freq has no effect: the radio is tuned to 1090 MHz.")
    if kind == "rtlsdr":
        options.device = flags.text("device") or "0"
    else:
        _set_soapy(kind, flags, options)


def _set_source(flags: Flags, options: Namespace, *, has_network: bool) -> None:
    kind = (flags.text("device-type") or "none").lower()
    if kind in _RADIOS:
        _set_radio(kind, flags, options)
    elif kind == "ifile" and (path := flags.text("ifile")):
        del options.device
        options.command, options.files, options.rate = "replay", [path], RATE
        is_wide = (flags.text("iformat") or "").lower().startswith("sc16")
        options.format, options.frequency, options.clock = "cs16" if is_wide else "cu8", None, None
        options.speed = 1.0 if flags.has("throttle") else None
        options.notify = options.mqtt = None  # the environment is the live station's
    elif kind == "none" and has_network:
        options.command, options.address = "connect", None
    elif kind == "none":
        raise ArgumentTypeError("there is nothing to read: give --device-type rtlsdr, or --net")
    else:
        kinds = f"{', '.join(_RADIOS)}, ifile with --ifile, or none"
        raise ArgumentTypeError(f"--device-type: expected {kinds}, not {kind!r}")


def _set_network(flags: Flags, options: Namespace) -> Extras:
    options.bind = flags.text("net-bind-address") or EVERYWHERE
    options.forward_mlat = flags.has("forward-mlat")
    options.beast_in_port = _ports(flags, "net-bi-port")
    options.avr_in_port = _ports(flags, "net-ri-port")
    name, read = "net-connector", functools.partial(_connector, flags, _station_uuid(flags))
    connectors = [each for text in flags.all(name) if (each := flags.read(name, read, text, None))]
    options.push = [each for each in connectors if not each.feed.endswith("_in")]
    return Extras(
        tuple((feed, port) for name, feed in _OUT_PORTS.items() for port in _ports(flags, name)),
        tuple(each for each in connectors if each.feed.endswith("_in")),
        flags.value("net-beast-reduce-interval", values.between(0, 15), 0.25),
        flags.has("net-beast-reduce-optimize-for-mlat"),
        flags.has("forward-mlat-sbs"),
        flags.has("modeac-auto"),
        stamps_avr=flags.has("mlat"),
    )


def _set_station(flags: Flags, options: Namespace) -> None:
    lat = flags.value("lat", values.between(-90, 90), 0.0)
    lon = flags.value("lon", values.between(-180, 180), 0.0)
    if lat or lon:  # to readsb, 0 and 0 is no place
        options.lat, options.lon = lat, lon
    options.max_range = flags.value("max-range", values.between(0, 1e9), 450.0) or 11_000
    options.location_accuracy = flags.value("json-location-accuracy", values.whole_between(0, 2), 2)
    options.write_json, options.mode_ac = flags.text("write-json"), flags.has("modeac")
    options.db_file = None if flags.text("db-file") == "none" else flags.text("db-file")
    options.aircraft = flags.all("show-only")[-1:] or None
    options.seconds = flags.value("auto-exit", values.seconds, None)
    folders = [*flags.all("write-globe-history"), *flags.all("write-state")]
    if folders and not options.state_dir:
        options.state_dir = os.path.join(folders[-1], STORE_FOLDER)
    if flags.has("interactive") > flags.has("no-interactive"):
        options.output = "table"
    else:
        options.output = "none" if flags.has("quiet") else "avr" if flags.has("raw") else "text"
    if options.output == "avr":
        flags.has("mlat")  # its lines always have stamps


def translate(parser: ArgumentParser, arguments: list[str], ours: ArgumentParser) -> Namespace:
    """What readsb has no flag for, such as the page, comes from the environment."""
    flags = Flags(parser, arguments)
    if flags.wants_version:
        from importlib.metadata import version

        print(f"intent1090 {version('intent1090')}", flush=True)
        parser.exit()
    options, has_network = fill_from_environment(ours, []), flags.has("net") | flags.has("net-only")
    try:
        _set_source(flags, options, has_network=has_network)
    except ArgumentTypeError as error:
        parser.error(str(error))
    _set_station(flags, options)
    extras = (_set_network(flags, options) if has_network else Extras())._replace(
        json_seconds=max(flags.value("write-json-every", values.between(0, 3600), 1.0), 0.1),
        outline_hours=flags.value("range-outline-hours", values.between(0.01, 1e5), 24.0),
        prom_file=flags.text("write-prom"),
        as_readsb=True,
    )
    lacking, needless = flags.not_obeyed()
    warnings = [f"--{name} is not supported, and has no effect." for name in lacking]
    options.extras = extras._replace(
        warnings=(*warnings, *flags.warnings), needless=tuple(f"--{name}" for name in needless)
    )
    return options
