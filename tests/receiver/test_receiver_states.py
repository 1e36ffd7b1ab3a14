"""Each receiver has a name and one state, which the log, metrics, page and messages all give."""

import contextlib
import json
import re
import socket

import pytest

from decode.frame import seal
from receiver.formats import beast
from receiver.outputs.alerts.silence import Silence
from receiver.outputs.ledger import Ledger
from receiver.reception import FROM_UAT, Reception
from receiver.sources.clock.duplicates import Duplicates
from receiver.sources.net import inputs
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch
from receiver.system.address import Address
from receiver.views.health import receivers_view, state_view
from tests.support.frames import avr_log, flight, flown, introduction
from tests.support.running import Running, free_port, run, wait_for

PLANES = [introduction(flight(address=0x400000 + n)) for n in range(6)]
BUSY = [Reception(data) for plane in PLANES for data in plane]
LONE = [Reception(data) for data in PLANES[0]]
UAT = [Reception(data, marks=FROM_UAT) for data in PLANES[0]]


class Roof:
    """A station whose feeds are all connected, on a clock that the test moves."""

    def __init__(self, **ports):
        self.health, self.told = Health(), []
        self._silence = Silence(Station(self.health, Settings(), Needs()), Ledger(), None)
        self.feeds = {
            name: self.health.receivers.dialled(Address(name, port), name)
            for name, port in ports.items()
        }
        for feed in self.feeds.values():
            feed.open(0.0)

    def live(self, seconds, **frames):
        for _ in range(seconds):
            now = self.health.time + 1
            for name, heard in frames.items():
                self.health.receivers.count(self.feeds[name], heard, now)
            self.health.advance(now)
            self.told += [each["text"].rpartition(". (")[0] for each in self._silence.news()]
        return [feed.state for feed in self.feeds.values()]


def test_one_of_two_feeds_that_sends_only_heartbeats_is_deaf(caplog):
    roof = Roof(roof=30005, shed=30005)
    assert roof.live(10, roof=BUSY, shed=LONE) == ["hearing", "hearing"]
    assert roof.live(200, roof=BUSY) == ["hearing", "deaf"]
    said = "shed has heard nothing for 1 min, while the others have heard aircraft"
    assert (caplog.messages, roof.told) == ([f"{said}."], [f"The receiver {said}"])
    assert "Deaf: it has heard nothing for 3 min" in receivers_view(roof.health)[1][0]
    assert roof.live(2, roof=BUSY, shed=LONE) == ["hearing", "hearing"]
    assert roof.told[1:] == ["The receiver shed hears aircraft again"]


def test_uat_does_not_hide_that_1090_has_gone_deaf():
    roof = Roof(roof=30005, merged=30005, uat=30978)
    roof.live(10, roof=BUSY, merged=BUSY + UAT, uat=UAT)
    assert roof.live(130, merged=UAT, uat=UAT) == ["deaf", "deaf", "hearing"]
    assert state_view(roof.health) == "deaf"
    assert [each.split()[2] for each in roof.told] == ["roof", "merged"]


def test_a_feed_that_never_gives_a_frame_is_named():
    roof = Roof(roof=30005)
    assert (roof.live(500), roof.live(200)) == (["quiet"], ["deaf"])
    assert roof.told == [
        "The receiver roof has heard nothing for 10 min, and has never given a frame"
    ]


def test_a_quiet_night_and_absent_uat_or_mlat_are_no_fault(caplog):
    roof = Roof(roof=30005, uat=30978, mlat=31005)
    roof.live(100, roof=BUSY)
    roof.live(100, roof=LONE)
    assert roof.live(4000) == ["quiet"] * 3
    assert (roof.told, caplog.messages) == ([], [])


def test_a_port_that_closes_each_connection_stays_down_and_is_told_once(caplog):
    roof = Roof(roof=30005)
    for _ in range(40):
        roof.feeds["roof"].close(roof.health.time, "it closed the connection")
        assert roof.live(1) == ["down"]
        roof.feeds["roof"].open(roof.health.time)
        assert roof.live(1) == ["down"]
    assert roof.told == ["The station has lost the receiver roof: it closed the connection"]
    assert len(caplog.messages) == 1
    assert roof.live(10) == ["quiet"]
    assert roof.told[1:] == ["The station is in touch again with the receiver roof"]


