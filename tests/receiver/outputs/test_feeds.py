"""Real sockets and real clients, all on the loopback address."""

import socket
import subprocess
import threading

import psutil
import py1090
import pytest
from pyModeS.cli._source import NetworkSource

import receiver
from receiver.formats import beast
from receiver.outputs.net import feeds, http
from receiver.reception import Reception
from receiver.simulator import transponder
from receiver.simulator.traffic import Traffic
from receiver.sources.clock.duplicates import Duplicates
from tests.support.frames import DO260A, DO260B, MLAT_STAMP, avr_log, flight, introduction
from tests.support.running import Running, connect_to, free_port, read_to_end, run, wait_for

SQUITTERS = [each.data for each in Traffic(3, 8).until(10) if each.data[0] >> 3 == 17]
LOG = avr_log(SQUITTERS).encode()
HEXES = [frame.hex().upper() for frame in SQUITTERS]


def serving(*options):
    """Reads its frames from standard input, so that clients can connect first."""
    return Running("replay", "-", "-o", "none", "--http-port", "0", *options)


def await_clients(command, count):
    wait_for(lambda: command.metric("clients") == count)


@pytest.fixture
def dump1090(program):
    started = []

    def start(**ports):
        ports = dict.fromkeys(("ri", "ro", "sbs", "bi", "bo"), 0) | ports
        options = [f for name, port in ports.items() for f in (f"--net-{name}-port", str(port))]
        command = [
            program("dump1090-mutability"),
            "--net-only",
            "--quiet",
            "--net-bind-address",
            "127.0.0.1",
            "--net-verbatim",
            *options,
        ]
        started.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))

    yield start
    for process in started:
        process.kill()
        process.wait()


def test_dump1090_takes_our_beast_feed(dump1090):
    beast_in, avr_out = free_port(), free_port()
    dump1090(bi=beast_in, ro=avr_out)
    with connect_to(avr_out) as client, client.makefile() as lines:
        connect_to(beast_in).close()
        with serving("--push", f"127.0.0.1:{beast_in}") as command:
            await_clients(command, 1)
            command.send(LOG)
            assert [next(lines).strip("*;\n").upper() for _ in HEXES] == HEXES


@pytest.mark.parametrize("feed", ["bo", "ro"])
def test_we_take_dump1090s_feeds(dump1090, feed):
    beast_in, out = free_port(), free_port()
    dump1090(bi=beast_in, **{feed: out})
    distinct = list(dict.fromkeys(SQUITTERS))
    with (
        connect_to(beast_in) as sender,
        Running("connect", f"127.0.0.1:{out}", "--show", "all", "-o", "json") as command,
    ):
        wait_for(psutil.Process(command.process.pid).net_connections)
        wait_for(
            lambda: (
                sender.sendall(beast.encode(Reception(bytes.fromhex(DO260A), 1.0))) or command.lines
            )
        )
        sender.sendall(
            b"".join(beast.encode(Reception(data, 2 + i / 100)) for i, data in enumerate(distinct))
        )
        wait_for(lambda: sum(r["hex"] != DO260A for r in command.records()) == len(distinct))
        assert [
            bytes.fromhex(r["hex"]) for r in command.records() if r["hex"] != DO260A
        ] == distinct


def test_pymodes_reads_our_beast_feed():
    with serving("--beast-port", "0") as command:
        source, heard = NetworkSource("127.0.0.1", command.port("Beast"), silent=True), []
        reader = threading.Thread(target=lambda: [heard.append(frame) for frame, _ in source])
        reader.start()
        await_clients(command, 1)
        command.send(LOG)
        wait_for(lambda: len(heard) == len(HEXES))
        source.close()
        reader.join()
    assert heard == HEXES


def test_avr_and_sbs_feeds():
    plane = flight(squawk="7700", vertical_fpm=-640)
    frames = [
        *introduction(plane),
        transponder.altitude_reply(plane),
        transponder.all_call_reply(plane),
    ]
    with serving("--avr-port", "0", "--sbs-port", "0") as command:
        avr, sbs = connect_to(command.port("AVR")), connect_to(command.port("SBS"))
        avr.shutdown(socket.SHUT_WR)
        await_clients(command, 2)
        command.send(avr_log(frames).encode())
        wait_for(lambda: command.metric("frames_total") == len(frames))
        assert command.stop() == 0
    # On a machine that stalls for 10 s, a heartbeat comes too.
    sent = read_to_end(avr).decode().replace("*0000;\n", "")
    assert sent == "".join(f"*{frame.hex().upper()};\n" for frame in frames)
    *lines, rest = read_to_end(sbs).decode().replace("\r\n\r\n", "\r\n").lstrip().split("\r\n")
    assert (rest, {len(line.split(",")) for line in lines}) == ("", {22})
    parsed = {
        message.transmission_type: message for message in map(py1090.Message.from_string, lines)
    }
    assert (parsed[1].callsign.strip(), parsed[1].hexident) == ("TEST1", "4840D6")
    assert (parsed[3].latitude, parsed[3].longitude) == pytest.approx((52.3, 4.7), abs=1e-4)
    assert (parsed[4].ground_speed, parsed[4].track, parsed[4].vertical_rate) == (250, 90, -640)
    assert (parsed[5].altitude, parsed[8].on_ground) == (10_000, False)


def test_an_sbs_library_parses_every_line_of_real_traffic(real):
    with serving("--sbs-port", "0") as command:
        sbs, received = connect_to(command.port("SBS")), []
        reader = threading.Thread(
            target=lambda: received.extend(read_to_end(sbs).decode().splitlines())
        )
        reader.start()
        await_clients(command, 1)
        command.send((real / "telnet-log.txt").read_bytes())
        command.process.stdin.close()
        command.await_saying("has finished")
        command.stop()
        reader.join()
    assert len(received) > 10_000
    assert {py1090.Message.from_string(line).transmission_type for line in received if line} >= {
        1,
        3,
        4,
        5,
        6,
        7,
        8,
    }


