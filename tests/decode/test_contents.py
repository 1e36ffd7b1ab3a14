"""What each kind of frame says. The frames in hex were received from real aircraft."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyModeS import util

from decode import Tracker, decode_frame
from decode.explain import explain
from decode.fields.common import altitude_of
from decode.frame import seal, squitter
from decode.frames.parity import overlay_of
from receiver.simulator import transponder
from tests.decode.test_belief import played
from tests.support.frames import flight, introduction, pack, reply

ADDRESS = 0x4840D6
DESCEND = pack((0x30, 8), (0b1110001, 7))


def status(version=2, nic_a=0, magnetic=1, advisory=0):
    fields = (
        (31, 5),
        (0, 21),
        (advisory, 1),
        (0, 13),
        (version, 3),
        (nic_a, 1),
        (9, 4),
        (0b10111, 5),
    )
    return squitter(ADDRESS, pack(*fields, (magnetic, 1)))


def after(*frames):
    return played(enumerate(frames))[0][-1]


@given(st.binary(min_size=14, max_size=14), st.integers(0, 8191))
def test_parity_and_altitudes_are_those_of_pymodes(data, code):
    assert overlay_of(data) == util.crc(data.hex())
    assert altitude_of(code) == util.altcode(f"{4 << 27 | code:08x}000000")


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        ("8D3933229914A182408C8A8BF9BB", {"ground_speed_kt": 160.9}),
        ("8DA05F219B06B6AF189400CBC33F", {"tas_kt": 375, "magnetic_heading_deg": 243.98}),
        (
            "A000139381951536E024D4CCF6B5",
            {
                "bds": "5,0",
                "ground_speed_kt": 438,
                "tas_kt": 424,
                "track_deg": 114.26,
                "roll_deg": 2.11,
            },
        ),
        (
            "A00004128F39F91A7E27C46ADC21",
            {"bds": "6,0", "vertical_rate_fpm": -1920, "ias_kt": 252, "mach": 0.42},
        ),
        (
            "A0001692185BD5CF400000DFC696",
            {"bds": "4,4", "temperature_c": -48.75, "wind_speed_kt": 22},
        ),
        (
            "A000029C85E42F313000007047D3",
            {"selected_altitude_ft": 3008, "fms_altitude_ft": 3008, "baro_setting_hpa": 1020},
        ),
        ("A0001117C07800000000008CE73D", {"bds": "4,0", "selected_altitude_ft": 33_008}),
        (squitter(ADDRESS, pack((0, 8), (0xB50, 12))), {"tc": 0, "altitude_ft": 35_000}),
        (
            squitter(ADDRESS, pack((20, 5), (0, 3), (0x1F0, 12))),
            {"gnss_altitude_ft": 5000, "altitude_ft": None},
        ),
        (reply(flight(), 16, DESCEND), {"advisory": "descend", "tcas_ra_active": True}),
        (status(), {"adsb_version": 2, "nac_p": 9, "sil": 3}),
    ],
)
def test_a_frame_alone(frame, expected):
    message = decode_frame(frame)
    assert {key: getattr(message, key) for key in expected} == pytest.approx(expected, abs=0.01)
    assert len(explain(bytes.fromhex(message.hex), "standard").message) >= 3


def test_the_operational_status_qualifies_other_messages():
    position = bytearray(transponder.position(flight(), 0)[:11])
    position[4] |= 1  # NIC supplement B
    assert [after(status(nic_a=a), seal(bytes(position))).nic for a in (0, 1)] == [8, 9]
    airspeed = squitter(ADDRESS, 0x9B06B6AF189400)
    true = after(status(magnetic=0), airspeed)
    assert (true.magnetic_heading_deg, round(true.true_heading_deg)) == (None, 244)
    magnetic = after(*introduction(flight(latitude=47.6, longitude=-122.3)), status(), airspeed)
    assert magnetic.true_heading_deg == pytest.approx(244 + 15, abs=1)  # Seattle's variation


@pytest.mark.parametrize(
    ("version", "code", "word"),
    [(2, 2, "lifeguard"), (3, 2, "lost_link"), (3, 7, "distress"), (2, 7, "reserved")],
)
def test_any_emergency_code_raises_an_event(version, code, word):
    frames = status(version), squitter(ADDRESS, pack((28, 5), (1, 3), (code, 3)))
    assert [(e.event, e.after) for e in played(enumerate(frames))[1]] == [("emergency", word)]


def test_an_advisory_by_three_ways_is_one_event():
    ways = [reply(flight(), 16, DESCEND), reply(flight(), 20, DESCEND), status(advisory=1)]
    against_squitters = [[status(), *each] for each in (ways * 2, *([way] * 2 for way in ways))]
    for frames in (*against_squitters, ways[:1], ways[1:2], [status(), ways[2]]):
        events = played(enumerate([*introduction(flight()), *frames]))[1]
        assert [event.event for event in events] == ["tcas_ra"]


def test_frames_of_no_aircraft_are_not_damaged():
    tracker, body = Tracker(), bytes(range(10))
    for frame in [seal(b"\x94" + body), seal(b"\x98" + body)] * 2:
        assert tracker.update(frame, 0).df in (18, 19)
    assert (tracker.aircraft(), tracker.damaged) == ([], 0)
    tracker.update(status(), 0)
    assert tracker.update(seal(b"\xc5" + body, ADDRESS), 0).df == 24


def test_wind_and_temperature_come_of_two_registers():
    """North at 400 kt over the ground and 450 through the air, where the variation is small."""
    plane = flight(latitude=51.5, longitude=-3, altitude_ft=35_000, track_deg=0, speed_kt=400)
    turn = pack(
        (1, 1), (0, 10), (1, 1), (0, 11), (1, 1), (200, 10), (1, 1), (0, 10), (1, 1), (225, 10)
    )
    speed = pack(
        (1, 1), (0, 11), (1, 1), (264, 10), (1, 1), (195, 10), (1, 1), (0, 10), (1, 1), (0, 10)
    )
    frames = *introduction(plane), reply(plane, 20, turn), reply(plane, 20, speed)
    last = played((i / 10, frame) for i, frame in enumerate(frames))[0][-1]
    assert last.wind_speed_kt == pytest.approx(50, abs=1)
    assert abs((last.wind_from_deg + 180) % 360 - 180) < 10
    assert last.temperature_c == pytest.approx(-54, abs=1)
