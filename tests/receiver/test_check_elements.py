"""Each element that the rules ask for, the values that cannot be, and `check` on the bench."""

import json
import os
import pty
import re
import signal
import socket
import subprocess
import time

import pytest

from decode.frame import seal, squitter
from receiver.archive.check.n_number import address_of
from tests.decode.test_plausibility import CRUISE, later, of_category
from tests.receiver.test_check import SCHEDULE, SOUND, checked, named, spoilt
from tests.support.frames import (
    CONFORMING,
    as_csv,
    displaced,
    flight,
    flown,
    pack,
    type_code,
    with_bits,
    without_gnss,
)
from tests.support.running import COMMAND, Running, environment, records, run, wait_for
from tests.support.trips import surface_position

CLIMB = flown(flight(altitude_ft=3000, selected_ft=22_000, squawk="4321"), 200, CONFORMING)


def surface_status(plane, size=5, offset=0b10000101):
    head = (31, 5), (1, 3), (0, 8), (1, 3), (0, 1), (size, 4), (0, 6), (2, 2), (offset, 8)
    return squitter(plane.address, pack(*head, (2, 3), (0, 1), (9, 4), (0, 2), (3, 2)))


def taxiing(seconds=100, **status):
    positions = [(lambda p, odd=odd: surface_position(p, odd), 0.9, 1.1) for odd in (0, 1)]
    plane = flight(speed_kt=16, squawk="4321", altitude_ft=9000, selected_ft=9000)
    said = [
        e for e in flown(flight(squawk="4321"), seconds, CONFORMING) if type_code(e[1]) in (4, 28)
    ]
    schedule = [*positions, (lambda p: surface_status(p, **status), 2.4, 2.6)]
    return sorted(said + flown(plane, seconds, schedule))


def changed(frames, code, change):
    return [(at, change(at, data) if type_code(data) == code else data) for at, data in frames]


def leaping(at, data):
    other = next(d for _, d in flown(flight(altitude_ft=14_000), 2) if type_code(d) == 11)
    return with_bits(data, 9, 20, int.from_bytes(other[5:7]) >> 4) if at // 10 % 2 else data


FAULTS = [
    ("altitude_plausible", spoilt((19, 49, 56, 121))),
    ("altitude_plausible", spoilt((11, 9, 20, 0b000101111000), frames=CLIMB)),
    ("altitude_plausible", changed(flown(flight(squawk="4321"), 200, CONFORMING), 11, leaping)),
    ("position_jumps", changed(SOUND, 11, lambda at, d: displaced(d, 1) if at % 50 > 48.5 else d)),
    ("air_ground", of_category(flown(flight(speed_kt=12, squawk="4321"), 120, CONFORMING), "A1")),
    (
        "registration",
        flown(flight(address=0xA00001, callsign="N12345", squawk="4321"), 99, SCHEDULE),
    ),
    ("size", taxiing(size=0) + later(100, SOUND)),
    ("category", of_category(flown(flight(**CRUISE, squawk="4321"), 60, CONFORMING), "C2")),
    ("ident", spoilt((11, 6, 7, 3))),
    ("ident", spoilt((31, 28, 28, 1))),
    ("advisory", spoilt((31, 27, 27, 1))),
    ("emergency", spoilt((11, 6, 7, 1))),
    ("vertical_rate", spoilt((19, 37, 46, 0))),
]


@pytest.mark.parametrize(("name", "frames"), FAULTS, ids=[name for name, _ in FAULTS])
def test_a_value_that_cannot_be_fails_its_check(name, frames):
    (result,) = checked(frames)
    assert name in named(result, "fail")


LONG = flown(flight(squawk="4321"), 400, CONFORMING)


@pytest.mark.parametrize(
    ("code", "name", "verdict"),
    [
        *[(11, "position", "fail"), (19, "velocity", "fail"), (31, "version", "fail")],
        *[(4, "callsign", "fail"), (28, "squawk", "unknown")],
    ],
)
def test_a_message_that_stops_in_flight_does_not_pass(code, name, verdict):
    (result,) = checked([each for each in LONG if each[0] < 100 or type_code(each[1]) != code])
    assert result["verdict"] == verdict
    assert name in named(result, verdict)


