"""The promised interface. Add to these lists, and take nothing away."""

import inspect
import json
import re

import pytest

import decode
import demod
import intent1090
import receiver
from receiver.archive.schemas import SCHEMAS
from receiver.cli.commands import COMMANDS
from receiver.cli.parsing import command_parser
from tests.conftest import ROOT
from tests.support.frames import DO260B, avr_log, flight, introduction
from tests.support.running import Running, records

NAMES = {
    receiver: "ReceiverError connect decode_frames live replay table tables",
    demod: "Demodulator Frame demodulate",
    decode: """Event FrameError Message Monitor Prediction State TargetState Thresholds Tracker
        decode_frame encode_frame""",
}
DECODING = "layout='standard', antenna=None"
SIGNATURES = {
    receiver.replay: f"*paths, format=None, rate=None, frequency=None, effort='deep', {DECODING}, "
    "clock=None, trust_replies=False",
    receiver.table: "*paths, kind='states', every=1.0, aircraft=(), format=None, rate=None, "
    f"frequency=None, effort='deep', {DECODING}, clock=None, trust_replies=False, thresholds=None, "
    "start=None, end=None, area=None, runways=None",
    receiver.tables: "*sources, kinds=('states', 'events', 'flights', 'selections', 'weather'), "
    "every=1.0, aircraft=(), format=None, rate=None, frequency=None, effort='deep', "
    f"{DECODING}, clock=None, trust_replies=False, thresholds=None, start=None, end=None, "
    "area=None, runways=None",
    receiver.live: "device=0, *, gain=None, ppm=0, bias_tee=False, rate=2000000.0, seconds=None, "
    f"effort='deep', {DECODING}",
    receiver.connect: f"host, port=30005, *, seconds=None, {DECODING}",
    demod.demodulate: "samples, rate=2000000, *, effort='deep'",
    demod.Demodulator: "rate=2000000, *, effort='deep'",
    demod.Demodulator.feed: "self, samples",
    demod.Demodulator.finish: "self",
    demod.Frame: "time, data, rssi_dbfs, corrected_bits",
    decode.decode_frame: "frame, *, layout='standard'",
    decode.encode_frame: "icao, state",
    receiver.decode_frames: "frames, *, layout='standard'",
    decode.Tracker: f"*, {DECODING}, trust_replies=False",
    decode.Tracker.update: "self, frame, time=None, *, timestamp=None, rssi_dbfs=None, "
    "corrected_bits=None",
    decode.Tracker.aircraft: "self",
    decode.Tracker.state: "self, icao",
    decode.Tracker.states: "self",
    decode.Tracker.predict: "self, icao, seconds",
    decode.Prediction: "latitude=None, longitude=None, altitude_ft=None, radius_nm=None, "
    "altitude_margin_ft=None",
    decode.Monitor: "thresholds=None",
    decode.Monitor.update: "self, message",
    decode.Monitor.local_pressure_hpa: "self",
    decode.Thresholds: "*, settle_seconds=3.0, altitude_margin_ft=300.0, baro_margin_hpa=6.0, "
    "transition_altitude_ft=6000.0, nearby_nm=50.0, separation_nm=5.0, separation_ft=700.0",
    decode.Event: "*, time, timestamp, icao, callsign, event, before=None, after=None, "
    "origin=None, delay_s=None, latitude=None, longitude=None, altitude_ft=None, other_icao=None",
}

DONGLE = "--device --gain --ppm --bias-tee --rate --seconds --bandwidth --rtlsdr-library"
PIPELINE = """--show -o --output --layout --effort --lat --lon --web --http-port --net --beast-port
    --avr-port --sbs-port --bind --push --write-json --settle-seconds --altitude-margin-ft
    --baro-margin-hpa --transition-altitude-ft --nearby-nm --mode-ac --log-dir --aircraft
    --max-range --beast-in-port --avr-in-port --forward-mlat --location-accuracy --db-file
    --sbs-in-port --uat-in --runways
    --remeasure-since
    --state-dir --keep-days --notify --notify-on --watch --mqtt --public-url --separation-nm
    --separation-ft"""
FILES = """--format --rate --frequency --clock --trust-replies --effort --layout --lat --lon
    --runways --max-range --aircraft --settle-seconds --altitude-margin-ft --baro-margin-hpa
    --transition-altitude-ft --nearby-nm --start --end --area --separation-nm --separation-ft"""
FLAGS = {
    "demo": f"--seconds --seed --rate {PIPELINE}",
    "live": f"{DONGLE} --record --overwrite {PIPELINE}",
    "replay": f"--format --rate --frequency --clock --trust-replies --speed {PIPELINE}",
    "connect": f"--seconds {PIPELINE}",
    "decode": "--explain -o --output --show --layout --lat --lon",
    "record": f"{DONGLE} --overwrite",
    "simulate": "--seconds --layout --seed --rate --overwrite --from "
    "--frames --flights --airport --fault --station --truth",
    "doctor": f"{DONGLE} --notify --mqtt --uat-in",
    "compare": f"{DONGLE} --peer -o --output --effort --format --frequency --lat --lon",
    "check": f"{FILES} -o --output --rules --expect --brief --connect --device "
    "--gain --ppm --seconds",
    "encode": "--layout",
    "export": f"{FILES} --to --every --messages --workers --scheduler",
    "report": f"{FILES} --to --rules --expect --brief",
}

