"""Cut a run into flights, and keep what their pages show."""

import logging
from collections import Counter

from decode import Event, Message
from decode.cockpit import cockpit_altitude, dialled_altitude
from decode.tracking.aircraft import Aircraft
from receiver.archive.playing import Job, Player, Tick, order_of
from receiver.archive.report.check import TransponderCheck
from receiver.archive.states import present, state_of
from receiver.errors import ReceiverError

log = logging.getLogger(__name__)

STEP_SECONDS = 1.0
MOST_POINTS, MOST_EVENTS, MOST_FLIGHTS = 2000, 500, 200
APART_SECONDS = 1800.0  # an address that is silent for longer comes back as another flight
TURNAROUND_SECONDS = 600.0  # and so does one that takes off after this long on the ground
SERIES = (
    *("time", "latitude", "longitude", "track_deg", "magnetic_heading_deg"),
    *("selected_heading_deg", "ground_speed_kt", "tas_kt", "ias_kt"),
)


class Flight:
    def __init__(self, icao: str, layout: str) -> None:
        self.icao, self.check = icao, TransponderCheck(layout)
        self.callsigns: Counter[str] = Counter()
        self.events: list[Event] = []
        self.series: dict[str, list[object]] = {
            name: [] for name in (*SERIES, "altitude", "selected")
        }
        self.epoch: float | None = None  # the Unix time at which `time` is 0
        self.first = self.last = self.last_airborne = 0.0
        self.has_flown = False
        self._ticks, self._stride = 0, 1

    def add(self, aircraft: Aircraft, tick: Tick) -> None:
        if not self._ticks:
            self.first, self.epoch = tick.time, tick.timestamp and tick.timestamp - tick.time
        if tick.time - self.last > 1.5 * STEP_SECONDS and self._ticks:
            self._append({"time": tick.time})  # which breaks the lines
        self.last, self._ticks = tick.time, self._ticks + 1
        if is_airborne(aircraft, tick):
            self.has_flown, self.last_airborne = True, tick.time
        self.check.interval(
            aircraft.target_meter.seconds() if aircraft.target_state.within(2, tick.time) else None
        )
        if (self._ticks - 1) % self._stride:
            return
        state, intent = state_of(aircraft, tick), aircraft.intent(tick.time)
        if callsign := aircraft.callsign.get(tick.time):
            self.callsigns[callsign] += self._stride
        if isinstance(selected := state.get("selected_altitude_ft"), int):
            state["selected"] = dialled_altitude(selected)
        if isinstance(altitude := state["altitude_ft"], int):
            state["altitude"] = cockpit_altitude(altitude, intent)
        self._append(state)

    def _append(self, state: dict[str, object]) -> None:
        for name, values in self.series.items():
            values.append(state.get(name))
        if len(self.series["time"]) > MOST_POINTS:
            self.series = {name: values[::2] for name, values in self.series.items()}
            self._stride *= 2


def is_airborne(aircraft: Aircraft, tick: Tick) -> bool:
    return aircraft.altitude_ft.get(tick.time) is not None and not aircraft.on_ground.get(tick.time)


class _Flights:
    def __init__(self, job: Job) -> None:
        self._layout, self._keeps_all = job.settings.layout, bool(job.settings.only)
        self._open: dict[str, Flight] = {}
        self._closed: list[Flight] = []
        self.is_full = False

    def _of(self, icao: str, time: float) -> Flight | None:
        if icao not in self._open:
            if len(self._open) + len(self._closed) >= MOST_FLIGHTS:
                self.is_full = True
                return None
            self._open[icao] = Flight(icao, self._layout)
            self._open[icao].last = time
        return self._open[icao]

    def _close(self, icao: str) -> None:
        flight = self._open.pop(icao)
        if flight.has_flown or (self._keeps_all and flight.series["time"]):
            self._closed.append(flight)

    def hear(self, messages: list[Message], events: list[Event]) -> None:
        for message in messages:
            time = message.time or 0.0
            if (known := self._open.get(message.icao)) and time - known.last > APART_SECONDS:
                self._close(message.icao)
            if flight := self._of(message.icao, time):
                flight.check.add(message)
        for event in events:
            if (flight := self._open.get(event.icao)) and len(flight.events) < MOST_EVENTS:
                flight.events.append(event)

    def tick(self, aircraft: list[Aircraft], tick: Tick) -> None:
        for icao in [
            k for k, flight in self._open.items() if tick.time - flight.last > APART_SECONDS
        ]:
            self._close(icao)
        for each in aircraft:
            known = self._open.get(each.icao)
            rested = (
                known and known.has_flown and known.last - known.last_airborne > TURNAROUND_SECONDS
            )
            if rested and is_airborne(each, tick):
                self._close(each.icao)
            if flight := self._of(each.icao, tick.time):
                flight.add(each, tick)

    def close_all(self) -> list[Flight]:
        for icao in list(self._open):
            self._close(icao)
        return sorted(self._closed, key=lambda flight: (-flight.check.frames, flight.first))


def flights_in(paths: list[str], job: Job) -> tuple[list[Flight], list[str]]:
    """The best heard first, and the files' faults. What never flew is left out unless named."""
    order, flights, problems = order_of(paths, job), _Flights(job), []
    player, breaks = Player(job, order.origin, ticks=True, events=True), 0
    for path in order.paths:
        try:
            for item in player.play(path):
                if breaks != (breaks := player.station.health.breaks):
                    flights.close_all()
                if isinstance(item, Tick):
                    flights.tick(present(player.station, item), item)
                else:
                    flights.hear(item.messages, item.events)
        except ReceiverError as error:
            problems.append(str(error))
    if flights.is_full:
        log.warning(
            "A report holds %s flights at most. Choose others with --aircraft.", MOST_FLIGHTS
        )
    return flights.close_all(), problems
