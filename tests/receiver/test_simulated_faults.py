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
# Alone in a log, these cannot be told from a filter's work.
NEVER_SENT = ["no_velocity", "no_squawk", "no_status", "no_target_state"]


def checked(path, *faults, rules="faa", aircraft=1):
    """The truth of one flight, which takes off after two minutes, and the checks that it fails."""
    roles = [] if faults else ["departure"]
    flown = sky(2, aircraft=aircraft, seconds=400, faults=faults, roles=roles, replaces=False)
    job = Job.of(Config(command="check"))
    reading = Reading([str(flown.save(path / "sky.csv"))], job)
    verdicts = Examiner(reading.health, job.settings, Terms(rules)).verdicts(reading.batches())
    flights = flown.truth["flights"]
    flight = next((each for each in flights if each["faults"]), flights[-1])
    (verdict,) = [verdict for each, verdict in verdicts if each.icao == flight["icao"]]
    return flight, verdict.verdict, {each.name for each in verdict.checks if each.verdict == "fail"}


@pytest.mark.parametrize("rules", ["faa", "easa"])
def test_the_flight_passes_with_no_fault(tmp_path, rules):
    flight, verdict, _ = checked(tmp_path, rules=rules)
    assert flight["verdict"] == verdict == "pass"


DEFECTS = [name for name, kind in KINDS.items() if not kind.is_sound]
PARTIAL = ["nac_p,start=200", "sil,start=200,seconds=30", "nac_p,size=0,ground"]
PARTIAL += ["nic,size=0,ground", "nac_v,ground", "sda,ground"]
# At their usual sizes these two would also fail as a level bust and as jumps.
PARTIAL += [
    f"{kind}_rate,start=200,seconds=90" for kind in ("velocity", "identification", "status")
]
PARTIAL += ["no_baro_setting,start=250", "track_error,size=20,ground"]
PARTIAL += ["altitude_mismatch,size=200", "position_noise,size=40"]


@pytest.mark.parametrize("fault", DEFECTS + PARTIAL)
def test_a_faulty_flight_fails_for_its_fault(tmp_path, fault):
    due = set(KINDS[fault.split(",")[0]].fails.split())
    rules = "easa" if due & ONLY_OF_EASA else "faa"
    if fault in NEVER_SENT:
        assert checked(tmp_path, fault, rules=rules)[1:] == ("unknown", set())
    flight, verdict, failed = checked(
        tmp_path, fault, rules=rules, aircraft=2 if fault in NEVER_SENT else 1
    )
    assert flight["verdict"] == verdict == "fail"
    assert failed & due


@pytest.mark.parametrize("fault", [name for name in KINDS if name not in DEFECTS])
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


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_short_emergency_in_a_short_log_is_no_fault(tmp_path, seed):
    fault = "emergency,start=8,seconds=15"
    flown = sky(seed, aircraft=1, seconds=100, faults=[fault], replaces=False)
    (result,) = records("check", flown.save(tmp_path / "sky.csv"))
    assert {each["name"]: each["verdict"] for each in result["checks"]}["emergency"] == "pass"


@pytest.mark.parametrize("log", ["m.csv", "s.sbs"])
def test_relayed_positions_are_not_taken_for_replies(tmp_path, log):
    stations = "--station", "m,form=mlat", "--station", "s,form=sbs"
    run("simulate", tmp_path / "sky", "--frames", "--flights", 3, "--seconds", 60, *stations)
    said = run("check", tmp_path / "sky" / log, "--brief").stdout
    assert "UNKNOWN: the log has only what others said of it" in said
    assert "replies" not in said
