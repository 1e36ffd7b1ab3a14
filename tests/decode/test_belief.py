"""What an aircraft takes from a frame, and what it leaves."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyModeS.position import cprNL

from decode import Monitor, Tracker
from decode.frame import seal, squitter
from decode.tracking.snapshots import snapshot_of
from receiver.simulator import transponder
from receiver.views.aircraft import notes_on
from tests.decode.test_events import scripted
from tests.support.frames import flight, flown, introduction, pack, reply

CRUISE = {"altitude_ft": 35_000, "selected_ft": 35_000, "speed_kt": 450}
COMM_B_ONLY = [*transponder.SQUITTERS[:3], (transponder.comm_b_reply, 3.0, 5.0)]


def played(frames, **options):
    tracker, monitor = Tracker(**options), Monitor()
    messages = [tracker.update(data, time) for time, data in frames]
    events = [event for message in messages if message for event in monitor.update(message)]
    return messages, events, tracker._sky


def callsign_register(callsign):
    return pack((0x20, 8), *((ord(letter), 6) for letter in f"{callsign:8}"))


@pytest.mark.parametrize(
    "stray",
    [
        reply(flight(altitude_ft=1475), 4),
        reply(flight(**CRUISE), 20, callsign_register("OTHER2")),
        reply(flight(squawk="7500"), 5),
        reply(flight(**CRUISE), 4, status=1),
        seal(b"\x5c\x48\x40\xd6"),
        transponder.comm_b_reply(flight(altitude_ft=35_000, selected_ft=25_000)),
    ],
)
def test_a_stray_reply_is_doubtful_and_changes_nothing(stray):
    plane = flight(**CRUISE)
    frames = [*flown(plane, 6), (6, stray), (6.1, stray), (6.2, transponder.target_state(plane))]
    (*_, first, second, target), events, sky = played(frames)
    aircraft = sky.find("4840d6")
    assert (first.doubtful, second.doubtful, events) == (True, True, [])
    assert (target.altitude_ft, target.callsign) == (35_000, "TEST1")
    assert (aircraft.squawk.value, aircraft.on_ground.value) == ("1000", False)
    assert aircraft.mcp_altitude_ft.value == 35_008


def test_without_squitters_a_change_takes_two_replies_in_a_row():
    heights = [30_000, 30_000, 12_000, 30_000, 12_000, 12_000]
    frames = [
        transponder.all_call_reply(flight()),
        *(reply(flight(altitude_ft=feet), 4) for feet in heights),
    ]
    messages, _, _ = played(enumerate(frames))
    assert [m.doubtful for m in messages[1:]] == [False, False, True, False, True, False]
    assert messages[3].altitude_ft == 12_000


def test_comm_b_gives_events_and_one_reply_gives_none():
    plane = scripted(40, {"selected_ft": 31_000}, **CRUISE)
    stray = transponder.comm_b_reply(flight(altitude_ft=35_000, selected_ft=25_000))
    _, events, _ = played(sorted([*flown(plane, 70, COMM_B_ONLY), (20, stray)]))
    assert [(e.event, e.before, e.after, e.origin) for e in events] == [
        ("altitude_selected", 35_008, 31_008, "reply")
    ]


STRAYS = st.builds(
    lambda df, feet, squawk, mb, status: reply(
        flight(altitude_ft=feet, squawk=squawk), df, mb, status
    ),
    st.sampled_from([0, 4, 5, 16, 20, 21]),
    st.integers(0, 45_000) | st.integers(20_000, 23_000),
    st.sampled_from(["1000", "7700", "2345"]),
    st.integers(0, 2**56 - 1)
    | st.just(callsign_register("OTHER2"))
    | st.integers(0, 400).map(
        lambda level: pack((1, 1), (round(level * 6.25), 12), (0, 13), (1, 1), (2132, 12))
    ),
    st.integers(0, 3),
)


# With no squawk of its own to go by, two strays that agree would rightly be believed.
IDENTITY_REPLIES = [(lambda plane: reply(plane, 5), 4.0, 6.0)]


@pytest.mark.parametrize(
    "schedule", [transponder.SQUITTERS + transponder.RADAR_REPLIES, COMM_B_ONLY + IDENTITY_REPLIES]
)
@settings(max_examples=40)
@given(st.dictionaries(st.integers(0, 11), STRAYS, min_size=1))
def test_stray_and_garbled_replies_change_no_event_and_no_target_state(schedule, strays):
    plane = scripted(45, {"selected_ft": 22_000}, altitude_ft=20_000, selected_ft=24_000)
    frames = flown(plane, 120, schedule)

    def outcome(frames):
        messages, events, _ = played(sorted(frames))
        return [m for m in messages if m and m.tc == 29], [
            (e.event, e.before, e.after) for e in events
        ]

    expected = outcome(frames)
    assert len(expected[1]) >= 1
    assert outcome(frames + [(10 * slot + 0.6, data) for slot, data in strays.items()]) == expected


@pytest.mark.parametrize("other", [{"altitude_ft": 9000}, {"altitude_ft": 35_000}])
@pytest.mark.parametrize("starts", [0, 10])
def test_two_aircraft_on_one_address_are_not_mixed(other, starts):
    second = flight(
        latitude=53.4, longitude=6.1, selected_ft=9000, climb_fpm=0, time=starts, **other
    )
    messages, events, sky = played(sorted(flown(flight(**CRUISE), 60) + flown(second, 60, seed=2)))
    assert events == []
    assert {round(m.latitude, 1) for m in messages if m.latitude} <= {52.3, 53.4}
    assert not any(m.altitude_ft for m in messages if m.tc == 29 and m.time > starts + 2)
    assert "share this address" in notes_on(snapshot_of(sky.find("4840d6"), 60), "standard")[0]


def test_a_first_fix_across_a_zone_boundary_is_no_second_aircraft():
    plane = flight(latitude=51.8925, longitude=100, track_deg=0, speed_kt=450)
    messages, _, sky = played(flown(plane, 10))
    assert notes_on(snapshot_of(sky.find("4840d6"), 10), "standard") == []
    assert [m for m in messages if m.tc == 29][-1].longitude == pytest.approx(100, abs=0.001)


def test_cpr_fields_of_zero_are_no_position():
    zeros = [squitter(0x4840D6, pack((18, 5), (0, 3), (0x378, 12), (odd, 2))) for odd in (0, 1)] * 3
    messages, _, _ = played(enumerate(zeros + introduction(flight()) + zeros))
    assert {m.latitude for m in messages if m.tc == 18} == {None}
    assert messages[12].latitude == pytest.approx(52.3, abs=1e-3)


def on_surface(lat, lon):
    """A surface report is an airborne one with zones a quarter of the size."""
    frames = []
    for odd in (0, 1, 0, 1):
        row = round(lat / (90 / (60 - odd)) * 2**17)
        column = round(lon / 90 * (cprNL(lat) - odd) * 2**17)
        frames.append(squitter(0x4840D6, pack((7, 5), (0, 15), (odd, 2), (row, 17), (column, 17))))
    return frames


@pytest.mark.parametrize("antenna", [(52.6, -6.27), (48.0, -6.0)])
def test_a_surface_position_is_right_however_far_off_the_antenna(antenna):
    messages, _, _ = played(enumerate(on_surface(53.42, -6.27)), antenna=antenna)
    assert messages[0].latitude is None
    assert (messages[-1].latitude, messages[-1].longitude) == pytest.approx(
        (53.42, -6.27), abs=1e-3
    )


def test_an_aircrafts_own_position_is_a_reference_on_the_ground():
    landing = list(enumerate(introduction(flight())))
    messages, _, _ = played(landing + list(enumerate(on_surface(52.31, 4.75), 100)))
    assert (messages[-1].latitude, messages[-1].longitude) == pytest.approx((52.31, 4.75), abs=1e-3)
