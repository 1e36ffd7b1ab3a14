"""Law 8: the flights, runways, selections, alerts and verdicts are those that were flown."""

import functools
import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import intent1090
from receiver.errors import ReceiverError
from receiver.simulator.fault_kinds import KINDS
from tests.laws.trial import FIRST_SEED
from tests.support.frames import type_code
from tests.support.running import records
from tests.support.skies import sky

# Few, so that the tests share their skies.
SEEDS = st.integers(FIRST_SEED, FIRST_SEED + 2)
INCIDENTS = [name for name, kind in KINDS.items() if kind.is_flown]
ALERTS = {kind.alert for kind in KINDS.values() if kind.alert}
EVENTS = {"altitude": ["altitude_selected"], "baro": ["baro_set"]}
EVENTS["heading"] = ["heading_selected", "heading_on", "heading_off"]
CODE_STEPS = {"altitude": 32, "heading": 1, "baro": 0.8}
SETTLING_SECONDS = 30  # what happens in a flight's last seconds may not be confirmed before its end


# A seed is no simpler for being smaller, so there is nothing to shrink.
law = settings(phases=[Phase.generate])


class Played:
    """A sky, and what the receiver makes of its log."""

    def __init__(self, seed, **options):
        self.sky = sky(seed, **options)
        self.flights = self.sky.truth["flights"]
        self._folder = tempfile.TemporaryDirectory()
        self.log = self.sky.save(Path(self._folder.name) / "sky.csv")
        self._tables = {}

    def rows(self, kind, flight):
        if kind not in self._tables:
            self._tables[kind] = intent1090.table(self.log, kind=kind).to_pylist()
        return [row for row in self._tables[kind] if row["icao"] == flight["icao"]]

    @functools.cached_property
    def verdicts(self):
        return {each["icao"]: each for each in records("check", self.log, status=None)}


played = functools.lru_cache(16)(Played)


def ordinary(seed):
    return played(seed, aircraft=3, seconds=1200)


def one_flight(seed, role, airport, seconds=1500):
    return played(seed, aircraft=1, roles=(role,), airport=airport, seconds=seconds, replaces=False)


def incident(seed, name, **options):
    return played(seed, aircraft=1, faults=(name,), seconds=240, replaces=False, **options)


def is_settled(flight, time):
    return time is None or time < flight["end"] - SETTLING_SECONDS


def assert_airports(case, flight, *suffixes):
    (row,) = case.rows("flights", flight)
    for end, moment in (("departure", "takeoff"), ("arrival", "landing")):
        # One that is cut off on its final approach may rightly have its airport already.
        if is_settled(flight, flight[moment]) and (flight[end] or end == "departure"):
            keys = [end + suffix for suffix in suffixes]
            assert [row.get(key) for key in keys] == [flight[key] for key in keys], flight


def assert_moment(case, flight, moment):
    (row,) = case.rows("flights", flight)
    if is_settled(flight, flight[moment]):
        found = row[moment] and row[moment].timestamp()
        assert found == pytest.approx(flight[moment], abs=3), (moment, flight)


def assert_selections(case, flight, kind):
    last = flight["end"] - SETTLING_SECONDS
    flown = [each for each in flight["selections"] if each["kind"] == kind]
    # A QNH of 1013 hPa is sent in the same codes as standard pressure.
    flown = [
        each for each in flown if kind != "baro" or {each["from"], each["to"]} != {1013, 1013.25}
    ]
    found = [row for row in case.rows("events", flight) if row["event"] in EVENTS[kind]]
    assert len([each for each in flown if each["time"] < last]) <= len(found) <= len(flown), flight
    for row, selection in zip(found, flown, strict=False):
        assert row["to"] == pytest.approx(selection["to"], abs=CODE_STEPS[kind])
        made = row["timestamp"].timestamp() - row["delay_s"]
        assert made == pytest.approx(selection["time"], abs=3)


def assert_alerts(case, kinds):
    for flight in case.flights:
        found = [row for row in case.rows("events", flight) if row["event"] in kinds]
        due = [alert for alert in flight["alerts"] if alert["kind"] in kinds]
        assert [row["event"] for row in found] == [alert["kind"] for alert in due], flight
        for row, alert in zip(found, due, strict=True):
            latest = alert["end"] if alert["kind"] == "conflict" else alert["start"] + 20
            assert alert["start"] - 3 <= row["timestamp"].timestamp() <= latest


@law
@given(SEEDS)
def test_each_flight_is_one_row_with_its_callsign_and_times(seed):
    case = ordinary(seed)
    for flight in case.flights:
        (row,) = case.rows("flights", flight)
        assert (row["callsign"], row["category"]) == (flight["callsign"], flight["category"])
        assert row["start"].timestamp() == pytest.approx(flight["start"], abs=10)
        assert row["end"].timestamp() == pytest.approx(flight["end"], abs=1)
        assert_moment(case, flight, "takeoff")
        assert_moment(case, flight, "landing")


@law
@given(SEEDS)
def test_flights_have_their_airports_and_runways(seed):
    case = ordinary(seed)
    for flight in case.flights:
        assert_airports(case, flight, "", "_runway", "_runway_side")


@pytest.mark.parametrize("runway", ["EGLL/27L", "YSSY/34L", "LSZH/14", "SCEL/17L", "LFPG/27R"])
def test_a_runway_has_the_number_that_is_painted_on_it(runway):
    case = one_flight(FIRST_SEED, "arrival", runway)
    assert_airports(case, case.flights[0], "", "_runway", "_runway_side")


