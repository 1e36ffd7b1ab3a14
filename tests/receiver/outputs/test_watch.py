"""Watch rules: what each term matches, what is said of it, and the rules that were not meant."""

import json
import re

import pytest

from decode.frame import seal, squitter
from receiver.formats.registry import Registry
from receiver.outputs.alerts.notifier import Notifier
from receiver.outputs.alerts.rules import Rule
from receiver.outputs.ledger import Ledger
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch
from tests.support.frames import HOUR, as_csv, flight, flown, pack
from tests.support.running import run, saved, wait_for
from tests.support.trips import trip

DATABASE = b"4840D6;31+01;A388;10;;;;\n000100;N172SP;C172;00;;;;\n000200;PH-BXA;B738;00;;;;\n"
ANTENNA = 52.3, 4.7
SETTINGS = Settings(antenna=ANTENNA, registry=Registry(iter([DATABASE])))


def told(webhook, frames, *rules, kinds=("emergency", "tcas_ra")):
    station = Station(Health(), SETTINGS, Needs(events=True, flights=True, tick_seconds=1.0))
    notifier = Notifier(station, Ledger(), kinds, [Rule(each) for each in rules])
    notifier.add_phone(webhook.url)
    notifier.write(station.take(Batch([Reception(d, at, HOUR + at) for at, d in sorted(frames)])))
    notifier.close()
    return webhook.messages


def inbound(miles=14.0, aside_nm=1.0, **changes):
    """From the west at 240 kt, so that it flies a mile in 15 s."""
    place = {"latitude": ANTENNA[0] + aside_nm / 60, "longitude": ANTENNA[1] - miles / 36.69}
    return flight(speed_kt=240, **place, **changes)


def test_a_pass_is_told_two_minutes_ahead_and_each_rule_tells_once(webhook):
    frames = flown(inbound(), 240)
    messages = told(webhook, frames, "military,quiet", "passing=2,quiet", "within=2,quiet")
    said = [re.search(r"\) (.*), at 22:0(\d:\d\d)Z", each).groups() for each in messages]
    assert [what for what, _ in said] == [
        "matches military,quiet",
        "will pass within 2 NM in 120 s",
        "matches within=2,quiet",
    ]
    minutes = [int(when[0]) + int(when[2:]) / 60 for _, when in said]
    assert minutes[2] - minutes[1] == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize(
    ("rule", "changes", "count"),
    [
        ("passing=2", {"aside_nm": 3.0}, 0),
        ("passing=2", {"track_deg": 270}, 0),
        ("passing=2,below=9000", {}, 0),
        ("passing=2,below=9000", {"selected_ft": 8000}, 1),  # as it will be by then
        ("above=9000", {}, 1),
        ("above=11000", {}, 0),
        ("type=B748|A388", {}, 1),
        ("type=B748|A389", {}, 0),
        ("KLM*|TEST1", {}, 1),
        ("31+01", {}, 1),
        ("squawk=7000|1000,airborne", {}, 1),
    ],
)
def test_terms(webhook, rule, changes, count):
    frames = flown(inbound(miles=7.0, **changes), 15)
    assert len(told(webhook, frames, rule)) == count


@pytest.mark.parametrize(("rule", "count"), [("TEST1", 1), ("TEST1,airborne", 0), ("above=0", 0)])
def test_an_aircraft_on_the_ground(webhook, rule, count):
    assert len(told(webhook, trip([(20, 10, None)]), rule)) == count


@pytest.mark.parametrize(("rule", "count"), [("TEST1", 2), ("TEST1,quiet", 1)])
def test_a_quiet_rule_sends_none_of_the_events(webhook, rule, count):
    later = [
        (10 + at, data) for at, data in flown(flight(selected_ft=12_000, tells_modes=False), 8)
    ]
    assert len(told(webhook, flown(flight(speed_kt=1), 10) + later, rule)) == count


