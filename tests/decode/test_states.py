"""One State for programs, tables and screens, and a Monitor that goes by its messages."""

import copy
import dataclasses

import pytest

import intent1090
from decode.snapshot import AS_DECLARED, READINGS
from decode.state import STATE_KEYS
from decode.tracking.aircraft import Aircraft
from decode.tracking.site import Site
from intent1090 import Monitor, Thresholds, Tracker
from tests.decode.test_events import scripted
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import saved

FRAMES = flown(scripted(10, {"selected_ft": 14_000}, 40, {"squawk": "7700"}), 90)


def test_a_trackers_state_is_the_row_of_the_table(tmp_path):
    frames = sorted([*FRAMES, (30.0, flown(flight(address=7), 1)[0][1])])
    tracker = Tracker()
    for time, data in frames:
        if time <= 30:
            tracker.update(data, time, timestamp=HOUR + time)
    table = intent1090.table(saved(tmp_path, as_csv(frames)))
    (row,) = [each for each in table.to_pylist() if each["timestamp"].timestamp() == HOUR + 30]
    row |= {"time": 30, "timestamp": HOUR + 30, "flight_id": None}
    assert tracker.states() == [tracker.state("4840D6")]
    assert dataclasses.asdict(tracker.state("4840d6")) == pytest.approx(row, abs=2e-3)
    assert (list(STATE_KEYS), row["phase"]) == (table.schema.names, "climb")
    assert tracker.state("000007") is tracker.state("nonsense") is None


def test_both_altitudes_are_named_and_go_stale():
    tracker = Tracker()
    for time, data in flown(flight(altitude_ft=4600, selected_ft=4000, baro_hpa=990), 2):
        tracker.update(data, time)
    state = tracker.state("4840d6")
    assert state.altitude_ft - state.crew_altitude_ft == pytest.approx(640, abs=25)
    tracker.update(flown(flight(address=7), 1)[0][1], 20)
    state = tracker.state("4840d6")
    assert (state.altitude_ft, state.crew_altitude_ft, state.selected_altitude_ft) == (
        None,
        None,
        4000,
    )
    tracker.update(flown(flight(address=7), 1)[0][1], 70)
    assert tracker.state("4840d6") is None


def test_no_value_is_declared_fresh_for_longer_than_the_tracker_keeps_it():
    aircraft = Aircraft(7, Site())
    assert all(
        seconds <= getattr(aircraft, name).kind.lifetime
        for name, seconds in zip(READINGS, AS_DECLARED.of_readings, strict=False)
        if name != "vertical_rate_fpm"  # which is one of two
    )


def events_of(handling, frames=FRAMES):
    tracker, monitor = Tracker(), Monitor()
    messages = handling(filter(None, (tracker.update(data, time) for time, data in frames)))
    return [event for message in messages for event in monitor.update(message)]


def late_from(messages, count):
    for _ in range(count):
        yield next(messages)
    yield from list(messages)


def edited(messages):
    for message in messages:
        if message.tc == 29 and message.time > 60:
            message.selected_altitude_ft = 20_000
        yield message


@pytest.mark.parametrize(
    "handling",
    [
        lambda messages: messages,
        lambda messages: late_from(messages, 50),
        lambda messages: (each for each in messages if each.time < 20 or each.tc != 28),
        lambda messages: (each for each in messages if each.tc == 29),
        edited,
    ],
    ids=["as they come", "late", "some left out", "only intent", "edited"],
)
def test_a_monitor_goes_by_the_messages_that_it_is_given(handling):
    alone = events_of(lambda messages: map(copy.copy, handling(messages)))
    assert events_of(handling) == alone != []


def test_a_message_left_out_in_one_emergency_does_not_hide_the_next():
    plane = scripted(10, {"squawk": "7700"}, 30, {"squawk": "1000"})
    again = flown(flight(squawk="7700"), 20)
    frames = flown(plane, 70) + [(470 + time, data) for time, data in again]
    events = events_of(lambda messages: (m for n, m in enumerate(messages) if n != 200), frames)
    assert [each.event for each in events] == ["emergency", "alert_ended", "emergency"]


def test_a_rejected_frame_causes_no_event():
    assert Monitor().update(Tracker().update("8D" + "0" * 26, 1.0)) == []


def test_two_monitors_on_one_tracker_keep_their_own_thresholds():
    tracker, monitors = Tracker(), [Monitor(), Monitor(Thresholds(settle_seconds=8))]
    events = [
        [each.update(message) for each in monitors]
        for time, data in FRAMES
        if (message := tracker.update(data, time))
    ]
    first = [next(own[n][0].time for own in events if own[n]) for n in (0, 1)]
    assert first[1] - first[0] == pytest.approx(5, abs=1.3)


@pytest.mark.parametrize("name", ["germany.avr.gz", "afr34zg.jsonl.gz", "telnet-log.txt"])
def test_copying_the_messages_changes_no_event_of_real_traffic(name, real):
    frames = [(each.time, each.hex) for each in intent1090.replay(real / name)]
    assert events_of(iter, frames) == events_of(lambda each: map(copy.copy, each), frames) != []
