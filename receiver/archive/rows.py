"""Gather what a player gives as the rows of the tables."""

from array import array
from typing import Any, Final

from decode.events.conflicts import Conflicts, PathReport
from decode.events.event import Event, PressureReport, Thresholds
from decode.events.pressure import LocalPressure
from decode.events.selections import ALTITUDE
from decode.frames.origin import ADSB
from decode.message import RECORD_KEYS
from decode.recent import Recent
from decode.record import Record
from decode.state import BRIEF, STATE_KEYS
from decode.tracking.air_data import TOGETHER_SECONDS
from decode.tracking.aircraft import Aircraft
from decode.tracking.datum import NEVER
from decode.tracking.states import AS_DECLARED, AT, values_of
from decode.tracking.taxi import Waiting
from receiver.archive.selections import FlightSelections
from receiver.pipeline.flights import APART_SECONDS, Flight, Flights
from receiver.pipeline.station import Observer, Station, Update
from receiver.reception import Reception

_TIME: Final = RECORD_KEYS.index("time")
_TIMESTAMP: Final = RECORD_KEYS.index("timestamp")
_LEVEL: Final = RECORD_KEYS.index("rssi_dbfs")
_CORRECTED: Final = RECORD_KEYS.index("corrected_bits")
MOST_WAITING: Final = 20_000  # rows of one aircraft
WEATHER_KEYS: Final = (
    *("flight_id", "icao", "timestamp", "time", "latitude", "longitude", "altitude_ft"),
    *("wind_speed_kt", "wind_from_deg", "temperature_c"),
)
# The traffic library's names, and ours.
TRAFFIC_KEYS: Final = {
    **{key: key for key in ("timestamp", "flight_id", "callsign", "latitude", "longitude")},
    "icao24": "icao",
    "altitude": "altitude_ft",
    "geoaltitude": "gnss_altitude_ft",
    "groundspeed": "ground_speed_kt",
    "track": "track_deg",
    "vertical_rate": "vertical_rate_fpm",
    "onground": "on_ground",
    "squawk": "squawk",
    "selected_altitude": "selected_altitude_ft",
}
_FOR_TRAFFIC: Final = [AT[ours] for ours in TRAFFIC_KEYS.values()]
_NULLS: Final = [None] * 1024


class Columns:
    """Most cells are null, so a column starts full of nulls, and only when it is first needed."""

    def __init__(self) -> None:
        self.count = 0
        self._columns: list[list[Any]] = []

    def add(self, row: list[Any]) -> None:
        count = self.count
        if not count:
            self._columns = [[] for _ in row]
        for index in range(len(row)):
            if (value := row[index]) is not None:
                column = self._columns[index]
                while len(column) <= count:
                    column.extend(_NULLS)
                column[count] = value
        self.count += 1

    def take(self) -> list[list[Any] | None]:
        """None for a column of nulls alone."""
        count, self.count = self.count, 0
        for column in self._columns:
            while 0 < len(column) < count:
                column.extend(_NULLS)
            del column[count:]
        return [column or None for column in self._columns]


class _Taxiing:
    """Rows on their way into columns. An aircraft's wait until its taxi-out can be placed."""

    def __init__(self, keys: list[str]) -> None:
        self.columns = Columns()
        self.order = array("q")  # of each row, the place that it would have had without waiting
        self.keeps_order = False
        self._at = {key: place for place, key in enumerate(keys)}
        self._waiting: dict[int, tuple[Waiting[tuple[int, list[Any]]], Aircraft]] = {}
        self._count = 0

    def add(self, row: list[Any], aircraft: Aircraft, now: float) -> None:
        self._count += 1
        unplaced, waiting = aircraft.unplaced_at(now), self._waiting.get(aircraft.address)
        if waiting is None and unplaced is None:
            self._put(self._count, row)
            return
        rows: Waiting[tuple[int, list[Any]]] = Waiting() if waiting is None else waiting[0]
        rows.items.append(((self._count, row), unplaced))
        self._waiting[aircraft.address] = rows, aircraft
        if aircraft.position.time > NEVER or len(rows.items) >= MOST_WAITING:
            self._release(aircraft.address)

    def sweep(self, now: float) -> None:
        for address, (_, aircraft) in list(self._waiting.items()):
            if not 0 <= now - aircraft.last_heard <= APART_SECONDS:
                self._release(address)

    def _release(self, address: int) -> None:
        (rows, aircraft), at = self._waiting.pop(address), self._at
        for (count, row), unplaced, point in rows.release(*aircraft.first_fix):
            if point is not None and unplaced is not None:
                row[at["latitude"]], row[at["longitude"]] = point
                if "nic" in at:
                    age = round(1000 * max(row[at["time"]] - unplaced.time, 0.0)) / 1000
                    row[at["origin"]], row[at["position_age_s"]] = ADSB, age
                    row[at["nic"]] = unplaced.integrity.nic
            if "nic" in at or row[at["latitude"]] is not None:
                self._put(count, row)

    def _put(self, count: int, row: list[Any]) -> None:
        self.columns.add(row)
        if self.keeps_order:
            self.order.append(count)


