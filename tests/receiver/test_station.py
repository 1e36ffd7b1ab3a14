"""In readsb's place: its command line, inputs, marks, thinning and files. All on loopback."""

import contextlib
import gzip
import json
import socket
import threading

import pytest

from decode.frame import seal
from receiver.cli.parsing import parse
from receiver.formats import avr, beast
from receiver.simulator import transponder
from receiver.sources.net import inputs
from tests.decode.test_events import scripted
from tests.support.frames import (
    DO260B,
    MLAT_STAMP,
    avr_log,
    beast_record,
    flight,
    flown,
    introduction,
    mlat_result,
)
from tests.support.running import (
    Running,
    connect_to,
    free_port,
    read_to_end,
    records,
    run,
    saved,
    wait_for,
)

UUID = "3f2a9c1e-5b7d-4e8f-9a01-23456789abcd"
STOCK = """--device 0 --device-type rtlsdr --gain -10 --ppm 0 --max-range 450 --write-json-every 1
    --net --net-heartbeat 60 --net-ro-size 1250 --net-ro-interval 0.05 --net-ri-port 30001
    --net-ro-port 30002 --net-sbs-port 30003 --net-bi-port 30004,30104 --net-bo-port 30005
    --json-location-accuracy 2 --range-outline-hours 24 --write-json /run/readsb --quiet"""
LOOPBACK = "--net-bind-address", "127.0.0.1"
GHOST = flight(address=0x4B6000, latitude=52.5)
RESULTS = b"".join(beast_record(MLAT_STAMP, frame, 0) for frame in mlat_result(GHOST) * 2)


def as_beast(frames, start=10**9):
    return b"".join(beast_record(start + 50_000 * i, frame) for i, frame in enumerate(frames))


def written(folder, name):
    return json.loads((folder / name).read_text())


def test_the_stock_command_line():
    options = parse(["readsb", *STOCK.split(), "--lon=-6.2", "--lat", "53.4", "--fix"])
    assert (options.command, options.gain, options.rate, options.bind) == (
        "live",
        "auto",
        2.4e6,
        "::",
    )
    assert (options.beast_in_port, options.avr_in_port) == ((30004, 30104), (30001,))
    assert set(options.more_ports) == {("beast", 30005), ("avr", 30002), ("sbs", 30003)}
    assert (options.antenna, options.output, options.warnings) == ((53.4, -6.2), "none", ())


def test_a_feature_that_is_lacking_gets_a_warning_that_names_it():
    flags = "--net --net-api-port 30152 --heatmap=30 --new-flag --net-connector a,1,json_out"
    warnings = parse(["readsb", *flags.split()]).warnings
    for name in ("--net-api-port", "--heatmap", "--new-flag", "json_out"):
        assert sum(name in warning for warning in warnings) == 1


def test_a_radio_with_results_coming_in_and_a_flood_beside_it(dongle, tmp_path):
    port, quiet = free_port(), ("-o", "none", "--write-json", tmp_path)
    with Running("live", "--beast-in-port", port, "--http-port", 0, *quiet, env=dongle.env) as live:
        with connect_to(port) as flood, connect_to(port) as mlat:
            flood.setblocking(False)

            def is_shown():
                with contextlib.suppress(BlockingIOError):
                    flood.send(as_beast([bytes.fromhex(DO260B)] * 5000))
                mlat.sendall(RESULTS)
                return {"mlat", "adsb_icao"} <= {
                    a["type"] for a in json.loads(live.get("data/aircraft.json"))["aircraft"]
                }

            wait_for(lambda: is_shown() and live.metric("frames_total") > 15_000)
            assert live.metric("dropped_samples_total") == 0
        live.stop()
    total = written(tmp_path, "stats.json")["total"]
    assert sum(total["local"]["accepted"]) > 20
    assert total["local"]["samples_processed"] > 1e6
    assert (
        total["remote"]["accepted"][0]
        < (total["end"] - total["start"] + 3) * inputs.BESIDE_A_RADIO / 23
    )


def test_the_readsb_command_runs_a_dongle(dongle):
    done = run(
        "readsb",
        "--device-type=rtlsdr",
        "--gain",
        "58",
        "--quiet",
        "--auto-exit",
        "0.5",
        env=dongle.env,
    )
    assert "2.4 MS/s, gain 49.6 dB" in done.stderr


