"""What a readsb station relies on, through the real librtlsdr and sockets on loopback."""

import contextlib
import itertools
import json
import shutil
import socket
import subprocess
import sys
import time
from datetime import UTC, datetime

import pytest

from receiver.cli.parsing import parse
from receiver.formats import beast
from receiver.simulator import transponder
from tests.support import usb
from tests.support.frames import burst, flight, flown, on_air
from tests.support.running import (
    Running,
    connect_to,
    environment,
    free_port,
    read_to_end,
    run,
    saved,
    wait_for,
)

UUID = "3f2a9c1e-5b7d-4e8f-9a01-23456789abcd"
RADIO = "readsb", "--device-type", "rtlsdr", "--quiet"
NET = "--net", "--net-bind-address=127.0.0.1"
PAGE = {"INTENT1090_HTTP_PORT": "0"}


@pytest.fixture
def dongle(dongle, tmp_path):
    """At readsb's rate, with one frame in each USB buffer."""
    sent = [burst(0.01, transponder.velocity(flight()))]
    on_air(sent, 0.06, 2.4e6)[: 2 * 131_072].tofile(tmp_path / "air")
    dongle.play(tmp_path / "air")
    return dongle


def after(statements):
    """The command, once these have changed what the system tells it."""
    return [sys.executable, "-c", f"{statements}\nfrom receiver.cli.main import main; main()"]


def test_a_bias_tee_that_was_not_mentioned_stays_on(dongle, program):
    command = [program("rtl_biast"), "-b", "1"]
    subprocess.run(command, env=environment(dongle.env), check=True, capture_output=True)
    run(*RADIO, "--auto-exit=0.2", env=dongle.env)
    assert dongle.streamed().bias_tee
    assert dongle.chips().bias_tee


@pytest.mark.parametrize(
    ("device", "opened"), [("1090", "00001090"), ("stx:1090", "stx:1090:0"), ("978", "978")]
)
def test_a_serial_is_matched_whole_then_by_its_start_then_by_its_end(dongle, device, opened):
    dongle.plug("97800000", "stx:1090:0", usb.SERIAL, "978")
    run("readsb", "--device-type=RTLSDR", "--device", device, "--auto-exit=0.1", env=dongle.env)
    assert dongle.calls("open") == [f"open {opened}"]


def test_a_dongle_with_the_same_serial_is_never_opened_in_place_of_ours(dongle):
    dongle.plug(usb.SERIAL, usb.SERIAL)
    with Running(
        "live", "--device=1", "--rate=2.4", "--bias-tee", "--show=all", env=dongle.env
    ) as live:
        live.await_saying("2 dongles share the serial")
        live.await_lines()
        dongle.plug(usb.SERIAL)
        dongle.set("fault", usb.READ_ERROR)
        live.await_saying("Lost")
        time.sleep(1)
        assert len(dongle.calls("open")) == 1
        dongle.plug(usb.SERIAL, usb.SERIAL)
        live.await_saying("Hearing .* again")


def test_sbs_is_in_utc_and_mlat_stamps_the_raw_port(dongle):
    sbs, raw = free_port(), free_port()
    flags = "--net-only", "--net-sbs-port", sbs, "--net-ro-port", raw, "--mlat"
    with Running(*RADIO, *NET, *flags, env=dongle.env | {"TZ": "XXX-9"}):
        lines = [connect_to(port).makefile().readline() for port in (sbs, raw)]
    made = datetime.strptime(" ".join(lines[0].split(",")[6:8]), "%Y/%m/%d %H:%M:%S.%f")
    assert made.replace(tzinfo=UTC).timestamp() == pytest.approx(time.time(), abs=60)
    assert lines[1].startswith("@")


def test_the_feeds_clock_counts_samples_across_a_loss(dongle):
    with Running(*RADIO, *NET, "--net-bo-port", port := free_port(), env=dongle.env | PAGE) as live:
        client = connect_to(port)
        wait_for(lambda: live.metric("frames_total") > 50)
        dongle.set("fault", usb.LOSE)
        live.await_saying("lost on the way")
        heard = live.metric("frames_total")
        wait_for(lambda: live.metric("frames_total") > heard + 10)
        live.stop()
    ticks = [frame.ticks for frame in beast.Parser().feed(read_to_end(client))]
    assert {round((b - a) / 5, -1) for a, b in itertools.pairwise(ticks)} == {131_070}


