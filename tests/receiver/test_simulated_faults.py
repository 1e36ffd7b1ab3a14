"""Each named fault of the simulator, before `check`."""

import pytest

from receiver.archive.check.examiner import Examiner
from receiver.archive.check.rules import RATES, RULES
from receiver.archive.check.verdicts import Terms
from receiver.archive.job import Job, Reading
from receiver.config import Config
from receiver.simulator.fault_kinds import KINDS
from tests.support.running import records, run
from tests.support.skies import sky

ONLY_OF_EASA = {name for name, rule in RULES.items() if not rule.faa}
# What `check` lets pass, and why.
STARTING = "what is wrong from the gate on is put down to its GNSS starting"
MISSED = {
    "adsb_stops": "a message is missed only while other squitters go on, and replies do not count",
    "no_status": "with no TC 31, DO-260B's target states leave the version unknown",
    "callsign_space": "the callsign is stripped before it is judged",
    "sent_twice": "a repeat is taken for another receiver's copy",
    "no_taxi_track": STARTING,
    "nac_p,size=0,ground": STARTING,
    "nic,size=0,ground": STARTING,
    "nac_v,ground": STARTING,
}


def checked(path, *faults, rules="faa"):
    """The truth of one flight, which takes off after two minutes, and the checks that it fails."""
    roles = [] if faults else ["departure"]
    flown = sky(2, aircraft=1, seconds=400, faults=faults, roles=roles, replaces=False)
    job = Job.of(Config(command="check"))
    reading = Reading([str(flown.save(path / "sky.csv"))], job)
    verdicts = Examiner(reading.health, job.settings, Terms(rules)).verdicts(reading.batches())
    flight = flown.truth["flights"][-1]
    (verdict,) = [verdict for each, verdict in verdicts if each.icao == flight["icao"]]
    return flight, verdict.verdict, {each.name for each in verdict.checks if each.verdict == "fail"}


def case(text):
    cause = MISSED.get(text)
    marks = [pytest.mark.xfail(strict=True, raises=AssertionError, reason=cause)] if cause else []
    return pytest.param(text, marks=marks)


@pytest.mark.parametrize("rules", ["faa", "easa"])
def test_the_flight_passes_with_no_fault(tmp_path, rules):
    flight, verdict, _ = checked(tmp_path, rules=rules)
    assert flight["verdict"] == verdict == "pass"


DEFECTS = [name for name, kind in KINDS.items() if not kind.is_sound]
PARTIAL = ["nac_p,start=200", "sil,start=200,seconds=30", "nac_p,size=0,ground"]
PARTIAL += ["nic,size=0,ground", "nac_v,ground", "sda,ground"]
# At their usual sizes these two would also fail as a level bust and as jumps.
PARTIAL += ["altitude_mismatch,size=200", "position_noise,size=40"]


@pytest.mark.parametrize("fault", [case(each) for each in DEFECTS + PARTIAL])
def test_a_faulty_flight_fails_for_its_fault(tmp_path, fault):
    due = set(KINDS[fault.split(",")[0]].fails.split())
    flight, verdict, failed = checked(
        tmp_path, fault, rules="easa" if due & ONLY_OF_EASA else "faa"
    )
    assert flight["verdict"] == verdict == "fail"
    assert failed & due or not due


@pytest.mark.parametrize("fault", [case(name) for name in KINDS if name not in DEFECTS])
def test_an_incident_is_not_held_against_the_transponder(tmp_path, fault):
    flight, _, failed = checked(tmp_path, fault)
    assert flight["verdict"] == "pass"
    assert failed == set()


def test_each_check_has_a_fault_that_fails_it():
    checks = {*RULES, *(f"{name}_rate" for name in RATES)}
    failed = {name for kind in KINDS.values() for name in kind.fails.split()}
    # These three pass whatever their bits say, and are never heard to be absent.
    assert checks - failed == {"acas", "adsb_in", "nic_baro"}


def test_the_demo_passes_but_for_its_old_transponders_and_its_level_bust(tmp_path):
    run("demo", "--seconds", 30, "-o", "none", "--log-dir", tmp_path)
    flights = records("check", tmp_path, status=1)
    assert len(flights) == 19
    assert {
        flight["callsign"]: [each["name"] for each in flight["checks"] if each["verdict"] == "fail"]
        for flight in flights
        if flight["verdict"] != "pass"
    } == {"SIM104": ["version"], "SIM114": ["version"], "SIM111": ["level_off"]}
