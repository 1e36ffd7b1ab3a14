import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decode import FrameError, Monitor, Tracker, decode_frame
from decode.explain import explain
from decode.frame import seal, squitter
from decode.interval import IntervalMeter, interval_of
from decode.recent import MOST_AIRCRAFT
from receiver.simulator import transponder
from tests.support.frames import DO260B, IDENTITY, flight, introduction


def fed(frames, step=0.5, **options):
    tracker = Tracker(**options)
    return tracker, [tracker.update(frame, i * step) for i, frame in enumerate(frames)]


def test_frames_born_of_noise_list_no_aircraft():
    tracker, _ = fed(["8B4B20BCADD674C230732C1024F0", "A6BD2034AD898E2D4BB13C914449"])
    assert tracker.aircraft() == []


def test_listing_takes_a_second_sighting_and_one_without_repair():
    tracker, reply = Tracker(), seal(b"\x20\x00\x17\x18", 0xA05629)
    for time in (0, 1):
        tracker.update(DO260B, time, corrected_bits=1)
    assert (tracker.aircraft(), tracker.update(reply, 2)) == ([], None)
    tracker.update(DO260B, 3, corrected_bits=0)
    tracker.update(IDENTITY, 3)
    assert tracker.aircraft() == ["a05629"]
    assert tracker.update(reply, 4).altitude_ft == 36_000
    assert tracker.update(reply, 64) is None
    assert tracker.unconfirmed == 2


@pytest.mark.parametrize("antenna", [None, (53.4, -6.2)])
def test_an_unchecked_position_is_not_shown(antenna):
    _, messages = fed(
        ["8d4ca5415809670448d60d2fc835", "8d4ca541580953cf23c531144f9b"], antenna=antenna
    )
    assert [message.latitude for message in messages] == [None, None]


def test_a_published_pair_of_positions():
    _, messages = fed(
        ["8D40621D58C386435CC412692AD6", "8D40621D58C382D690C8AC2863A7"], antenna=(52, 4)
    )
    assert (messages[1].latitude, messages[1].longitude) == pytest.approx(
        (52.2572, 3.91937), abs=1e-4
    )


def test_a_surface_position_needs_the_antenna():
    frames = ["8C4841753AAB238733C8CD4020B1", "8C4841753A8A35323FAEBDAC702D"]
    assert fed(frames)[1][1].latitude is None
    message = fed(frames, antenna=(51.99, 4.375))[1][1]
    assert (message.latitude, message.longitude, message.on_ground) == (
        pytest.approx(52.3206, abs=1e-3),
        pytest.approx(4.7347, abs=1e-3),
        True,
    )


@pytest.mark.parametrize("place", [(52.3, 4.7), (-33.9, 151.2), (40.6, -73.8), (0.001, -179.999)])
def test_a_target_state_gets_its_aircraft(place):
    target = fed(introduction(flight(latitude=place[0], longitude=place[1])))[1][-1]
    assert (target.callsign, target.altitude_ft) == ("TEST1", 10_000)
    assert (target.latitude, target.longitude) == pytest.approx(place, abs=1e-3)


def test_a_jump_is_not_shown_and_old_values_are_not_passed_on():
    tracker, _ = fed(introduction(flight()))
    assert tracker.update(transponder.position(flight(latitude=53), 0), 4).latitude is None
    assert tracker.update(transponder.position(flight(), 0), 5).latitude is not None
    late = tracker.update(transponder.target_state(flight()), 70)
    assert (late.callsign, late.altitude_ft, late.latitude) == ("TEST1", None, None)


def test_a_long_frame_cut_short_is_rejected_and_counted():
    tracker, messages = fed(["8DA993F1588D03"])
    assert (messages, tracker.damaged) == ([None], 1)


def test_no_speed_is_not_zero():
    message = decode_frame("8D7785649940000018A00054AA87")
    assert (message.vertical_rate_fpm, message.ground_speed_kt, message.track_deg) == (
        -2496,
        None,
        None,
    )


def test_addresses_that_are_not_icao_ones():
    assert decode_frame("91390DFF40000E77E4B8A707FDC2").icao == "~390dff"
    me = int(DO260B[8:22], 16)
    rebroadcasts = [
        decode_frame(seal(b"\x96\x39\x0d\xff" + (me | flag << 5).to_bytes(7))) for flag in (0, 1)
    ]
    assert [(m.icao, m.selected_altitude_ft) for m in rebroadcasts] == [
        ("390dff", 16992),
        ("~390dff", 16992),
    ]
    assert (
        decode_frame(seal(b"\x94\x39\x0d\xff" + me.to_bytes(7))).tc is None
    )  # management, not ADS-B


def test_an_interrogators_code_is_no_error():
    assert decode_frame(seal(b"\x5d\x48\x40\xd6", 79)).icao == "4840d6"
    with pytest.raises(FrameError, match="parity"):
        decode_frame(seal(b"\x5d\x48\x40\xd6", 80))


def test_tc29_beats_comm_b_until_it_is_stale():
    tracker, _ = fed(introduction(flight()))
    aircraft, intents = tracker._sky.find("4840d6"), []
    for time in (10, 12, 30, 34):
        tracker.update(transponder.velocity(flight()), time)
        tracker.update(transponder.comm_b_reply(flight(selected_ft=20_000)), time)
        intents.append((aircraft.intent(time).selected_altitude_ft, aircraft.intent(time).layout))
    assert intents == [(9984, "do260b")] * 3 + [(20_000, None)]
    assert aircraft.intent(95) is None


def test_the_table_of_aircraft_is_bounded():
    tracker = Tracker()
    for address in range(1, MOST_AIRCRAFT + 50):
        for _ in range(2):
            tracker.update(seal(b"\x5d" + address.to_bytes(3)), 0)
    assert 0.9 * MOST_AIRCRAFT < len(tracker.aircraft()) <= MOST_AIRCRAFT
    assert f"{MOST_AIRCRAFT + 49:06x}" in tracker.aircraft()


@pytest.mark.parametrize(("low", "high"), [(1.2, 1.3), (0.7, 0.9), (2.4, 2.6)])
@pytest.mark.parametrize("heard", [1, 0.5])
def test_the_interval_allows_for_missed_frames(low, high, heard):
    meter, chance, time = IntervalMeter(), random.Random(1), 0
    assert interval_of(meter.gaps()) is None
    for _ in range(150):
        time += chance.uniform(low, high)
        if chance.random() < heard:
            meter.add(time)
    assert interval_of(meter.gaps()) == pytest.approx((low + high) / 2, abs=0.03)


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 4, 5, 11, 16, 17, 18, 20, 21]),
            st.integers(0, 7),
            st.binary(min_size=7, max_size=7),
        )
    )
)
def test_any_intact_frame_can_be_decoded_explained_and_monitored(parts):
    tracker, monitor = Tracker(antenna=(89.9, 179.9)), Monitor()
    tracker.update(squitter(0x123456, 0), 0)
    for df, low, body in parts:
        payload = bytes([df << 3 | low]) + b"\x12\x34\x56" + body * (df >= 16)
        message = tracker.update(seal(payload, 0 if df in (11, 17, 18) else 0x123456), 1)
        assert explain(bytes.fromhex(message.hex), "standard").frame[0].code == df
        monitor.update(message)