@pytest.mark.parametrize("forwards", [False, True])
def test_mlat_results_are_shown_and_go_out_only_when_asked(forwards, tmp_path):
    ports = {name: free_port() for name in ("bi", "bo", "ro", "sbs", "beast-reduce-out")}
    flags = [word for name, port in ports.items() for word in (f"--net-{name}-port", port)]
    flags += ["--forward-mlat"] * forwards
    private = beast_record(0xFF004D4C4160, transponder.velocity(flight(address=0xABCDEF)))
    military = seal(b"\x98" + bytes(range(10)))
    with Running(
        "readsb",
        "--net-only",
        *LOOPBACK,
        *flags,
        "--write-json",
        tmp_path,
        "--quiet",
        env={"INTENT1090_HTTP_PORT": "0"},
    ) as station:
        clients = {name: connect_to(port) for name, port in ports.items()}
        wait_for(lambda: station.metric("clients") == 5)
        clients.pop("bi").sendall(
            RESULTS + 2 * private + as_beast([*introduction(flight()), military])
        )
        wait_for(lambda: station.metric("frames_total") == 16)
        station.stop()
    sent = {name: read_to_end(client) for name, client in clients.items()}
    for name in ("bo", "beast-reduce-out"):
        frames = beast.Parser().feed(sent[name])
        assert {f.ticks for f in frames if f.data[1:4].hex() == "4b6000"} == (
            {MLAT_STAMP} if forwards else set()
        )
        assert b"\xab\xcd\xef" not in sent[name]
    assert military in sent["bo"]
    for name in ("ro", "sbs"):
        assert b"4840D6" in sent[name]
        assert b"4B6000" not in sent[name]
        assert b"ABCDEF" not in sent[name]
    ghost = next(a for a in written(tmp_path, "aircraft.json")["aircraft"] if a["hex"] == "4b6000")
    assert (ghost["type"], round(ghost["lat"], 2)) == ("mlat", 52.5)
    assert {"lat", "lon", "altitude", "gs"} <= set(ghost["mlat"])


@pytest.mark.parametrize("form", ["Beast", "AVR"])
def test_no_frame_of_one_receiver_is_lost_and_rubbish_costs_it_nothing(form, real):
    frames = [
        f.data
        for line in (real / "telnet-log.txt").read_text().splitlines()
        for f in avr.parse(line)
    ]
    expected = len(
        records("replay", "-", "--show", "all", input="".join(f"*{f.hex()};\n" for f in frames))
    )
    stream = "".join(f"*{frame.hex()};\n" for frame in frames).encode()
    if form == "Beast":
        stream = b"".join(
            RESULTS * (i % 1000 == 0) + as_beast([f], 10**9 + 50_000 * i)
            for i, f in enumerate(frames)
        )
    with Running(
        "connect", f"--{form.lower()}-in-port", 0, "--http-port", 0, "-o", "none"
    ) as station:
        with connect_to(station.input_port(form)) as noisy, contextlib.suppress(OSError):
            noisy.sendall(bytes(range(256)) * 400)
            station.await_saying("neither Beast nor AVR")
        with connect_to(station.input_port(form)) as good:
            good.sendall(stream)
        wait_for(lambda: station.metric("frames_total") >= expected + 6 * 15 * (form == "Beast"))
        assert station.metric("duplicate_frames_total") == 0


def test_inputs_are_bounded():
    with (
        Running("connect", "--beast-in-port", 0, "--http-port", 0, "-o", "none") as station,
        contextlib.ExitStack() as stack,
    ):
        for _ in range(inputs.MOST_CLIENTS + 2):
            stack.enter_context(connect_to(station.input_port()))
        wait_for(lambda: station.metric("dropped_clients_total") == 2)


def test_a_connector_dials_in_and_falls_back():
    with socket.create_server(("127.0.0.1", 0)) as feed:
        connector = (
            f"127.0.0.1,{free_port()},beast_in,127.0.0.1,{feed.getsockname()[1]},silent_fail"
        )
        with Running("readsb", "--net", *LOOPBACK, f"--net-connector={connector}") as station:
            for count in (2, 3):
                with feed.accept()[0] as connection:
                    connection.sendall(
                        as_beast([transponder.target_state(flight(selected_ft=1000 * count))])
                    )
                wait_for(lambda count=count: len(station.lines) == count)
            assert not station.said("warning")


