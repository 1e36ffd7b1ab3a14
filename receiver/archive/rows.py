"""Gather a station's updates as the rows of the tables."""

from array import array
from typing import Any, Final

from decode.earth import Point
from decode.events.event import Event
from decode.frames.origin import ADSB
from decode.freshness import BRIEF
from decode.message import RECORD_KEYS
from decode.recent import Recent
from decode.record import Record
from decode.snapshot import AT, Snapshot
from decode.state import STATE_KEYS
from decode.taxi import TaxiOut
from receiver.reception import Reception
from receiver.station.flights import APART_SECONDS
from receiver.station.update import Update

_TIME: Final = RECORD_KEYS.index("time")
_TIMESTAMP: Final = RECORD_KEYS.index("timestamp")
_LEVEL: Final = RECORD_KEYS.index("rssi_dbfs")
_CORRECTED: Final = RECORD_KEYS.index("corrected_bits")
RADAR_PASS_SECONDS: Final = 2.5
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
    "selected_mcp": "selected_altitude_ft",  # unless it is the FMS's
}
_FOR_TRAFFIC: Final = [AT[ours] for ours in TRAFFIC_KEYS.values()]
_SELECTED_MCP: Final = list(TRAFFIC_KEYS).index("selected_mcp")
_NULLS: Final = [None] * 1024


class Columns:
    """Rows, gathered by column. Most cells are null, so a column is made when it is needed."""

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
        """Take the columns away. One of nulls alone is None."""
        count, self.count = self.count, 0
        for column in self._columns:
            while 0 < len(column) < count:
                column.extend(_NULLS)
            del column[count:]
        return [column or None for column in self._columns]


class PlacedRows:
    """Rows on their way into columns. An aircraft's wait until its taxi-out can be placed."""

    def __init__(self, keys: list[str]) -> None:
        self.columns = Columns()
        self.order = array("q")  # of each row, the place that it would have had without waiting
        self.keeps_order = False
        self._at = {key: place for place, key in enumerate(keys)}
        self._waiting: dict[str, TaxiOut[tuple[int, list[Any]]]] = {}  # by address
        self._heard_at: dict[str, float] = {}  # of those aircraft
        self._count = 0

    def add(self, row: list[Any], aircraft: Snapshot) -> None:
        self._count += 1
        waiting = self._waiting.get(aircraft.icao)
        if waiting is None and aircraft.unplaced is None:
            self._put(self._count, row)
            return
        if waiting is None:
            waiting = self._waiting[aircraft.icao] = TaxiOut()
        waiting.items.append(((self._count, row), aircraft.unplaced))
        self._heard_at[aircraft.icao] = aircraft.link.heard_at
        if aircraft.last_point() is not None or len(waiting.items) >= MOST_WAITING:
            self._release(aircraft.icao, aircraft.taxi_reference)

    def sweep(self, now: float) -> None:
        """Let go of the rows of the aircraft that will never be placed."""
        for icao, heard_at in list(self._heard_at.items()):
            if not 0 <= now - heard_at <= APART_SECONDS:
                self._release(icao, None)

    def _release(self, icao: str, takeoff: Point | None) -> None:
        at = self._at
        del self._heard_at[icao]
        for (count, row), unplaced, point in self._waiting.pop(icao).release(takeoff):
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


class Rows:
    """The rows of all tables. Whoever uses this takes the columns away now and then."""

    def __init__(self, wants_messages: bool) -> None:
        self.states = PlacedRows(list(STATE_KEYS))
        self.traffic = PlacedRows(list(TRAFFIC_KEYS))
        self.messages = Columns()
        self.weather = Columns()
        self.events: list[tuple[Event, str]] = []  # each with its flight_id
        self.flights: list[dict[str, Any]] = []
        self.selections: list[dict[str, Any]] = []
        self.approaches: list[dict[str, Any]] = []
        self._wants_messages = wants_messages
        self._air: Recent[int, list[float | None]] = Recent(RADAR_PASS_SECONDS)

    def add(self, frames: list[Reception], update: Update) -> None:
        """`frames` are all that the station was given, with the copies."""
        for tick in update.ticks:
            for aircraft in tick.snapshots if tick.is_timed else []:
                self.states.add(aircraft.row(), aircraft)
        for record, aircraft in update.positions:
            self._add_position(record, aircraft)
        for record, aircraft in update.weather:
            self._add_weather(record, aircraft)
        self.events += [(each.event, each.flight_id) for each in update.occurrences]
        for ended in update.ended:
            self.flights.append(ended.summary.record)
            self.selections += ended.selections
            self.approaches += ended.approaches
        for frame in frames if self._wants_messages else []:
            if (taken := (frame.original or frame).record) is not None:
                self.messages.add(_row_of(frame, taken))

    def _add_weather(self, record: Record, aircraft: Snapshot) -> None:
        """One pass of a radar brings several replies, from which the same values follow."""
        knots, now = record.wind_speed_kt, record.now
        air = [None if knots is None else float(knots), record.wind_from_deg, record.temperature_c]
        if air == self._air.renew(record.address, now):
            return
        self._air.put(record.address, air, now)
        point = aircraft.value("position", BRIEF) if aircraft.is_trusted else None
        row: list[Any] = [aircraft.flight_id, aircraft.icao, record.timestamp, record.time]
        row += [None, None] if point is None else [point[0], point[1]]
        self.weather.add([*row, aircraft.value("altitude_ft", BRIEF), *air])

    def _add_position(self, record: Record, aircraft: Snapshot) -> None:
        values = aircraft.row()
        values[AT["timestamp"]] = record.timestamp or record.time
        values[AT["on_ground"]] = bool(record.on_ground)
        row = [values[place] for place in _FOR_TRAFFIC]
        if values[AT["altitude_source"]] != "mcp":
            row[_SELECTED_MCP] = None
        self.traffic.add(row, aircraft)

    def release(self, now: float) -> None:
        """Let go of the rows of the aircraft that will not be placed any more."""
        self.states.sweep(now)
        self.traffic.sweep(now)


def _row_of(frame: Reception, record: Record) -> list[Any]:
    """A frame's row. A copy has its original's record, but for how it was received."""
    row = record.values()
    if frame.original is not None:
        row[_TIME], row[_TIMESTAMP] = frame.time, frame.timestamp
        row[_LEVEL], row[_CORRECTED] = frame.rssi_dbfs, frame.corrected_bits
    row.append(frame.station)
    return row
