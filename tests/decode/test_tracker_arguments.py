"""What programs really give to a Tracker and a Monitor."""

import random
import warnings
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from decode import Monitor, Tracker, decode_frame
from decode.frames.parity import seal
from tests.support.frames import DO260B, flight, flown

NOON = 1_750_000_000.25
NAIVE = datetime.fromtimestamp(NOON, UTC).replace(tzinfo=None)
ZONED = datetime.fromtimestamp(NOON, timezone(timedelta(hours=6)))


@pytest.mark.parametrize(
    "date", [NAIVE, ZONED, pd.Timestamp(NAIVE), pd.Timestamp(ZONED), np.datetime64(NAIVE, "ns")]
)
def test_a_date_is_unix_time(date):
    for message in (Tracker().update(DO260B, date), Tracker().update(DO260B, timestamp=date)):
        assert (message.time, message.timestamp) == (NOON, NOON)


@pytest.mark.parametrize("missing", [None, float("nan"), np.nan, pd.NA])
def test_a_missing_frame_is_damaged_and_a_missing_time_is_none(missing):
    tracker = Tracker()
    assert (tracker.update(missing, 1.0), tracker.damaged) == (None, 1)
    assert tracker.update(DO260B, missing).time is None
    assert tracker.update(DO260B, pd.NaT).time is None


def warnings_of(rows):
    tracker = Tracker()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for time, frame in rows:
            tracker.update(frame, time)
    return [str(each.message) for each in caught]


def test_times_that_cannot_be_tracked_are_named_once():
    rows = list(flown(flight(), 120))
    rng = random.Random(1)
    assert warnings_of(rows) == []
    assert warnings_of([(time + rng.uniform(0, 10), frame) for time, frame in rows]) == []
    (unsorted,) = warnings_of(rng.sample(rows, len(rows)))
    assert "go back" in unsorted
    assert "intent1090.table" in unsorted
    for start in (0, NOON):
        (unit,) = warnings_of([(1000 * (start + time - rows[0][0]), frame) for time, frame in rows])
        assert "milliseconds" in unit


@pytest.mark.parametrize(
    ("call", "error", "wanted"),
    [
        (lambda: Tracker(antenna=(95, 0)), ValueError, "latitude, longitude"),
        (lambda: Tracker(antenna="52,4"), TypeError, "latitude, longitude"),
        (lambda: Tracker().state(4840), TypeError, "hex digits as text"),
        (lambda: Tracker().predict(4840, 10), TypeError, "hex digits as text"),
        (lambda: Tracker().update(DO260B, "noon"), TypeError, "seconds or a datetime"),
        (lambda: Tracker().update(DO260B, float("inf")), ValueError, "finite"),
        (lambda: Tracker().update(7, DO260B), TypeError, "seconds or a datetime"),
        (lambda: decode_frame(7), TypeError, "hex or bytes"),
        (lambda: Monitor().update(DO260B), TypeError, "Message that a Tracker gives"),
        (lambda: Monitor(5), TypeError, "a Thresholds"),
    ],
)
def test_a_wrong_argument_says_what_is_wanted(call, error, wanted):
    with pytest.raises(error, match=wanted):
        call()


def test_replies_alone_are_tracked_only_if_they_are_trusted():
    reply = seal(bytes.fromhex("20001838"), 0x4840D6)
    wary, trusting = Tracker(), Tracker(trust_replies=True)
    for time in range(3):
        assert wary.update(reply, time) is None
        trusting.update(reply, time)
    assert trusting.state("4840d6").altitude_ft == 38_000
