"""Gather what a player gives as the rows of the tables."""

from typing import Any, Final

from decode.events.event import Event, PressureReport
from decode.events.pressure import LocalPressure
from decode.message import RECORD_KEYS
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.states import AS_DECLARED, AT, values_of
from receiver.pipeline.flights import Flights
from receiver.pipeline.station import Station, Update
from receiver.reception import Reception

_TIME: Final = RECORD_KEYS.index("time")
_TIMESTAMP: Final = RECORD_KEYS.index("timestamp")
_LEVEL: Final = RECORD_KEYS.index("rssi_dbfs")
_CORRECTED: Final = RECORD_KEYS.index("corrected_bits")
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


class Rows:
    """Whoever uses this takes the columns away now and then."""

    def __init__(self, flights: Flights, wants_messages: bool) -> None:
        self.states, self.messages = Columns(), Columns()
        self.events: list[tuple[Event, str]] = []  # each with its flight
        self._flights, self._wants_messages = flights, wants_messages

    def hear(self, frames: list[Reception], update: Update) -> None:
        if update.events:
            self.events += zip(update.events, update.flight_ids, strict=True)
        if self._wants_messages:
            for frame in frames:
                if (record := (frame.original or frame).record) is not None:
                    self.messages.add(_row_of(frame, record))

    def tick(self, present: list[Aircraft], time: float, timestamp: float | None) -> None:
        for aircraft in present:
            values, flight = (
                values_of(aircraft, time, AS_DECLARED),
                self._flights.open.get(aircraft.address),
            )
            values[AT["timestamp"]], values[AT["flight_id"]] = (
                timestamp,
                flight and flight.flight_id,
            )
            self.states.add(values)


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


def _row_of(frame: Reception, record: Record) -> list[Any]:
    """A copy has its original's record, but for how it was received."""
    row = record.values()
    if frame.original is not None:
        row[_TIME], row[_TIMESTAMP] = frame.time, frame.timestamp
        row[_LEVEL], row[_CORRECTED] = frame.rssi_dbfs, frame.corrected_bits
    row.append(frame.station)
    return row