@pytest.mark.parametrize(
    ("rule", "meant"),
    [
        ("type=A388,B738", "Did you mean type=A388|B738?"),
        ("type=A380", "the database has no type A380. Did you mean A388?"),
        ("militray", "Did you mean military?"),
        ("KLM*|BAW*|militray", "Did you mean military?"),
        ("passing", "Did you mean passing=...?"),
        ("within=5,below3000", "Did you mean below=3000?"),
        ("emergency", "Did you mean --notify-on emergency?"),
        ("0x4B0301", "Did you mean 4b0301?"),
        ("KLM", "Did you mean KLM*?"),
        ("A388,within=5", "Did you mean type=A388?"),
        ("within=2,5", "Did you mean within=2.5?"),
        ("squawk=7700,7600", "Did you mean squawk=7700|7600?"),
    ],
)
def test_a_rule_that_was_not_meant_is_named(rule, meant):
    (doubt,) = Rule(rule).doubts(SETTINGS)
    assert doubt.endswith(meant)


def test_a_word_too_long_for_a_callsign_is_named():
    (doubt,) = Rule("helicopter").doubts(Settings())
    assert doubt.endswith("None has over 8 characters.")


@pytest.mark.parametrize("rule", ["type=A3*,below=10,000", "KLM1302", "N12", "military,within=2.5"])
def test_a_sound_rule_is_not_doubted(rule):
    assert list(Rule(rule).doubts(SETTINGS)) == []


def test_a_word_in_capitals_is_still_a_callsign():
    for word in ("MILITARY", "QUIET", "AIRBORNE"):
        assert Rule(word).as_meant(Settings()).patterns == {"name": [word]}


def test_rules_from_a_file_reach_mqtt_with_no_phone(broker, tmp_path):
    rules = saved(tmp_path, "\ufeff# friends\r\nKLM*\r\n\r\nTEST1  # ours\r\n", "rules.txt")
    log, url = saved(tmp_path, as_csv(flown(flight(), 10))), f"mqtt://127.0.0.1:{broker.port}"
    done = run("replay", log, "-o", "none", "--watch", f"@{rules}", "--mqtt", url)
    (match,) = map(json.loads, wait_for(lambda: broker.under("intent1090/events")))
    assert (match["event"], match["callsign"]) == ("in_range", "TEST1")
    assert "warning" not in done.stderr


def test_an_emergencys_title_says_which_and_its_text_has_the_place_and_local_time(
    webhook, tmp_path
):
    plane = flight(address=0x100, callsign="N172SP", squawk="7500", emergency="unlawful")
    options = "--db-file", saved(tmp_path, DATABASE, "db.csv"), "--notify", webhook.url
    run("replay", saved(tmp_path, as_csv(flown(plane, 10))), *options, env={"TZ": "CET-1"})
    assert webhook.titles == ["N172SP: emergency (unlawful interference, squawk 7500)"]
    assert re.match(r"N172SP \(C172, 000100\) .*Z \(23:00 CET\)\. .* NM ", webhook.messages[0])


def test_an_advisory_that_reverses_is_sent_again(webhook):
    def advisory(sense):
        return squitter(0x4840D6, pack((28, 5), (2, 3), (sense, 7)))

    climb, descend_now = 0b1100001, 0b1110101
    frames = flown(flight(), 20)
    frames += [(6.1 + at, advisory(climb if at < 5 else descend_now)) for at in range(10)]
    said = [re.search("advisory: (.*?),", each)[1] for each in told(webhook, frames)]
    assert said == ["climb", "descend now"]


def test_the_tis_b_copy_of_an_emergency_is_not_sent_again(webhook):
    own = flown(flight(emergency="general"), 20)
    copies = [
        (at + 0.01, seal(b"\x92\x12\x34\x56" + data[4:11]))
        for at, data in own
        if len(data) == 14 and (data[4] >> 3 != 28 or at > 8)
    ]
    (message,) = told(webhook, own + copies)
    assert "4840d6" in message
