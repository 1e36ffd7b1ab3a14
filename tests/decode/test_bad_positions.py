"""A bad position spoils nothing else, and is named for what it is."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st

from decode import Tracker
from tests.decode.test_events import events_of, scripted
from tests.support.frames import displaced, flight, flown, type_code, with_bits, without_gnss

CRUISE = {"altitude_ft": 35_000, "selected_ft": 35_000, "speed_kt": 450, "tells_modes": False}
DESCENT = [("altitude_selected", 35_008, 31_008)]


def cleared_to_descend():
    return flown(scripted(55, {"selected_ft": 31_000}, heading_for_ft=35_000, **CRUISE), 100)


def kinds(frames, *, but=()):
    return [(e.event, e.before, e.after) for e in events_of(frames) if e.event not in but]


def messages(frames):
    tracker = Tracker()
    return [message for time, data in frames if (message := tracker.update(data, time))]


def moved(frames, miles_at):
    return [(t, displaced(f, miles_at(t)) if type_code(f) == 11 else f) for t, f in frames]


def test_two_spikes_are_refused_and_all_else_stays():
    frames = moved(cleared_to_descend(), lambda time: 3 * (int(time) in (30, 50)))
    targets = [each for each in messages(frames) if each.tc == 29 and each.time > 10]
    assert {(each.callsign, round(each.latitude, 2)) for each in targets} == {("TEST1", 52.3)}
    assert kinds(frames) == DESCENT


def test_a_position_that_flips_to_and_fro_is_jumping():
    frames = moved(cleared_to_descend(), lambda time: 20 * (time // 10 % 2))
    assert kinds(frames) == DESCENT
    assert (messages(frames)[-1].gnss, messages(frames[:60])[-1].gnss) == ("jumping", "good")


def test_a_feed_that_repeats_the_first_late_gives_one_event_and_the_newer_positions():
    prompt = cleared_to_descend()
    both = sorted(prompt + [(time + 35, data) for time, data in prompt if time < 65])
    assert kinds(both) == DESCENT
    last, alone = ([m for m in messages(each) if m.tc == 29][-1] for each in (both, prompt))
    assert last.callsign == "TEST1"
    assert abs(last.longitude - alone.longitude) < 0.01


def test_a_sparse_log_with_no_times_keeps_its_intent():
    frames = [(None, data) for _, data in flown(flight(**CRUISE), 800)[::14]]
    assert [each for each in messages(frames) if each.tc == 29][-1].callsign == "TEST1"


def test_a_lost_fix_is_marked_once_each_way_and_the_intent_goes_on():
    frames = without_gnss(cleared_to_descend(), 30, 80)
    assert [each[0] for each in kinds(frames)] == [
        *("gnss_lost", "altitude_selected", "gnss_regained")
    ]
    blind = next(each for each in messages(frames) if each.tc == 29 and each.time > 70)
    assert (blind.gnss, blind.altitude_ft, blind.callsign) == ("lost", 35_000, "TEST1")


def test_no_gnss_event_without_a_good_fix_first_or_for_an_aircraft_that_fades():
    frames, chance = flown(flight(**CRUISE), 300), random.Random(1)
    assert kinds(without_gnss(frames)) == []
    assert kinds([each for each in frames if chance.random() > each[0] / 250]) == []


def test_a_low_nic_is_degraded():
    frames = [
        (t, with_bits(f, 1, 5, 16) if type_code(f) == 11 else f) for t, f in flown(flight(), 9)
    ]
    assert messages(frames)[-1].gnss == "degraded"


SPOILERS = {
    "dropped": lambda *_: None,
    "fixless": lambda frame, _: without_gnss([(0, frame)])[0][1],
    "near": lambda frame, _: displaced(frame, 3),
    "far": lambda frame, _: displaced(frame, 140),
    "scattered": lambda frame, chance: with_bits(frame, 23, 56, chance.getrandbits(34)),
}
SPELLS = st.tuples(st.sampled_from(sorted(SPOILERS)), st.integers(0, 150), st.integers(1, 90))
TURNS = {"selected_ft": 20_000}, 30, {"selected_deg": 140}, 25, {"selected_ft": 14_000}, 30
BUSY_CREW = flown(scripted(20, *TURNS, {"baro_hpa": 1002}, selected_deg=90), 160)
NOT_SELECTIONS = "gnss_lost", "gnss_regained"


@settings(max_examples=60)
@given(st.lists(SPELLS, min_size=1, max_size=4), st.sampled_from([0.1, 0.5, 1]), st.integers(0, 99))
def test_whatever_is_done_to_positions_the_changes_of_selection_are_the_same(spells, share, seed):
    chance, frames = random.Random(seed), BUSY_CREW
    for name, start, length in spells:
        frames = [
            (time, SPOILERS[name](frame, chance) if is_hit and chance.random() < share else frame)
            for time, frame in frames
            for is_hit in [type_code(frame) == 11 and start <= time < start + length]
        ]
        frames = [each for each in frames if each[1]]
    expected = kinds(BUSY_CREW)
    assert len(expected) >= 4
    assert kinds(frames, but=NOT_SELECTIONS) == expected