class Rows(Observer):
    """Whoever uses this takes the columns away now and then."""

    def __init__(self, flights: Flights, kinds: list[str]) -> None:
        self.states, self.traffic = _Taxiing(list(STATE_KEYS)), _Taxiing(list(TRAFFIC_KEYS))
        self.messages, self.weather = Columns(), Columns()
        self.events: list[tuple[Event, str]] = []  # each with its flight
        self.selections: list[dict[str, Any]] = []
        self._flights = flights
        self._wants_messages, self._wants_traffic = "messages" in kinds, "traffic" in kinds
        self._wants_weather, self._wants_selections = "weather" in kinds, "selections" in kinds
        self._air: Recent[int, list[float | None]] = Recent(TOGETHER_SECONDS)

    def observe(self, flight: Flight, aircraft: Aircraft, record: Record) -> None:
        if self._wants_selections and record.time is not None:
            self._selections_of(flight).add(aircraft, record)
        if self._wants_weather and record.bds is not None:
            self._add_weather(flight, aircraft, record)
        if self._wants_traffic and record.nic is not None and record.time is not None:
            self._add_position(flight, aircraft, record)

    def note(self, flight: Flight, event: Event) -> None:
        if self._wants_selections and event.event == ALTITUDE:
            self._selections_of(flight).change(event)

    def _selections_of(self, flight: Flight) -> FlightSelections:
        kept = flight.observed
        if isinstance(kept, FlightSelections):
            return kept
        flight.observed = made = FlightSelections(flight.flight_id, self.selections)
        return made

    def _add_weather(self, flight: Flight, aircraft: Aircraft, record: Record) -> None:
        """One pass of a radar brings several replies, from which the same values follow."""
        knots, now = record.wind_speed_kt, record.now
        if knots is None and record.temperature_c is None:
            return
        air = [None if knots is None else float(knots), record.wind_from_deg, record.temperature_c]
        if air == self._air.renew(aircraft.address, now):
            return
        self._air.put(aircraft.address, air, now)
        point = aircraft.position.within(BRIEF, now) if aircraft.is_trusted(now) else None
        row: list[Any] = [flight.flight_id, aircraft.icao, record.timestamp, record.time]
        row += [None, None] if point is None else [point[0], point[1]]
        self.weather.add([*row, aircraft.altitude_ft.within(BRIEF, now), *air])

    def _add_position(self, flight: Flight, aircraft: Aircraft, record: Record) -> None:
        now, unplaced = record.now, aircraft.unplaced_at(record.now)
        if aircraft.is_placed_at(now) or (unplaced is not None and unplaced.time == now):
            values = values_of(aircraft, now, AS_DECLARED)
            values[AT["timestamp"]] = record.timestamp or record.time
            values[AT["flight_id"]] = flight.flight_id
            values[AT["on_ground"]] = bool(record.on_ground)
            self.traffic.add([values[place] for place in _FOR_TRAFFIC], aircraft, now)

    def hear(self, frames: list[Reception], update: Update) -> None:
        if update.events:
            self.events += zip(update.events, update.flight_ids, strict=True)
        if self._wants_messages:
            for frame in frames:
                if (record := (frame.original or frame).record) is not None:
                    self.messages.add(_row_of(frame, record))

    def tick(self, present: list[Aircraft], time: float, timestamp: float | None) -> None:
        for aircraft in present:
            values = values_of(aircraft, time, AS_DECLARED)
            flight = self._flights.open.get(aircraft.address)
            values[AT["timestamp"]] = timestamp
            values[AT["flight_id"]] = None if flight is None else flight.flight_id
            self.states.add(values, aircraft, time)

    def release(self, now: float) -> None:
        """The rows of the aircraft that will not be placed any more."""
        self.states.sweep(now)
        self.traffic.sweep(now)


class PostponedPressure(LocalPressure):
    """Keeps the reports, to be judged with those of the aircraft that other workers have."""

    def __init__(self, station: Station) -> None:
        super().__init__(station.settings.thresholds)
        self.reports: list[
            tuple[PressureReport, str | None]
        ] = []  # each with its flight, if chosen
        self._station = station

    def take(self, report: PressureReport) -> Event | None:
        self.reports.append((report, self._station.flight_id))
        return None


class PostponedConflicts(Conflicts):
    """The same, for the paths."""

    def __init__(self, limits: Thresholds) -> None:
        super().__init__(limits)
        self.kept: list[list[Any]] = []

    def take(self, report: PathReport) -> None:
        about: list[Any] = [report.icao, report.callsign, report.time, report.timestamp]
        self.kept.append([*about, report.flight_id, report.path])


def _row_of(frame: Reception, record: Record) -> list[Any]:
    """A copy has its original's record, but for how it was received."""
    row = record.values()
    if frame.original is not None:
        row[_TIME], row[_TIMESTAMP] = frame.time, frame.timestamp
        row[_LEVEL], row[_CORRECTED] = frame.rssi_dbfs, frame.corrected_bits
    row.append(frame.station)
    return row