def test_a_restart_after_a_silence_is_not_held_against_it():
    early = [each for each in spoilt((31, 45, 48, 0), (31, 51, 52, 0)) if type_code(each[1]) == 31]
    again = later(400, [e for e in early if e[0] < 32] + later(32, SOUND))
    assert not named(checked(SOUND + again)[0], "fail") & {"nac_p", "sil"}


def test_expect_follows_the_aircraft_that_it_names():
    other = flown(flight(address=0x3C0002, latitude=50, squawk="4321"), 99, CONFORMING)
    options = "--expect", "address=3c0002", "--brief", "--rules", "FAA"
    done = run("check", "-", *options, input=as_csv(sorted(SOUND + other)))
    assert "1 pass, 0 fail, 0 unknown" in done.stderr


def test_the_weather_a_press_of_ident_and_its_own_n_number_are_no_faults():
    pressed = changed(CLIMB, 11, lambda at, d: with_bits(d, 6, 7, 3) if 30 < at < 48 else d)
    own = flown(flight(address=0xA061D9, callsign="N12345", squawk="4321"), 99, SCHEDULE)
    low_pressure = spoilt((19, 49, 56, 128 + 70), frames=CLIMB)
    assert [checked(each)[0]["verdict"] for each in (pressed, own, low_pressure)] == ["pass"] * 3


def test_n_numbers_fill_their_block():
    known = {"N1": 0xA00001, "N1A": 0xA00002, "N1AA": 0xA00003, "N628TS": 0xA835AF}
    assert {name: address_of(name) for name in known} == known
    assert (address_of("N99999"), address_of("NKS123")) == (0xADF7C7, None)


def test_with_no_squawk_it_is_unknown():
    (result,) = checked([each for each in CLIMB if type_code(each[1]) != 28])
    assert (result["verdict"], result["missing"][0]) == ("unknown", "squawk")


def test_a_run_on_the_ground_says_what_it_covered():
    (result,) = checked(taxiing())
    assert (result["verdict"], result["scope"], result["missing"]) == ("unknown", "ground", [])
    assert "only the ground part passed" in run("check", "-", input=as_csv(taxiing())).stdout
    assert checked(taxiing() + later(100, SOUND))[0]["scope"] == "air and ground"


def test_status_frames_before_gnss_is_up_are_not_held_against_it():
    early = [each for each in spoilt((31, 45, 48, 0), (31, 51, 52, 0)) if type_code(each[1]) == 31]
    assert checked([e for e in early if e[0] < 32] + later(32, SOUND))[0]["verdict"] == "pass"


def test_spoofed_jets_do_not_fail():
    frames = []
    for n in range(1, 5):
        about = CRUISE | {"address": 0x4B0000 + (n << 8), "squawk": "4321"}
        frames += flown(flight(**about, longitude=4 + n / 5), 30, CONFORMING)
        frames += later(30, flown(flight(**about | {"speed_kt": 0.1}, latitude=53), 90, CONFORMING))
    assert [(each["verdict"], named(each, "fail")) for each in checked(frames)] == [
        ("unknown", set())
    ] * 4


def test_a_fault_is_dated_from_when_it_taxied_with_it():
    (result,) = checked(spoilt((4, 6, 8, 0), frames=taxiing() + later(100, SOUND)))
    (check,) = [each for each in result["checks"] if each["name"] == "category"]
    assert check["first_failure"]["time"] < 10


def test_a_few_frames_and_a_vehicle_are_not_judged():
    assert checked(without_gnss(spoilt((4, 6, 8, 0)))[:12])[0]["verdict"] == "unknown"
    engine = [(at, seal(b"\x90" + data[1:11])) for at, data in of_category(taxiing(size=0), "C1")]
    done = run("check", "-", "--brief", input=as_csv(engine))
    assert "NOT JUDGED" in done.stdout
    assert "1 not aircraft" in done.stderr


def test_every_paragraph_is_checked_or_named():
    text = run("check", "-", input=as_csv(SOUND)).stdout
    paragraphs = [f"(d)({n})" for n in range(1, 20)] + ["(c)(1)(v)", "(c)(2)", "(c)(3)"]
    assert [each for each in paragraphs if each not in text] == []


