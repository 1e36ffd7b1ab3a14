"""A live clock that is set while an aircraft is being heard, as NTP does on a Pi."""

import pytest

from receiver.sources.net import feed
from tests.laws import routes
from tests.support import store
from tests.support.frames import HOUR, flight, flown


@pytest.mark.parametrize("step", [10_800, -10_800])
def test_a_step_adds_nothing_to_the_length_of_a_flight(tmp_path, step):
    rows = [(HOUR + when, data) for when, data in flown(flight(), 6)]
    with routes.served_as_feed(rows) as (address, seconds):
        steady = feed.time.time
        feed.time.time = lambda: steady() + (step if steady() > HOUR + 3 else 0)
        options = "--seconds", seconds, "--state-dir", tmp_path / "state", "-o", "none"
        routes.command(tmp_path, "connect", address, *options)
    ((length,),) = store.rows(tmp_path / "state", 'SELECT sum("end" - start) FROM flights')
    assert length == pytest.approx(6, abs=1)
