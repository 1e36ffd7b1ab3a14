"""A commit may come between any two steps of the station."""

from receiver.outputs.documents.coverage import Coverage
from receiver.outputs.store.journal import Journal
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch
from tests.support.frames import HOUR, flight, flown


def test_an_event_is_never_committed_without_its_flight():
    station = Station(Health(), Settings(), Needs(events=True, flights=True))
    journal = Journal(station, Coverage(station, 24), {}, {})
    frames = [Reception(d, at, HOUR + at) for at, d in flown(flight(emergency="minfuel"), 20)]
    journal.add(station.take(Batch(frames, 20.0)))
    station.end_flights()
    journal.note_all()
    assert journal.changes.events
    assert {row[1] for row in journal.changes.events} == set(journal.changes.flights)
