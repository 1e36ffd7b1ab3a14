"""One name for each thing on the page, in the terminal and in messages, and Find finds them."""

import pytest

from decode.earth import distance_nm
from decode.events.event import Event
from receiver.views import words
from receiver.views.aircraft import alerts_view, event_view
from tests.receiver.test_conflicts import pair
from tests.receiver.test_sbs_and_uat import NOON, log_of, uat, uat_lines
from tests.support.frames import HOUR, as_csv, flight, flown, type_code
from tests.support.in_process import Replayed
from tests.support.running import run, saved

ALERTS = [
    ("tcas_ra", None, None, "TCAS advisory"),
    ("emergency", None, "minfuel", "emergency"),
    ("passed_selected_altitude", 12_000, 12_350, "level bust"),
    ("baro_mismatch", 1002, 1020, "baro mismatch"),
    ("conflict", None, "4b0007", "conflict"),
]


def event(kind, before=None, after=None):
    who = {"icao": "4840d6", "callsign": None}
    return Event(time=540.0, timestamp=None, **who, event=kind, before=before, after=after)


@pytest.mark.parametrize(("kind", "before", "after", "name"), ALERTS)
def test_an_alert_and_its_end_have_one_name_which_its_label_does_not_repeat(
    kind, before, after, name
):
    assert words.kind(kind) == name
    assert name in words.sentence(event(kind, before, after))
    assert words.sentence(event("alert_ended", kind)).startswith(name)
    (shown,) = alerts_view([event(kind, before, after)])["alerts"]
    assert shown["label"].lower() not in shown["text"].lower()


def test_a_standing_bust_has_no_altitude_that_goes_stale():
    (shown,) = alerts_view([event("passed_selected_altitude", 12_000, 12_350)])["alerts"]
    assert shown["text"] == "went through its selected altitude 12,000 ft"


def test_an_undated_events_time_is_no_age():
    assert event_view(event("tcas_ra"), {})["clock"] == "T+9:00"


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    one, other = pair(seconds=220, one={"callsign": "KLM1302"}, other={"callsign": "BAW7"})
    plane = flight(address=0x4B0301, callsign="LATE1", latitude=50, emergency="minfuel")
    late = [(at, data) for at, data in flown(plane, 60) if at > 30 or type_code(data) != 4]
    return saved(tmp_path_factory.mktemp("log"), as_csv(sorted(one + other + late)))


@pytest.fixture(scope="module")
def replayed(log):
    database = saved(log.parent, "4B0301;HB-ZZZ;EC35;00;;;Sample Air;\n", "db.csv")
    return Replayed(log, log.parent, db_file=str(database))


def test_aircraft_are_named_by_callsign_live_and_stored(replayed):
    expected = {
        ("LATE1", "emergency: minimum fuel"),
        ("KLM1302", "predicted conflict with BAW7"),
        ("BAW7", "predicted conflict with KLM1302"),
        ("KLM1302", "conflict with BAW7 has ended"),
        ("BAW7", "conflict with KLM1302 has ended"),
    }
    past = replayed.past
    for shown in (replayed.live, past.state({"at": str(HOUR + 215)}), past.find({})):
        assert {(each["name"], each["text"]) for each in shown["events"]} == expected
    first = past.timeline({"day": f"{HOUR}-{HOUR + 3600}"})["alerts"][0]
    assert first[1:] == ("4b0301", "LATE1", "emergency", "emergency")
    assert past.events({})["events"][0]["callsign"] is None


def test_the_terminal_and_a_message_name_the_other_aircraft(log, webhook):
    options = "--notify", webhook.url, "--notify-on", "conflict,alert_ended"
    lines = run("replay", log, "--show", "events", *options).stdout
    assert "predicted conflict with BAW7" in lines
    assert "conflict with KLM1302 has ended" in lines
    assert any("has no conflict with BAW7 that" in each for each in webhook.messages)


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("KLM 1302", {"KLM1302"}),
        ("hbzzz", {"LATE1"}),
        ("HB-ZZZ", {"LATE1"}),
        ("sample air", {"LATE1"}),
        ("EMERG", {"LATE1"}),
        ("Minimum fuel", {"LATE1"}),
        ("emergency: minimum fuel", {"LATE1"}),
        ("conflict", {"KLM1302", "BAW7"}),
        ("predicted conflict", {"KLM1302", "BAW7"}),
        ("DO-260B", {"KLM1302", "BAW7", "LATE1"}),
        ("lifeguard", set()),
        ("level bust", set()),
        ("%", set()),
    ],
)
def test_find_takes_the_words_that_the_page_prints(replayed, typed, found):
    flights = replayed.past.find({"q": typed})["flights"]
    assert {each["callsign"] for each in flights} == found


def test_an_events_name_finds_only_such_events(replayed):
    events = replayed.past.find({"q": "conflict"})["events"]
    assert [each["event"] for each in events] == ["conflict", "conflict"]


def test_a_uat_aircraft_is_shown_as_uat(tmp_path, replayed):
    on_uat = Replayed(log_of(tmp_path, uat_lines([uat()] * 8)), tmp_path)
    for state in (on_uat.live, on_uat.past.state({"at": str(NOON + 6)})):
        assert [(a["origin"], a["origin_name"]) for a in state["aircraft"]] == [("adsr", "UAT")]
    assert {each["origin_name"] for each in replayed.live["aircraft"]} == {None}
    assert words.origin_name("adsr", is_on_uat=False) == "ADS-R"
    assert words.origin_name("tisb", is_on_uat=True) == "TIS-B"


def test_a_distant_level_off_is_where_it_will_be_flown(tmp_path):
    plane = flight(selected_ft=20_000, climb_fpm=1500)
    (shown,) = Replayed(saved(tmp_path, as_csv(flown(plane, 40))), tmp_path).live["aircraft"]
    assert shown["level_off_s"] > 300
    flown(plane, 40 + round(shown["level_off_s"]))
    assert distance_nm(tuple(shown["level_off_at"]), (plane.latitude, plane.longitude)) < 1
