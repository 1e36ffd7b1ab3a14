import contextlib
import csv
import dataclasses
import io
import logging
import os
import pty
import subprocess
import sys
import termios

import pytest
import sigmf

from decode import Thresholds
from receiver.cli.commands import COMMANDS
from receiver.cli.parsing import command_parser, parse
from receiver.config import Config
from tests.conftest import ROOT
from tests.laws import routes
from tests.support.frames import DO260A, DO260B, IDENTITY, avr_log
from tests.support.running import COMMAND, Running, environment, records, run


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    env = environment({"TERM": "xterm", "NO_COLOR": "1", "COLUMNS": "80", "LINES": "24"})
    with subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stdin=theirs, stdout=theirs, stderr=theirs, env=env
    ) as process:
        os.close(theirs)
        screen = b""
        with contextlib.suppress(OSError):
            while data := os.read(ours, 65536):
                screen += data
    os.close(ours)
    assert process.returncode == 0
    return screen.decode()


@pytest.mark.parametrize(
    "arguments", [["--help"], ["replay", "--help"], ["decode", DO260B, "--explain"]]
)
def test_quick_commands_load_no_heavy_library(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "decode" in loaded
    assert not loaded & {"numba", "numpy", "aiohttp", "rich", "rtlsdr", "sigmf"}


def test_decode():
    lines = run("decode", DO260B.lower(), f"*{DO260A};", IDENTITY).stdout.splitlines()
    assert "selected 17,000 ft MCP  heading 067°  baro STD  modes AP VNAV LNAV" in lines[0]
    assert "selected 1,500 ft FMS  heading 209°  baro -" in lines[1]
    assert "EZY85MH" in lines[2]
    explained = run("decode", DO260A, "--explain").stdout
    assert ["16-25", "Target", "altitude", "0000011001", "25", "1500", "ft"] in map(
        str.split, explained.splitlines()
    )
    assert '"baro_setting_hpa":1012.8,' in run("decode", DO260B, "-o", "json").stdout


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        ("8DXYZ", "not a hex digit"),
        ("8D12", "14 or 28"),
        ("8DA993F1588D03", "112 bits"),
        (DO260B[:-1] + "0", "parity"),
        ("\x1b[2J", "\\x1b"),
    ],
)
def test_malformed_hex_gets_one_line_and_the_rest_is_decoded(frame, cause):
    done = run("decode", frame, DO260B, status=1)
    (line,) = done.stderr.splitlines()
    assert cause in line
    assert "\x1b" not in line
    assert DO260B in done.stdout


@pytest.mark.parametrize(
    ("name", "cause"), [("missing", "no such file"), ("", "is a directory"), ("empty", "empty")]
)
def test_a_file_that_cannot_be_read_gets_one_line(tmp_path, name, cause):
    (tmp_path / "empty").touch()
    (line,) = run("replay", tmp_path / name, status=1).stderr.splitlines()
    assert f"{tmp_path / name}: " in line
    assert cause in line