def test_easa_asks_for_the_intent_that_it_gives_to_radar():
    def under_easa(frames):
        return records("check", "-", "--rules", "easa", input=as_csv(frames), status=None)[0]

    silent = [each for each in SOUND if type_code(each[1]) != 29]
    assert under_easa(SOUND)["verdict"] == checked(silent)[0]["verdict"] == "pass"
    assert named(under_easa(silent), "fail") == set()  # TC 29 may have been filtered out
    other = flown(flight(address=0x4B0000, latitude=50, squawk="4322"), 20, CONFORMING)
    beside = sorted(silent + later(10, other))
    flights = records("check", "-", "--rules", "easa", input=as_csv(beside), status=1)
    (own,) = [each for each in flights if each["icao"] == "4840d6"]
    assert named(own, "fail") == {"selected_altitude", "baro_setting"}
    assert named(under_easa(taxiing(offset=0) + later(100, SOUND)), "fail") == {"antenna_offset"}


@pytest.mark.parametrize(
    ("offset", "said"),
    [(0, "sideways: no data; aft of the nose: no data"), (0xA5, "2 m right; aft of the nose: 8 m")],
)
def test_the_antenna_offset_is_explained(offset, said):
    assert said in run("decode", surface_status(flight(), offset=offset).hex(), "--explain").stdout


def test_expected_values_and_counts_by_cause():
    log = as_csv(taxiing() + later(100, SOUND))
    right = (
        "address=4840D6 callsign=test1 squawk=4321 category=A3 size=34x35 selected_altitude=10000"
    )
    options = [f"--expect={each}" for each in right.split()]
    assert records("check", "-", *options, input=log)[0]["verdict"] == "pass"
    (result,) = records(
        "check", "-", "--expect=size=9x9", "--expect=ident=yes", input=log, status=1
    )
    assert named(result, "fail") == {"expected_size", "expected_ident"}
    assert "0 to 7" in run("check", "-", "--expect", "squawk=7800", status=2).stderr
    other = spoilt(
        (31, 31, 32, 1), frames=flown(flight(address=0x4B0000, squawk="4322"), 99, SCHEDULE)
    )
    lines = run(
        "check", "-", "--brief", input=as_csv(sorted(SOUND + other)), status=1
    ).stdout.splitlines()
    assert (len(lines), lines[2]) == (4, "1 fail, by cause: SDA 1")


def test_the_checklist_fills_in_on_a_terminal_and_ctrl_c_gives_the_verdict():
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    shown = bytearray()

    def shows(pattern):
        def look():
            try:
                shown.extend(os.read(ours, 1 << 16))
            except OSError:
                time.sleep(0.05)
            return re.search(pattern, shown.decode(errors="replace"))

        wait_for(look)

    with socket.create_server(("127.0.0.1", 0)) as server:
        options = "--connect", f"127.0.0.1:{server.getsockname()[1]}", "--expect", "ident=yes"
        options += "--expect", "selected_altitude_ft=12000"
        env = environment({"TERM": "xterm", "COLUMNS": "100", "LINES": "40"})
        with (
            subprocess.Popen([*COMMAND, "check", *options], stdout=theirs, env=env) as command,
            server.accept()[0] as feed,
        ):
            shows("No aircraft yet")
            still = {"speed_kt": 0.1, "squawk": "4321"}
            dialled = spoilt(
                (11, 6, 7, 3), frames=flown(flight(**still, selected_ft=12_000), 2, CONFORMING)
            )
            for frames, pattern in (
                (flown(flight(**still), 30, CONFORMING), r"wait ident=yes"),
                (dialled, r"selected 12,000 ft.*IDENT[\s\S]*pass selected_altitude_ft=12000"),
            ):
                feed.sendall("".join(f"*{data.hex()};\n" for _, data in frames).encode())
                shows(pattern)
            command.send_signal(signal.SIGINT)
            shows(r"TEST1  4840d6 .* PASS[\s\S]*no certification")
            assert command.wait() == 0


def test_on_a_dongle(dongle):
    with Running("check", "--device", 0, "-o", "json", "--seconds", 3, env=dongle.env) as command:
        command.finish()
    (result,) = map(json.loads, command.lines)
    assert {"nac_p", "position"} <= named(result, "pass")


@pytest.mark.parametrize("rules", ["faa", "easa"])
def test_a_real_airliner_passes_under_both_rules(real, rules):
    (result,) = records("check", real / "klm1302.csv.gz", "--aircraft", "486257", "--rules", rules)
    assert (result["verdict"], result["scope"]) == ("pass", "air and ground")
