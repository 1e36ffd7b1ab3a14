"""Whole real flights, beside rs1090 and pyModeS."""

import itertools
from collections import Counter

import numpy as np
import pyModeS
import pytest
import rs1090

import receiver
from decode import Monitor, Tracker
from decode.cockpit import dialled_altitude
from tests.support.outlook import FLIGHTS, mean_errors
from tests.support.running import run

# Our key, rs1090's, and the rounding of either.
SQUITTER_KEYS = [
    ("ground_speed_kt", "groundspeed", 0.06),
    ("track_deg", "track", 0.01),
    ("vertical_rate_fpm", "vertical_rate", 0),
    ("selected_altitude_ft", "selected_altitude", 50),
    ("baro_setting_hpa", "barometric_setting", 0.01),
    ("altitude_ft", "altitude", 0),
]
REGISTER_KEYS = {
    "4,0": [
        ("selected_altitude_ft", "selected_mcp", 50),
        ("baro_setting_hpa", "barometric_setting", 0.01),
    ],
    "5,0": [
        ("roll_deg", "roll", 0.01),
        ("track_deg", "track", 0.01),
        ("ground_speed_kt", "groundspeed", 0),
        ("tas_kt", "TAS", 0),
    ],
    "6,0": [
        ("magnetic_heading_deg", "heading", 0.01),
        ("ias_kt", "IAS", 0),
        ("mach", "Mach", 0.001),
    ],
}


def events_of(messages):
    monitor = Monitor()
    return [event for message in messages if message for event in monitor.update(message)]


def levels(events):
    changes = [event for event in events if event.event == "altitude_selected"]
    return [dialled_altitude(feet) for feet in (changes[0].before, *(e.after for e in changes))]


def assert_agrees_with_rs1090(messages):
    theirs, compared = (
        rs1090.decode([m.hex for m in messages], [m.timestamp for m in messages]),
        Counter(),
    )
    for ours, other in zip(messages, theirs, strict=True):
        register = (
            other.get(f"bds{(ours.bds or '').replace(',', '')}")
            if ours.bds in REGISTER_KEYS
            else None
        )
        for source, keys in (
            (other, SQUITTER_KEYS),
            (register or {}, REGISTER_KEYS.get(ours.bds, ())),
        ):
            for key, name, slack in keys:
                if None not in (mine := getattr(ours, key), value := source.get(name)):
                    assert abs(mine - value) <= slack, (ours.hex, key)
                    compared[key] += 1
        if ours.tc != 29 and ours.bds != "4,0":
            for key in ("callsign", "squawk"):
                assert getattr(ours, key) is None or other.get(key) in (None, getattr(ours, key))
            if ours.latitude and other.get("latitude"):
                assert (
                    abs(ours.latitude - other["latitude"])
                    + abs(ours.longitude - other["longitude"])
                    < 1e-5
                )
                compared["latitude"] += 1
    assert len(compared) == 12
    assert min(compared.values()) > 3000


def assert_no_spike_is_believed(messages):
    believed = [message for message in messages if not message.doubtful]
    heights = [m.altitude_ft for m in believed if m.altitude_ft is not None]
    assert max(abs(a - b) for a, b in itertools.pairwise(heights)) <= 300
    assert {m.squawk for m in believed} == {None, "1000"}
    assert 0 < len(messages) - len(believed) < len(messages) / 1000


def assert_the_wind_is_steady(messages):
    level = [
        m
        for m in messages
        if m.wind_speed_kt is not None and m.bds == "6,0" and abs(m.vertical_rate_fpm or 0) < 200
    ]
    winds = [(m.time, m.wind_speed_kt * np.exp(1j * np.radians(m.wind_from_deg))) for m in level]
    steps = [
        abs(one[1] - other[1])
        for one, other in itertools.pairwise(winds)
        if 1 < other[0] - one[0] < 15
    ]
    assert len(steps) > 100
    assert np.percentile(steps, 95) < 4


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_whole_flight(real, name):
    messages = [m for m in receiver.replay(real / name) if m.icao == FLIGHTS[name]]
    assert_agrees_with_rs1090(messages)
    assert_no_spike_is_believed(messages)
    assert_the_wind_is_steady(messages)
    events = events_of(messages)
    assert {event.event for event in events} <= {"altitude_selected", "baro_set", "mode_changed"}
    if name.startswith("afr"):
        assert [feet // 1000 for feet in levels(events)] == [
            12,
            19,
            26,
            29,
            35,
            29,
            20,
            15,
            8,
            5,
            4,
            3,
            4,
        ]
    else:
        tracker = Tracker()
        without = events_of(tracker.update(m.hex, m.time) for m in messages if m.tc != 29)
        assert levels(without) == levels(events)
        assert len(levels(events)) == 13


def test_the_outlook_beats_dead_reckoning(real):
    errors = [mean_errors(real / name, icao) for name, icao in FLIGHTS.items()]
    for seconds, most in {60: (0.76, 0.83), 120: (0.70, 0.89)}.items():
        shares = np.mean([each[seconds][::2] / each[seconds][1::2] for each in errors], axis=0)
        assert (shares <= most).all(), shares


def test_ambiguous_replies_are_settled_and_no_other_register_is_taken_for_intent(real):
    found = Counter()
    for message in receiver.replay(real / "comm-b-2017.csv"):
        theirs = pyModeS.decode(message.hex)
        fitting = theirs.get("bds_candidates", [theirs.get("bds")])
        assert "4,0" in fitting or message.bds != "4,0"
        if "4,0" in fitting and len(fitting) > 1:
            found[message.bds] += 1
            assert (
                message.bds != "4,0"
                or abs(
                    message.selected_altitude_ft - dialled_altitude(message.selected_altitude_ft)
                )
                <= 16
            )
    assert found["4,0"] > 0.9 * found.total() > 90


def test_the_summary_says_how_to_see_comm_b(real):
    path = real / "comm-b-2017.csv"
    assert "add --show intent" in run("replay", path).stderr
    assert run("replay", path, "--show", "intent").stdout.count("Comm-B") > 2000
