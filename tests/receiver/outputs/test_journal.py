"""A commit may come between any two steps of the station."""

from types import SimpleNamespace

from receiver.outputs.store.journal import Journal
from receiver.pipeline.flights import Flights
from receiver.pipeline.health import Health
from receiver.pipeline.station import Station
from receiver.reception import Reception
from receiver.stream import Batch
from tests.support.frames import HOUR, flight, flown


def test_an_event_is_never_committed_without_its_flight():
    station = Station(Health())
    station.flights = Flights()
    journal = Journal(station, station.flights, SimpleNamespace())
    frames = [Reception(d, at, HOUR + at) for at, d in flown(flight(emergency="minfuel"), 20)]
    journal.add(station.take(Batch(frames, 20.0), messages=True, events=True))
    station.flights.end_all()
    journal.note_all()
    assert journal.changes.events
    assert {row[1] for row in journal.changes.events} == set(journal.changes.flights)