@pytest.mark.parametrize(
    "arguments",
    [
        "relay x",
        "live --rate 3",
        "live --gain loud",
        "live --device tcp://x:1",
        "replay",
        "demo --lat 52",
        "demo --seconds nan",
        "connect localhost",
        "demo --http-port 70000",
    ],
)
def test_bad_usage_gets_one_line_and_exit_2(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse(arguments.split())
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.parametrize("rate", ["2.4", "2.4M", "2.4e6", "2400000", "2400k"])
def test_ways_to_type_a_rate(rate):
    assert parse(["live", "--rate", rate]).rate == 2_400_000


def test_options_come_from_the_environment_unless_typed(monkeypatch, capsys):
    for name, value in {
        "GAIN": "auto",
        "BIAS_TEE": "yes",
        "PUSH": "a:1, b:2,reduced",
        "OUTPUT": "json",
        "PPM": "3",
        "LAT": "-1.5",
        "LON": "2",
    }.items():
        monkeypatch.setenv(f"INTENT1090_{name}", value)
    options = parse(["live", "--ppm", "0"])
    assert (options.gain, options.bias_tee, options.output, options.ppm, options.antenna) == (
        "auto",
        True,
        "json",
        0,
        (-1.5, 2),
    )
    assert [(p.addresses[0], p.feed) for p in options.push] == [
        (("a", 1), "beast"),
        (("b", 2), "reduced"),
    ]
    assert parse(["live", "--push", "c:3"]).push[0].addresses == (("c", 3),)
    monkeypatch.setenv("INTENT1090_EFFORT", "huge")
    with pytest.raises(SystemExit):
        parse(["live"])
    assert "INTENT1090_EFFORT" in capsys.readouterr().err


def test_text_csv_and_json_agree(recording):
    expected = records("replay", recording)
    rows = list(csv.DictReader(io.StringIO(run("replay", recording, "-o", "csv").stdout)))
    assert [list(row) for row in rows] == [list(record) for record in expected]
    assert [row["selected_altitude_ft"] for row in rows] == [
        str(r["selected_altitude_ft"]) for r in expected
    ]
    header, *lines = run("replay", recording).stdout.splitlines()
    assert len(lines) == len(expected) > 0
    assert {line.index("DO-260B") for line in lines} == {header.index("layout")}


@pytest.mark.parametrize("layout", ["do260a", "do260b", "proposal-2009"])
def test_each_recording_is_valid_and_gives_the_frames_in_its_annotations(layout):
    path = ROOT / "recordings" / f"{layout}.sigmf-meta"
    handle = sigmf.sigmffile.fromfile(str(path))
    handle.validate()
    assert "Synthetic" in handle.get_global_field("core:description")
    heard = records(
        "replay", path, "--show", "all", "--layout", layout if "2009" in layout else "standard"
    )
    sent = {
        (each["core:label"], each["core:sample_start"] // 100) for each in handle.get_annotations()
    }
    assert {r["hex"] for r in heard} <= {label for label, _ in sent}
    assert len(heard) > 0.85 * len(sent)
    assert {r["layout"] for r in heard if r["tc"] == 29} == {layout}


def test_simulate_repeats_itself_for_a_seed(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        run("simulate", tmp_path / name, "--seconds", "0.3", "--seed", seed)
    a, b, c = ((tmp_path / f"{name}.sigmf-data").read_bytes() for name in "abc")
    assert a == b != c


def test_the_demo_stages_each_kind_of_event():
    events = records("demo", "--seconds", "40", "--show", "events")
    assert {event["event"] for event in events} == {
        "altitude_selected",
        "heading_selected",
        "baro_set",
        "mode_changed",
        "emergency",
        "tcas_ra",
        "passed_selected_altitude",
        "baro_mismatch",
        "conflict",
    }


def test_one_core_gives_the_same_output_as_all(recording):
    def one_core():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    arguments = "replay", *[recording] * 4, "-o", "json", "--show", "all"
    assert run(*arguments, preexec_fn=one_core).stdout == run(*arguments).stdout != ""


def test_a_closed_pipe_ends_the_run_quietly(tmp_path):
    (tmp_path / "log").write_text(avr_log([bytes.fromhex(DO260B)] * 20_000))
    with Running("replay", tmp_path / "log", read_stdout=False) as command:
        command.process.stdout.readline()
        command.process.stdout.close()
        assert command.finish() == 0
        assert not command.said("error")


def test_a_terminal_gets_a_progress_bar_for_a_replay_and_a_table_for_the_demo(recording):
    assert "] 100%" in on_a_terminal("replay", recording)
    screen = on_a_terminal("demo", "--seconds", "3")
    assert "SIM110" in screen
    assert "→  8,000 MCP" in screen


def test_the_table_is_whole_at_80_columns_without_colour(tmp_path):
    run("simulate", tmp_path / "x", "--seconds", "12")
    lines = run("replay", tmp_path / "x", "-o", "table", env={"COLUMNS": "80"}).stdout.splitlines()
    assert lines[1].split() == [
        "Callsign",
        "Alt",
        "ft",
        "Selected",
        "ft",
        "Level",
        "in",
        "Hdg",
        "Baro",
        "Modes",
        "Age",
    ]
    assert max(map(len, lines)) <= 80
    assert not any("…" in line for line in lines[1:])
    assert any("selected 4,000 ft, was 8,000 ft" in line for line in lines)
    assert "noise -30 dBFS" in lines[-1]


@pytest.mark.parametrize(
    ("arguments", "variables", "said"),
    [
        ("live", {"RATE": "3"}, "intent1090 live: INTENT1090_RATE: expected 2 or 2.4"),
        ("replay x --lon 4", {"LAT": "95"}, "intent1090 replay: INTENT1090_LAT: expected"),
        ("replay x", {"LAT": "52"}, "intent1090 replay: INTENT1090_LAT and --lon go together"),
        ("export x --to y --end 1e9", {"START": "2e9"}, "INTENT1090_START must be before --end"),
        ("replay x", {"DB_FILE": "nothing"}, "cannot read INTENT1090_DB_FILE nothing"),
        ("replay x", {"LOG_DIR": "/dev/null/x"}, "(set by INTENT1090_LOG_DIR)"),
        (
            "readsb --net --auto-exit=0.1",
            {"KEEP_DAYS": "x"},
            "readsb: INTENT1090_KEEP_DAYS: expected",
        ),
    ],
)
def test_an_error_says_where_the_value_came_from(arguments, variables, said):
    env = {f"INTENT1090_{name}": value for name, value in variables.items()}
    assert said in run(*arguments.split(), env=env, status=None).stderr


@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "readsb"])
def test_every_option_is_a_field_of_the_frozen_configuration(command):
    known = {each.name for kind in (Config, Thresholds) for each in dataclasses.fields(kind)}
    assert {each.dest for each in command_parser(command)._actions} - known <= {
        "help",
        "lat",
        "lon",
    }
    with pytest.raises(dataclasses.FrozenInstanceError):
        Config(command=command).rate = 1


@pytest.mark.parametrize(
    ("arguments", "port"),
    [(("connect", "--uat-in", "pi"), 30978), (("live", "--device", "rtl_tcp://pi"), 1234)],
)
def test_an_address_without_its_port_is_shown_that_inputs_usual_one(arguments, port):
    assert f"such as 127.0.0.1:{port}" in run(*arguments, status=2).stderr


def test_kinds_of_alert_with_nowhere_to_go_are_warned_of(recording):
    said = run("replay", recording, "-o", "none", "--notify-on", "tcas_ra").stderr
    assert "--notify-on has no effect without --notify" in said


def test_days_to_keep_with_no_store_are_warned_of(recording):
    said = run("replay", recording, "-o", "none", "--keep-days", 5).stderr
    assert "--keep-days has no effect without --state-dir" in said


def test_a_command_run_in_process_leaves_logging_as_it_was(tmp_path):
    logger = logging.getLogger("receiver")
    routes.command(tmp_path, "decode", DO260B)
    assert (logger.level, logger.handlers) == (logging.NOTSET, [])
