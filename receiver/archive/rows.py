"""Gather what a player gives as the rows of the tables."""

from decode.events.event import Event, Sounding
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from receiver.archive.states import State
from receiver.pipeline.flights import Flights
from receiver.pipeline.station import Update
from receiver.reception import Reception


class Rows:
    """Whoever uses this empties the lists."""

    def __init__(self, flights: Flights, wants_messages: bool) -> None:
        self.states: list[State] = []
        self.receptions: list[Reception] = []
        self.records: list[Record] = []  # one for each reception; a copy has its original's
        self.events: list[tuple[Event, str]] = []  # each with its flight
        self.soundings: list[tuple[Sounding, str | None]] = []
        self._flights, self._wants_messages = flights, wants_messages

    def hear(self, frames: list[Reception], update: Update) -> None:
        if update.events:
            self.events += zip(update.events, update.flight_ids, strict=True)
        self.soundings += update.soundings
        if self._wants_messages:
            for frame in frames:
                if (record := (frame.original or frame).record) is not None:
                    if record.rssi_dbfs is None and frame.original is None:
                        frame.rssi_dbfs = None  # an MLAT result's level is made up
                    self.receptions.append(frame)
                    self.records.append(record)

    def tick(self, present: list[Aircraft], time: float, timestamp: float | None) -> None:
        for aircraft in present:
            state = State(aircraft, time, timestamp)
            if (flight := self._flights.open.get(aircraft.address)) is not None:
                state.flight_id = flight.flight_id
            self.states.append(state)