def test_a_thinned_feed_greets_answers_pings_and_keeps_every_change_of_intent():
    knob = [step for level in range(11, 31) for step in ({"selected_ft": 1000 * level}, 0.3)]
    busy = [(transponder.target_state, 0.1, 0.2), (transponder.altitude_reply, 0.05, 0.1)]
    frames = flown(scripted(5, *knob), 20, transponder.SQUITTERS + busy)
    log, received = "".join(f"{time:.6f},{data.hex()}\n" for time, data in frames), []
    with socket.create_server(("127.0.0.1", 0)) as aggregator:
        push = f"127.0.0.1:{aggregator.getsockname()[1]},reduced,uuid={UUID}"
        with Running("replay", "-", "-o", "none", "--push", push) as station:
            connection = aggregator.accept()[0]
            assert (
                connection.recv(41, socket.MSG_WAITALL) == b"\x1a\xe4" + UUID.encode() + b"\x1aWO"
            )
            connection.sendall(b"\x1aP\x01\x1a\x1a\x03")
            assert connection.recv(6, socket.MSG_WAITALL) == b"\x1aP\x01\x1a\x1a\x03"
            reader = threading.Thread(
                target=lambda: received.extend(beast.Parser().feed(read_to_end(connection)))
            )
            reader.start()
            station.send(log.encode())
            assert station.finish() == 0
            reader.join()
    kept = {frame.data for frame in received}
    assert {data for _, data in frames if len(data) == 14 and data[4] >> 3 in (11, 29)} <= kept
    assert len(received) < len(frames) / 3


@pytest.mark.parametrize(("accuracy", "shown"), [(2, 52.123456), (1, 52.12), (0, None)])
def test_the_antenna_is_blurred_everywhere_that_it_is_served(accuracy, shown, tmp_path):
    log = saved(tmp_path, as_beast(introduction(flight(latitude=53.12, longitude=4.7))))
    place = "--lat", 52.123456, "--lon", 4.7, "--location-accuracy", accuracy
    with Running("replay", log, *place, "--http-port", 0, "--write-json", tmp_path) as station:
        station.await_saying("has finished")
        assert json.loads(station.get("page/state"))["antenna"] == (shown and [shown, 4.7])
        station.stop()
    (aircraft,) = written(tmp_path, "aircraft.json")["aircraft"]
    assert written(tmp_path, "receiver.json").get("lat") == shown
    assert aircraft.get("r_dst") == (shown and pytest.approx(60.04 * (53.12 - shown), abs=0.02))
    if shown:
        points = written(tmp_path, "outline.json")["actualRange"]["last24h"]["points"]
        assert points == [pytest.approx([53.12, 4.7, 10_000], abs=1e-3)]
    else:
        assert not (tmp_path / "outline.json").exists()


def test_the_database_the_range_limit_and_the_choice_of_aircraft(tmp_path):
    log = saved(
        tmp_path,
        as_beast(
            introduction(flight()) + introduction(flight(address=7, callsign="FAR1", latitude=55))
        ),
    )
    lines = "4840D6;PH-BXA;B738;01;BOEING 737-800;1998;<b>KLM</b>;\r\nnot a line\n000001;;;00;;;\n"
    database = saved(tmp_path, gzip.compress(lines.encode()), "db.csv.gz")
    run(
        "replay",
        log,
        "--db-file",
        database,
        "--lat",
        52,
        "--lon",
        4,
        "--max-range",
        100,
        "--write-json",
        tmp_path,
    )
    near, far = written(tmp_path, "aircraft.json")["aircraft"]
    assert [near[key] for key in ("r", "t", "dbFlags", "year", "ownOp")] == [
        "PH-BXA",
        "B738",
        2,
        "1998",
        "<b>KLM</b>",
    ]
    assert ("lat" in near, "lat" in far, "r" in far) == (True, False, False)
    for chosen in ("far1", "000007"):
        assert [r["icao"] for r in records("replay", log, "--aircraft", chosen)] == ["000007"]
    assert "no line of it" in run("replay", log, "--db-file", log, status=1).stderr


@pytest.mark.parametrize("missing", range(1, 6))
def test_a_database_row_that_lacks_a_column_is_left_out_and_counted(missing, tmp_path):
    cells = ["4840D6", "PH-BXA", "B738", "00", "BOEING 737-800", "1998", "KLM", ""]
    rows = ["000007;HB-ZZZ;EC45;00;;;;", ";".join(cells[:missing] + cells[missing + 1 :])]
    database = saved(tmp_path, "\n".join([*rows, "000008;N1;GLF4"]), "aircraft.csv")
    log = saved(
        tmp_path, avr_log([f for a in (7, 8, 0x4840D6) for f in introduction(flight(address=a))])
    )
    assert (
        "1 row lacks a column"
        in run("replay", log, "--db-file", database, "--write-json", tmp_path).stderr
    )
    aircraft = json.loads((tmp_path / "aircraft.json").read_text())["aircraft"]
    assert {each["hex"]: each.get("t") for each in aircraft} == {
        "000007": "EC45",
        "000008": "GLF4",
        "4840d6": None,
    }
