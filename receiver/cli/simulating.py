"""`simulate` for whole flights: their frames as logs, and their truth."""

import logging
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import orjson

from decode.bds62.layouts import STANDARD
from receiver.config import Config
from receiver.errors import ReceiverError, cause_of
from receiver.reception import Reception
from receiver.simulator.airspace import USUAL_AIRPORT, Airspace
from receiver.simulator.fault_kinds import GROUND
from receiver.simulator.faults import Fault
from receiver.simulator.frames import Frames
from receiver.simulator.stations import Hearing, Station
from receiver.simulator.truth import truth_of

log = logging.getLogger(__name__)

USUAL_FLIGHTS, USUAL_LOG_SECONDS = 10, 1800.0
ROWS_AT_A_TIME = 100_000
STANDARD_OUTPUT = Path("-")


def _refuse_to_replace(config: Config, paths: list[Path]) -> None:
    if twice := [path for path in paths if paths.count(path) > 1]:
        raise ReceiverError(f"{twice[0]} would be written twice. Give each its own name")
    for path in paths:
        if path != STANDARD_OUTPUT and path.is_file() and not config.overwrite:
            raise ReceiverError(f"{path} exists. Choose another name, or add --overwrite")


def _write(path: Path, texts: Iterable[str]) -> None:
    try:
        if path == STANDARD_OUTPUT:
            sys.stdout.writelines(texts)
            sys.stdout.flush()
            return
        with path.open("w", encoding="utf-8", newline="") as file:
            file.writelines(texts)
    except BrokenPipeError:  # the reader has had enough, which is no failure
        raise
    except OSError as error:
        raise ReceiverError(f"cannot write {path}: {cause_of(error)}") from None


def fly(config: Config, seconds: float, logs: Iterable[Path] = ()) -> Airspace:
    """The airspace that the options ask for. Its truth is written, if they ask for that."""
    _refuse_to_replace(config, [*logs, Path(config.truth)] if config.truth else [*logs])
    airspace = Airspace(
        config.seed,
        aircraft=config.flights or USUAL_FLIGHTS,
        seconds=seconds,
        airport=config.airport or USUAL_AIRPORT,
        faults=[Fault.of(each) for each in config.fault],
        layout="do260b" if config.layout == STANDARD else config.layout,
    )
    if not (config.truth or config.fault):
        return airspace
    truth = truth_of(airspace)
    if config.truth:
        _write(Path(config.truth), [orjson.dumps(truth, option=orjson.OPT_INDENT_2).decode(), "\n"])
    shown = {
        (fault["name"], flight["callsign"])
        for flight in truth["flights"]
        for fault in flight["faults"]
    }
    for name, fault in {each.name: each for each in map(Fault.of, config.fault)}.items():
        if callsigns := sorted(callsign for each, callsign in shown if each == name):
            log.info("The fault %s: %s", name, ", ".join(callsigns))
        else:
            log.warning("The fault %s does not show%s", name, _why_unseen(fault, seconds))
    return airspace


def _why_unseen(fault: Fault, seconds: float) -> str:
    start, end = fault.window
    if end > seconds:
        return f" in {seconds:g} s. See --seconds."
    where = "on the ground" if fault.ground_only or fault.kind.shows == GROUND else "in the air"
    return (
        f": its aircraft is not {where} from {start:g} to {end:g} s of its flight. "
        "Give it another start= or seconds=."
    )


def _in_pieces(frames: Frames, start: float) -> Iterator[list[tuple[float, bytes]]]:
    for first in range(0, len(frames.times), ROWS_AT_A_TIME):
        yield frames.only(slice(first, first + ROWS_AT_A_TIME)).rows(start)


def receptions(airspace: Airspace) -> Iterator[Reception]:
    for rows in _in_pieces(airspace.frames(), 0.0):
        for time, data in rows:
            yield Reception(data, time=time, timestamp=airspace.start + time)


def _write_log(path: Path, frames: Frames, start: float) -> None:
    pieces = _in_pieces(frames, start)
    _write(
        path, ("".join([f"{time:.6f},{data.hex()}\n" for time, data in rows]) for rows in pieces)
    )
    name = "standard output" if path == STANDARD_OUTPUT else path
    log.info("Wrote %s frames to %s", f"{len(frames.times):,}", name)


def write_frames(config: Config) -> int:
    """One log of all that was sent, or a folder with a log for each station."""
    target, seconds = Path(config.file), config.seconds or USUAL_LOG_SECONDS
    stations = [Station.of(each) for each in config.station]
    if not stations:
        airspace = fly(config, seconds, [target])
        _write_log(target, airspace.frames(), airspace.start)
        return 0
    if target == STANDARD_OUTPUT:
        raise ReceiverError("--station writes a log for each station, so name a folder, not -")
    paths = [target / f"{each.name}.{'sbs' if each.form == 'sbs' else 'csv'}" for each in stations]
    try:
        target.mkdir(exist_ok=True)
    except OSError as error:
        raise ReceiverError(f"cannot make the folder {target}: {cause_of(error)}") from None
    airspace = fly(config, seconds, paths)
    for station, path in zip(stations, paths, strict=True):
        hearing = Hearing(airspace, station)
        if station.form == "sbs":
            _write(path, lines := hearing.sbs_lines())
            log.info("Wrote %s lines to %s", f"{len(lines):,}", path)
        else:
            _write_log(path, hearing.frames(), airspace.start)
    return 0