def test_silent_feeds_send_heartbeats():
    with serving("--beast-port", "0", "--avr-port", "0", "--sbs-port", "0") as command:
        clients = [connect_to(command.port(feed)) for feed in ("Beast", "AVR", "SBS")]
        assert [client.recv(99) for client in clients] == [
            b"\x1a\x31" + bytes(9),
            b"*0000;\n",
            b"\r\n",
        ]
        for client in clients:
            client.close()


def test_a_stalled_client_is_dropped_and_costs_the_others_nothing():
    with serving("--avr-port", "0") as command, socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        stalled.connect(("127.0.0.1", command.port("AVR")))
        good, received = connect_to(command.port("AVR")), []
        reader = threading.Thread(target=lambda: received.append(read_to_end(good)))
        reader.start()
        await_clients(command, 2)
        command.send(f"*{DO260B};\n".encode() * 40_000)
        wait_for(lambda: command.metric("frames_total") == 40_000)
        assert command.metric("dropped_clients_total") == 1
        command.stop()
        reader.join()
    assert received[0].count(DO260B.encode()) == 40_000


def test_clients_are_bounded():
    with serving("--avr-port", "0") as command:
        clients = [connect_to(command.port("AVR")) for _ in range(feeds.MOST_CLIENTS + 3)]
        wait_for(lambda: command.metric("dropped_clients_total") == 3)
        assert command.metric("clients") == feeds.MOST_CLIENTS
        port = int(command.url.strip("/").rpartition(":")[2])
        clients += [connect_to(port) for _ in range(http.MOST_CONNECTIONS + 20)]
        process = psutil.Process(command.process.pid)
        wait_for(
            lambda: (
                sum(c.laddr.port == port for c in process.net_connections())
                == http.MOST_CONNECTIONS + 1
            )
        )
        for client in clients:
            client.close()


def test_pushing_waits_for_the_aggregator_and_reconnects():
    port = free_port()
    with serving("--push", f"127.0.0.1:{port}") as command:
        command.await_saying("Cannot push")
        with socket.create_server(("127.0.0.1", port)) as aggregator:
            aggregator.accept()[0].close()
            with aggregator.accept()[0] as connection:
                await_clients(command, 1)
                command.send(f"*{DO260B};\n".encode())
                assert connection.recv(99).endswith(bytes.fromhex(DO260B))


def test_connect_reconnects_and_counts_a_shared_frame_once():
    copies = [
        Reception(bytes.fromhex(DO260B), ticks=ticks) for ticks in (5 * 10**11, 17, 9 * 10**12)
    ]
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        Running("connect", f"127.0.0.1:{server.getsockname()[1]}", "-o", "json") as command,
    ):
        with server.accept()[0] as connection:
            connection.sendall(b"".join(map(beast.encode, copies)))
        with server.accept()[0] as connection:
            connection.sendall(f"*{DO260A};\n".encode())
            wait_for(lambda: len(command.lines) >= 2)
            assert command.stop() == 0
    assert [r["hex"] for r in command.records()] == [DO260B, DO260A]
    assert command.said("2 duplicates, 1 reopening")


def test_only_another_receivers_copy_is_a_duplicate():
    data = bytes.fromhex(DO260B)

    def kept(stamps, ways=None):
        duplicates, ways = Duplicates(), ways or [None] * len(stamps)
        frames = [Reception(data, ticks=ticks) for ticks in stamps]
        return [len(duplicates.fresh([f], 0, way)) for f, way in zip(frames, ways, strict=True)]

    assert kept([15_000_000 * i for i in range(1, 4)]) == [1, 1, 1]  # a backlog
    assert kept([None, None, None]) == [1, 1, 1]
    assert kept([10**9, MLAT_STAMP, 10**9 + 40_000, MLAT_STAMP, 10**9 + 80_000]) == [1] * 5
    assert kept([10**12, 10**9, 10**12 + 40_000, 10**9 + 40_000]) == [1, 0, 1, 0]
    assert kept([None, None], ["one", "another"]) == [1, 0]


@pytest.mark.parametrize("first", [0.0, 0.1, 0.25, 0.39, 0.41, 0.7])
@pytest.mark.parametrize(("later", "kept"), [(0.01, 0), (0.38, 0), (0.42, 1), (0.7, 1)])
def test_a_copy_is_a_duplicate_for_the_whole_window_and_no_longer(first, later, kept):
    duplicates, frames = Duplicates(), [Reception(bytes.fromhex(DO260B))]
    for hundredths in range(round(100 * (first + later))):
        duplicates.fresh(frames if hundredths == round(100 * first) else [], hundredths / 100, "a")
    assert len(duplicates.fresh(frames, first + later, "b")) == kept


def test_connect_refuses_what_is_not_a_feed():
    assert "connection refused" in run("connect", f"127.0.0.1:{free_port()}", status=1).stderr
    with socket.create_server(("127.0.0.1", 0)) as server:

        def talk_json():
            with server.accept()[0] as connection:
                connection.sendall(b'{"hex": "4840d6", "alt_baro": 10000}\r\n\r\n' * 500)

        threading.Thread(target=talk_json).start()
        with pytest.raises(receiver.ReceiverError, match="neither Beast nor AVR"):
            list(receiver.connect(*server.getsockname()))


@pytest.mark.parametrize("option", ["--beast-port", "--http-port"])
def test_a_port_in_use_is_an_error_at_the_start(option):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        (line,) = run("demo", option, taken.getsockname()[1], status=1).stderr.splitlines()
    assert "already in use" in line
    assert option in line