def test_a_station_waits_for_its_one_feed_and_names_its_state_everywhere(broker):
    port = free_port()
    options = "--http-port", 0, "-o", "none", "--mqtt", f"mqtt://127.0.0.1:{broker.port}"

    def states():
        return re.findall(r'state{receiver="(\w+)",state="(\w+)"} 1', command.get("metrics"))

    def published():
        return [json.loads(text) for topic, text in broker.heard if topic.endswith("/receivers")]

    with Running("connect", f"roof=127.0.0.1:{port}", *options) as command:
        command.await_saying("Nothing is read from roof: connection refused")
        assert (states(), command.metric("receiving")) == ([("roof", "down")], 0)
        assert wait_for(published)[0] == {"roof": "down"}
        with socket.create_server(("127.0.0.1", port)) as server, server.accept()[0] as link:
            link.sendall(avr_log(PLANES[0]).encode())
            wait_for(lambda: states() == [("roof", "hearing")])
            assert (command.metric("receiving"), command.metric("reopenings_total")) == (1, 0)


@pytest.mark.parametrize("form", [inputs.UAT, inputs.SBS])
def test_a_silent_feed_of_lines_is_probed_and_dialled_again(form, monkeypatch, caplog):
    health = Health()
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        contextlib.closing(inputs.Inputs(health, inputs.ALONE, Duplicates())) as reader,
    ):
        server.settimeout(60)
        reader.dial([Address(*server.getsockname())], form, None, quietly=False)
        wait_for(lambda: reader.network_frames(Batch([], 1.0)) and health.clients["in"])
        (client,) = reader._clients
        assert client.connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 20
        with server.accept()[0]:
            monkeypatch.setattr(inputs, "SILENCE_SECONDS", 0)
            reader.network_frames(Batch([], 2.0))
            health.advance(2.0)
            server.accept()[0].close()
    assert not caplog.messages


def test_88_dialled_feeds_are_all_listed_and_leave_room_on_the_input_ports():
    health, port = Health(), free_port()
    with contextlib.ExitStack() as stack:
        reader = inputs.Inputs(health, inputs.ALONE, Duplicates())
        for _ in range(88):
            server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            reader.dial([Address(*server.getsockname())], "Beast", None, quietly=False)
        stack.callback(reader.close)
        reader.listen(Address("127.0.0.1", port), "AVR", "--avr-in-port")
        wait_for(lambda: reader.network_frames(Batch([], 1.0)) and health.clients["in"] == 88)
        caller = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
        caller.sendall(avr_log(PLANES[0]).encode())
        wait_for(lambda: reader.network_frames(Batch([], 1.0)).frames)
    assert len(health.receivers.listed()) == 89


def test_doctor_tries_the_feeds_of_a_container():
    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(3)]
        ports = [each.getsockname()[1] for each in servers] + [free_port()]
        names = zip(("good", "web", "mute", "away"), ports, strict=True)
        feeds = ",".join(f"{name}=127.0.0.1:{port}" for name, port in names)
        env = {"INTENT1090_CONNECT": feeds}
        doctor = stack.enter_context(Running("doctor", "--seconds", 2, env=env))
        sent = avr_log(PLANES[0] + PLANES[1]).encode(), b"HTTP/1.1 400 Bad Request\r\n", b""
        for server, data in zip(servers, sent, strict=True):
            server.settimeout(60)
            stack.enter_context(server.accept()[0]).sendall(data)
        assert doctor.finish() == 1
    found = [line for line in doctor.lines if not line.startswith(" ")]
    assert [line.split()[0] for line in found] == ["ok", "FAIL", "warn", "FAIL"]
    assert "sends AVR: 14 frames from 2 aircraft" in found[0]


def test_the_rebroadcast_of_an_aircraft_that_is_heard_on_uat_is_left_out():
    def positions(address, marks=0, late=0.0):
        """As ADS-R, each with the time at which it is heard."""
        sent = [each for each in flown(flight(address=address), 20) if 9 <= each[1][4] >> 3 <= 18]
        sent = [(time, seal(b"\x96" + data[1:11])) for time, data in sent if len(data) == 14]
        return [(time + late, Reception(data, marks=marks)) for time, data in sent]

    on_uat, only_rebroadcast = positions(1, FROM_UAT)[::3], positions(2)
    copies = [each for n, each in enumerate(positions(1, late=1.2)) if n % 3]
    heard = sorted(on_uat + copies + only_rebroadcast, key=lambda each: each[0])
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        Running("connect", Address(*server.getsockname()), "-o", "avr") as command,
        server.accept()[0] as link,
    ):
        last = Reception(PLANES[0][0])
        link.sendall(b"".join(map(beast.encode, [*(frame for _, frame in heard), last])))
        wait_for(lambda: any(last.data.hex() in line.lower() for line in command.lines))
    assert len(copies) > 20
    assert len(command.lines) == len(on_uat) + len(only_rebroadcast) + 1


def test_two_receivers_may_not_have_one_name():
    said = run("connect", "a=127.0.0.1:1", "a=127.0.0.1:2", status=2).stderr
    assert "two receivers are named a" in said
