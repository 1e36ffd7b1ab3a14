"""A readsb command line, turned into a configuration."""

import contextlib
import functools
import os
from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import replace
from pathlib import Path

from receiver.cli import values
from receiver.cli.environment import config_of
from receiver.cli.readsb_flags import Flags
from receiver.config import Config, Connector
from receiver.sources.live.tuner import AUTO, BUNDLED, SOAPY, readsb_gain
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
_OTHER_NAMES = {
    "beast_in_port": "net-bi-port",
    "avr_in_port": "net-ri-port",
    "sbs_in_port": "net-sbs-in-port",
    "mlat_in_port": "net-sbs-in-port",
    "uat_in_port": "net-uat-in-port",
    "bind": "net-bind-address",
}
_PULLS = {
    "beast_in": "beast",
    "raw_in": "avr",
    "uat_in": "uat",
    "sbs_in_mlat": "mlat",
    **dict.fromkeys(("sbs_in", "sbs_in_prio"), "sbs"),
    "sbs_in_jaero": "satellite",
}
_DIFFERENCES = {
    "write-globe-history": "the history goes into our own store. tar1090's past days stop here: "
    "see ours on the page, with INTENT1090_HTTP_PORT",
    "write-state-only-on-exit": "it is not obeyed. The store is written once a minute",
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
    if given := flags.value("uuid", values.uuid, None):
        return given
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
    if kind not in (*_PUSHES, *_PULLS):
        hint = f" (but {kind}_in is)" * (f"{kind}_in" in _PULLS)
        raise ArgumentTypeError(f"{kind} is not supported{hint}")
    places = [(host, port), *([(second[0], [*second, port][1])] if second else [])]
    addresses = tuple(values.address(f"[{h}]:{p}" if ":" in h else f"{h}:{p}") for h, p in places)
    is_known = kind == "beast_reduce_plus_out" or ("feed" in host and ".adsbexchange.com" in host)
    uuid = station_uuid if is_known else None
    for word in words:
        if word.startswith("uuid=") and word != "uuid=":
            uuid = flags.read("net-connector", values.uuid, word.removeprefix("uuid="), None)
    return Connector(addresses, _PUSHES.get(kind, kind), uuid, "silent_fail" in words)


def _with_soapy(config: Config, flags: Flags, kind: str) -> Config:
    """readsb drives these through their own libraries, and we through SoapySDR."""
    arguments, bandwidth, elements, gain = f"driver={kind}", None, [], config.gain
    hertz = values.between(2e5, 6e7)
    if kind == "soapysdr":
        arguments = flags.text("soapy-device") or flags.text("device") or ""
        bandwidth = flags.value("soapy-bandwidth", hertz, None)
        name = "soapy-gain-element"
        elements = [e for t in flags.all(name) if (e := flags.read(name, _gain_element, t, None))]
    elif kind == "hackrf":
        lna = gain if isinstance(gain, float) else HACKRF_LNA_DB
        elements = [
            ("LNA", min(lna, HACKRF_LNA_DB) // 8 * 8),
            ("VGA", flags.value("hackrf-vgagain", values.between(0, 62), HACKRF_VGA_DB) // 2 * 2),
            ("AMP", HACKRF_AMP_DB * flags.has("hackrf-enable-ampgain")),
        ]
        gain = None
    elif kind == "bladerf":
        bandwidth = flags.value("bladerf-bandwidth", hertz, None)
    elif uri := flags.text("pluto-uri"):
        arguments += f",uri={uri}"
    elif host := flags.text("pluto-network"):
        arguments += f",hostname={host}"
    device, mhz = SOAPY + arguments, bandwidth and bandwidth / 1e6
    return replace(config, device=device, bandwidth=mhz, gain=gain, gain_elements=tuple(elements))


def _with_radio(config: Config, flags: Flags, kind: str) -> Config:
    config = replace(
        config,
        gain=flags.value("gain", _gain, None),
        ppm=round(flags.value("ppm", values.between(-488, 488), 0.0)) or None,
        # Stations power an amplifier with rtl_biast before readsb starts, and None leaves it on.
        bias_tee=flags.has("enable-biastee") or config.bias_tee or None,
    )
    if flags.value("freq", values.between(0, 1e10), None) not in (None, MODE_S_HZ):
        flags.warnings.append("--freq has no effect: the radio is tuned to 1090 MHz.")
    if kind == "rtlsdr":
        return replace(config, device=flags.text("device") or "0")
    return _with_soapy(config, flags, kind)


def _with_source(config: Config, flags: Flags, *, has_network: bool) -> Config:
    kind = (flags.text("device-type") or "none").lower()
    if kind in _RADIOS:
        return _with_radio(config, flags, kind)
    if kind == "ifile" and (path := flags.text("ifile")):
        form = "cs16" if (flags.text("iformat") or "").lower().startswith("sc16") else "cu8"
        config = replace(config, notify=(), mqtt=None)  # the environment is the live station's
        speed = 1.0 if flags.has("throttle") else None
        return replace(config, command="replay", files=(path,), format=form, speed=speed)
    if kind != "none":
        kinds = f"{', '.join(_RADIOS)}, ifile with --ifile, or none"
        raise ArgumentTypeError(f"--device-type: expected {kinds}, not {kind!r}")
    if not has_network:
        raise ArgumentTypeError("there is nothing to read: give --device-type rtlsdr, or --net")
    return replace(config, command="connect")


def _more_in_ports(flags: Flags) -> list[tuple[str, int]]:
    """After an SBS port that ends in 6, readsb opens three more: MLAT, priority and satellite."""
    plain, jaero = _ports(flags, "net-sbs-in-port"), _ports(flags, "net-sbs-jaero-in-port")
    ports = [("uat", port) for port in _ports(flags, "net-uat-in-port")]
    if len(plain) == 1 and plain[0] % 10 == 6:
        ports += [("mlat", plain[0] + 1), ("sbs", plain[0] + 2)]
        jaero = jaero or (plain[0] + 3,)
    return ports + [("satellite", port) for port in jaero]


def _with_network(config: Config, flags: Flags) -> Config:
    name, read = "net-connector", functools.partial(_connector, flags, _station_uuid(flags))
    connectors = [each for text in flags.all(name) if (each := flags.read(name, read, text, None))]
    ports = [(feed, port) for name, feed in _OUT_PORTS.items() for port in _ports(flags, name)]
    most_nm = flags.value("net-beast-reduce-filter-dist", values.between(0, 1e9), None)
    if most_nm and config.antenna is None:
        flags.warnings.append(
            "--net-beast-reduce-filter-dist has no effect without --lat and --lon."
        )
    named = {f"{feed}_port": flag for flag, feed in _OUT_PORTS.items()} | _OTHER_NAMES
    return replace(
        config,
        origins={**config.origins, **{k: f"--{v}" for k, v in named.items() if flags.has(v)}},
        bind=flags.text("net-bind-address") or EVERYWHERE,
        forward_mlat=flags.has("forward-mlat"),
        beast_in_port=_ports(flags, "net-bi-port"),
        avr_in_port=_ports(flags, "net-ri-port"),
        sbs_in_port=_ports(flags, "net-sbs-in-port"),
        more_in_ports=tuple(_more_in_ports(flags)),
        push=tuple(each for each in connectors if each.feed not in _PULLS),
        pulls=tuple(e._replace(feed=_PULLS[e.feed]) for e in connectors if e.feed in _PULLS),
        more_ports=tuple(ports),
        thinning_seconds=flags.value("net-beast-reduce-interval", values.between(0, 15), 0.25),
        thinning_for_mlat=flags.has("net-beast-reduce-optimize-for-mlat"),
        thinning_most_nm=most_nm,
        thinning_most_ft=flags.value("net-beast-reduce-filter-alt", values.between(0, 1e9), None),
        thins_sbs=flags.has("net-sbs-reduce"),
        forward_mlat_sbs=flags.has("forward-mlat-sbs"),
        mode_ac_on_request=flags.has("modeac-auto"),
        stamps_avr=flags.has("mlat"),
    )


def _with_station(config: Config, flags: Flags) -> Config:
    lat = flags.value("lat", values.between(-90, 90), 0.0)
    lon = flags.value("lon", values.between(-180, 180), 0.0)
    folders = [*flags.all("write-globe-history"), *flags.all("write-state")]
    if flags.has("interactive") > flags.has("no-interactive"):
        output = "table"
    else:
        output = "none" if flags.has("quiet") else "avr" if flags.has("raw") else "text"
    if output == "avr":
        flags.has("mlat")  # its lines always have stamps
    return replace(
        config,
        antenna=(lat, lon) if lat or lon else config.antenna,  # to readsb, 0 and 0 is no place
        # 450 NM is the default in readsb's code, though its help says 300.
        max_range=flags.value("max-range", values.between(0, 1e9), 450.0) or 11_000,
        location_accuracy=flags.value("json-location-accuracy", values.whole_between(0, 2), 2),
        write_json=flags.text("write-json"),
        mode_ac=flags.has("modeac"),
        db_file=None
        if flags.text("db-file") == "none"
        else flags.text("db-file") or config.db_file,
        aircraft=tuple(flags.all("show-only")[-1:]),
        seconds=flags.value("auto-exit", values.seconds, None),
        state_dir=config.state_dir
        or (os.path.join(folders[-1], STORE_FOLDER) if folders else None),
        output=output,
        json_seconds=max(flags.value("write-json-every", values.between(0, 3600), 1.0), 0.1),
        outline_hours=flags.value("range-outline-hours", values.between(0.01, 1e5), 24.0),
        prom_file=flags.text("write-prom"),
    )


def translate(parser: ArgumentParser, arguments: list[str], ours: ArgumentParser) -> Config:
    """What readsb has no flag for, such as the page, comes from the environment."""
    flags = Flags(parser, arguments)
    if flags.wants_version:
        from importlib.metadata import version

        print(f"intent1090 {version('intent1090')}", flush=True)
        parser.exit()
    config = config_of(ours, "live", [], is_lenient=True)
    has_network, library = flags.has("net") | flags.has("net-only"), config.rtlsdr_library
    if library not in (BUNDLED, "system") and not os.path.isfile(library):
        flags.warnings.append(f"{config.name_of('rtlsdr_library')}: there is no file {library}.")
        config = replace(config, rtlsdr_library=BUNDLED)
    overruled = "device", "rate", "gain", "write_json", *["bind"] * has_network
    overruled += ("db_file",) * flags.has("db-file")
    origins = {name: origin for name, origin in config.origins.items() if name not in overruled}
    config = replace(config, rate=RATE, as_readsb=True, origins=origins)
    try:
        config = _with_station(_with_source(config, flags, has_network=has_network), flags)
    except ArgumentTypeError as error:
        parser.error(str(error))
    config = _with_network(config, flags) if has_network else config
    flags.warnings += [f"--{name}: {how}." for name, how in _DIFFERENCES.items() if flags.has(name)]
    config = replace(config, is_a_trial=flags.has("try-options"))
    lacking, needless = flags.not_obeyed()
    warnings = [f"--{name} is not supported, and has no effect." for name in lacking]
    named = tuple(f"--{name}" for name in needless)
    return replace(config, warnings=(*config.warnings, *warnings, *flags.warnings), needless=named)