@pytest.mark.parametrize("runway", ["EBBR/25L", "ELLX", "EBCI", "LFSB"])
def test_a_landing_has_its_airport_wherever_a_list_puts_that(runway):
    case = one_flight(1, "arrival", runway)
    assert case.flights[0]["arrival"]
    assert_airports(case, case.flights[0], "")


def test_a_runway_has_its_side():
    case = one_flight(1, "departure", "EGLL/27L", 500)
    assert_airports(case, case.flights[0], "_runway_side")


def test_a_helicopter_has_its_airport():
    case = one_flight(1, "helicopter", "LFPG/26L")
    assert_airports(case, case.flights[0], "")


def test_a_helicopter_has_its_landing_time():
    case = one_flight(1, "helicopter", "LFPG/26L")
    assert_moment(case, case.flights[0], "landing")


def test_a_go_around_is_an_event():
    case = one_flight(1, "go_around", "EGLL", 900)
    (flight,) = case.flights
    found = [row for row in case.rows("events", flight) if row["event"] == "go_around"]
    (flown,) = [each for each in flight["approaches"] if each["outcome"] == "go_around"]
    (event,) = found
    assert event["to_text"] == f"EGLL {flown['runway']}{flown['side']}"
    assert event["from"] == pytest.approx(flown["height_ft"], abs=100)
    assert event["timestamp"].timestamp() - event["delay_s"] == pytest.approx(flown["time"], abs=8)


@pytest.mark.parametrize("kind", EVENTS)
@law
@given(SEEDS)
def test_the_selections_are_those_that_were_made(kind, seed):
    case = ordinary(seed)
    for flight in case.flights:
        assert_selections(case, flight, kind)


@law
@given(SEEDS)
def test_ordinary_flights_raise_no_alert_but_for_those_that_come_near(seed):
    case = ordinary(seed)
    assert_alerts(case, ALERTS - {"conflict"})
    near = [{each["icao"], each["other_icao"]} for each in case.sky.truth["encounters"]]
    for flight in case.flights:
        for row in case.rows("events", flight):
            assert row["event"] != "conflict" or {row["icao"], row["to_text"]} in near


@pytest.mark.parametrize("name", INCIDENTS)
@law
@given(SEEDS)
def test_an_incident_raises_its_alert_and_no_other(name, seed):
    case = incident(seed, name, airport="EGLL") if name == "wrong_baro" else incident(seed, name)
    assert case.flights[-1]["alerts"]
    assert_alerts(case, ALERTS)


def test_a_wrong_baro_setting_is_found_at_a_high_field():
    assert_alerts(incident(1, "wrong_baro", airport="KDEN"), ALERTS)


LAYOUTS = "do260b", "do260a", "proposal-2009"


def departure_frames(layout, fault):
    """Those of a flight that takes off after two minutes."""
    flown = sky(2, aircraft=1, seconds=220, faults=[fault], layout=layout, replaces=False)
    return [data for _, data in flown.rows]


@functools.cache
def sound_frames(layout):
    return departure_frames(layout, "sil,start=1000")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_fault_shows_in_the_frames_or_is_refused(layout):
    unseen = set()
    refused = set()
    for name in KINDS.keys() - INCIDENTS:
        try:
            if departure_frames(layout, name) == sound_frames(layout):
                unseen.add(name)
        except ReceiverError:
            refused.add(name)
    if layout == "do260a":
        assert unseen == {"version"}  # which every flight has
        assert refused == {"sda", "no_gva", "no_antenna_offset", "no_baro_setting"}
    else:
        assert unseen == refused == set()


@pytest.mark.parametrize(
    ("layout", "fault", "change"),
    [
        *((layout, "status_mismatch", {"nac_p": 11}) for layout in LAYOUTS),
        ("do260b", "no_baro_setting", {"baro_setting_hpa": None}),
        ("proposal-2009", "no_baro_setting", {"baro_setting_hpa": None}),
    ],
)
def test_a_fault_of_the_target_state_changes_its_field_and_no_other(layout, fault, change):
    def last_target_state(frames):
        frame = [data for data in frames if type_code(data) == 29][-1]
        reading = layout if layout == "proposal-2009" else "standard"
        return intent1090.decode_frame(frame, layout=reading).to_record()

    sound = last_target_state(sound_frames(layout))
    faulty = last_target_state(departure_frames(layout, fault))
    changed = {key for key in {*sound, *faulty} if sound.get(key) != faulty.get(key)}
    assert {key: faulty.get(key) for key in changed - {"hex"}} == change


def test_a_sound_flight_passes_at_the_lowest_airport():
    case = one_flight(1, "departure", "LLMZ", 800)
    (flight,) = case.flights
    assert case.verdicts[flight["icao"]]["verdict"] == flight["verdict"] == "pass"


@law
@given(SEEDS)
def test_sound_flights_pass_once_they_have_flown(seed):
    case = ordinary(seed)
    for flight in case.flights:
        has_flown = flight["role"] in ("arrival", "go_around", "overflight") or (
            flight["takeoff"] and flight["takeoff"] < flight["end"] - 60
        )
        verdict = case.verdicts[flight["icao"]]["verdict"]
        assert verdict in (["pass"] if has_flown else ["pass", "unknown"]), flight