def test_set_gain_stats_prom_and_a_json_folder_that_is_deleted(dongle, tmp_path):
    folder, connector = tmp_path / "run", f"127.0.0.1,{free_port()},beast_out"
    with Running(
        *RADIO, *NET, "--net-connector", connector, "--write-json", folder, env=dongle.env
    ) as command:
        wait_for(lambda: dongle.calls("gain"))
        wait_for(lambda: "4840d6" in (folder / "aircraft.json").read_text())
        saved(folder, "28.0\n", "setGain")
        wait_for(lambda: dongle.calls("gain")[-1] == "gain 280")
        saved(folder, "auto\n", "setGain")
        wait_for(lambda: not (folder / "setGain").exists())
        command.await_saying("Gain set to auto")
        shutil.rmtree(folder)
        wait_for((folder / "stats.prom").exists)
        values = dict(map(str.split, (folder / "stats.prom").read_text().splitlines()))
    assert int(values["readsb_aircraft_total"]) > 0
    assert {"readsb_messages_valid", "readsb_aircraft_with_position"} <= set(values)
    assert [v for name, v in values.items() if "net_connector_status{" in name] == ["0"]


def test_adsbexchange_is_sent_the_uuid(tmp_path):
    hosts = "feed1.adsbexchange.com", "feed.example"
    flags = [f"--net-connector={host},30004,beast_reduce_out" for host in hosts]
    options = parse(["readsb", "--net", "--uuid-file", str(saved(tmp_path, UUID)), *flags])
    assert [each.uuid for each in options.push] == [UUID, None]


def test_flags_that_readsb_starts_with_do_not_stop_us():
    assert run("readsb", "--version").stdout.startswith("intent1090 ")
    connector = f"127.0.0.1,{free_port()},beast_reduce_plus_out,uuid=nonsense"
    odd = "--net-bo-port=unix:/run/x.sock", "--net-connector", connector, "--fix", "--gain=3"
    said = run("readsb", *NET, *odd, "--auto-exit=0.1").stderr
    for name in ("--net-bo-port", "--net-connector", "--fix", "--gain"):
        assert said.count(name) == 1


@pytest.mark.parametrize("kind", ["bladerf", "plutosdr"])
def test_other_device_types_go_through_soapysdr(kind):
    assert parse(["readsb", "--device-type", kind]).device == f"soapy:driver={kind}"


def test_it_listens_on_ipv6():
    assert parse(["readsb", "--net"]).bind == "::"
    with (
        Running("readsb", "--net", "--net-bind-address=::1", "--net-bo-port", free_port()) as ours,
        socket.create_connection(("::1", ours.port("Beast"))) as client,
    ):
        assert client.getpeername()[0] == "::1"


def test_an_aggregator_whose_first_address_is_silent_is_reached_at_the_next():
    with contextlib.ExitStack() as stack:
        good = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        port = good.getsockname()[1]
        stack.enter_context(socket.create_server(("127.0.0.2", port), backlog=0))
        stack.enter_context(socket.create_connection(("127.0.0.2", port)))  # which fills its queue
        found = [
            (socket.AF_INET, socket.SOCK_STREAM, 6, "", (f"127.0.0.{i}", port)) for i in (2, 1)
        ]
        found = [(int(family), int(kind), *rest) for family, kind, *rest in found]
        command = after(f"import socket; socket.getaddrinfo = lambda *_, **__: {found}")
        with Running("replay", "-", "--push", f"localhost:{port}", command=command):
            good.settimeout(30)
            assert stack.enter_context(good.accept()[0]).getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("step", [-7200, 10**8])
def test_a_stepped_wall_clock_leaves_the_periods_of_the_stats_right(step, tmp_path):
    stepped = tmp_path / "stepped"
    clock = f"real() + {step} * os.path.exists({str(stepped)!r})"
    command = after(f"import os, time; real = time.time; time.time = lambda: {clock}")
    options = "--avr-in-port=0", "--http-port=0", "--write-json", tmp_path
    with Running("connect", *options, command=command) as station:
        station.feed(flown(flight(), 3))
        stepped.touch()
        station.feed(flown(flight(address=7), 3))
        station.stop()
    stats = json.loads((tmp_path / "stats.json").read_text())
    assert all(
        0 <= stats[name]["end"] - stats[name]["start"] < 60 for name in ("last1min", "total")
    )


def test_the_table_on_a_latin_1_terminal():
    done = run(
        "demo", "--seconds=2", "-o", "table", env={"PYTHONIOENCODING": "latin-1"}, text=False
    )
    assert b"SIM1" in done.stdout
    assert b"?" not in done.stdout