RECORD_KEYS = """time timestamp icao df tc hex rssi_dbfs corrected_bits callsign altitude_ft
    latitude longitude ground_speed_kt track_deg vertical_rate_fpm squawk on_ground layout
    selected_altitude_ft altitude_source baro_setting_hpa selected_heading_deg heading_type
    autopilot vnav altitude_hold approach lnav tcas_operational tcas_ra_active nac_p nic_baro sil
    sil_supplement emergency altitude_reference altitude_capability vertical_mode
    horizontal_source horizontal_mode origin bds doubtful gnss_altitude_ft fms_altitude_ft ias_kt
    tas_kt mach magnetic_heading_deg true_heading_deg roll_deg track_rate_dps wind_speed_kt
    wind_from_deg temperature_c adsb_version nic category advisory level_off_s
    nac_v sda gnss"""
EVENT_KEYS = """time timestamp icao callsign event from to origin delay_s
    latitude longitude altitude_ft other_icao"""
EXPLANATION_KEYS = "first last label bits code meaning"
NAVIGATION_KEYS = "nav_altitude_mcp nav_qnh nav_heading nav_modes nav_source nav_layout"
METRICS = """frames_total target_states_total repaired_frames_total strong_frames_total
    damaged_frames_total unconfirmed_frames_total duplicate_frames_total dropped_samples_total
    receiver_frames_total receiver_shared_frames_total receiver_alone_ratio receiver_silent_seconds
    lost_samples_total reopenings_total dropped_clients_total signal_dbfs noise_dbfs gain_db
    receiver_state receiving effort aircraft clients"""


@pytest.mark.parametrize("package", NAMES)
def test_names(package):
    assert package.__all__ == NAMES[package].split()


def test_one_package_has_them_all_as_the_same_objects():
    released = {name: getattr(package, name) for package in NAMES for name in package.__all__}
    assert {name: getattr(intent1090, name) for name in intent1090.__all__} == released


def test_the_version_is_the_projects():
    assert f'\nversion = "{intent1090.__version__}"\n' in (ROOT / "pyproject.toml").read_text()


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__qualname__)
def test_arguments(function):
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == f"({SIGNATURES[function]})"


@pytest.mark.parametrize("command", [name for name in COMMANDS | FLAGS if name != "readsb"])
def test_flags(command):
    parser = command_parser(command)
    assert set(parser._option_string_actions) == {"-h", "--help", *FLAGS[command].split()}
    assert parser.format_help().startswith(f"usage: intent1090 {command}")


def test_json_keys():
    (record,) = records("decode", DO260B, "--explain")
    explanation = record.pop("explanation")
    assert list(record) == RECORD_KEYS.split()
    assert list(explanation) == ["frame", "target_state", "notes", "message"]
    assert list(explanation["target_state"][0]) == EXPLANATION_KEYS.split()
    event = decode.Event(time=0, timestamp=None, icao="4840d6", callsign=None, event="tcas_ra")
    assert list(event.to_record()) == EVENT_KEYS.split()


def test_routes_and_metrics(tmp_path):
    (tmp_path / "log").write_text(avr_log(introduction(flight(selected_deg=90))))
    with Running("replay", tmp_path / "log", "--http-port", "0") as command:
        command.await_saying("has finished")
        assert "<title>intent1090" in command.get("")
        assert set(json.loads(command.get("data/receiver.json"))) >= {"version", "refresh"}
        assert json.loads(command.get("data/stats.json"))["total"]["messages"] == 7
        (aircraft,) = json.loads(command.get("data/aircraft.json"))["aircraft"]
        (row,) = command.json("data/flights.json")["flights"]
        assert list(row) == SCHEMAS["flights"].names
        assert command.json("data/events.json")["events"] == []
        metrics = re.findall(r"# TYPE intent1090_(\w+)", command.get("metrics"))
    assert set(aircraft) >= set(NAVIGATION_KEYS.split())
    assert set(metrics) == set(METRICS.split())


def test_all_that_is_promised_is_in_the_docs():
    text = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    quoted = {word for code in re.findall("`([^`\n]+)`", text) for word in code.split()}
    lists = [*NAMES.values(), *FLAGS.values(), RECORD_KEYS, EVENT_KEYS, NAVIGATION_KEYS, METRICS]
    lists += [" ".join(schema.names) for schema in SCHEMAS.values()]
    assert set(" ".join(lists).split()) - quoted == set()
