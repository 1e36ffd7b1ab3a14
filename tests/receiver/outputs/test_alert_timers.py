"""What takes minutes or hours: the waits between tries, lateness, and a station's silence."""

import re
import socket
import time

import pytest

from receiver.outputs.alerts import outbox, phone, silence
from receiver.outputs.alerts.notifier import Notifier
from receiver.outputs.ledger import Ledger
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch
from tests.support.frames import HOUR, flight, flown
from tests.support.running import Running, free_port, run, wait_for

NEEDS = Needs(events=True, flights=True, tick_seconds=1.0)


class Clock:
    def __init__(self):
        self.now, self.perf_counter = 0.0, time.perf_counter

    def monotonic(self):
        return self.now

    def time(self):
        return HOUR + self.now


class Shed:
    """A station and its notifier, on a clock that the test moves."""

    def __init__(self, url, clock, fewest=None):
        self.clock, self.station = clock, Station(Health(source="a dongle"), Settings(), NEEDS)
        self.radio = self.station.health.add_radio()
        self.notifier = Notifier(self.station, Ledger(), ["emergency", "altitude_selected"])
        self.notifier.add_phone(url)
        self.notifier.silence = silence.Silence(self.station, Ledger(), fewest)

    def live(self, seconds, *planes):
        start = self.clock.now
        sent = sorted(each for plane in planes for each in flown(plane, seconds))
        for second in range(seconds):
            due = [Reception(d, start + t, HOUR + start + t) for t, d in sent if int(t) == second]
            self.clock.now = start + second + 1
            self.station.health.receivers.count(self.radio, due, self.clock.now)
            batch = Batch(due, self.clock.now)
            self.notifier.write(self.station.take(batch))


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in (outbox, phone, silence):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(outbox, "LOOK_SECONDS", 0.002)
    return clock


def test_waits_grow_and_then_it_says_how_late_it_is(webhook, clock, monkeypatch, caplog):
    tries, send = [], phone.Destination.send

    def counted(destination, title, *more):
        tries.extend([clock.now] * ("emergency" in title))
        return send(destination, title, *more)

    monkeypatch.setattr(phone.Destination, "send", counted)
    shed, webhook.status = Shed(webhook.url, clock), 503
    shed.live(9, flight(emergency="general"))
    shed.live(9, flight(selected_ft=12_000))
    while clock.now < 2 * 3600:
        clock.now += 20
        time.sleep(0.003)
    webhook.status = 200
    clock.now += 300
    (message,) = wait_for(lambda: webhook.messages)
    shed.notifier.close()
    assert re.search(r"It has since ended. Sent 2.[01] h late.$", message)
    assert 10 < len(tries) < 60
    assert tries[-2] - tries[-3] >= 300
    assert "too old now: TEST1: altitude selected" in caplog.text


def titles(webhook, shed):
    shed.notifier.close()
    return [each.rpartition(". (")[0] for each in webhook.messages]


def test_a_busy_sky_that_empties_at_once_is_told_and_so_is_its_return(webhook, clock):
    shed, planes = Shed(webhook.url, clock), [flight(address=n << 8) for n in range(1, 7)]
    for seconds, sky in ((20, planes), (600, []), (20, [flight()]), (4000, [])):
        shed.live(seconds, *sky)
    assert titles(webhook, shed) == [
        "The station's source, a dongle, has heard nothing for 2 min, "
        "after losing 6 aircraft at once",
        "The station's source, a dongle, hears aircraft again",
    ]


@pytest.mark.parametrize(("usual", "count"), [(25, 1), (3, 0)])
def test_an_empty_sky_is_a_fault_only_at_a_busy_hour(webhook, clock, usual, count):
    shed = Shed(webhook.url, clock, lambda _hours: usual)
    shed.live(20, flight())
    shed.live(4000)
    assert len(titles(webhook, shed)) == count


def test_a_source_that_goes_is_told_once_and_a_hiccup_is_not(webhook, clock):
    shed = Shed(webhook.url, clock)
    for seconds, state in ((10, "reconnecting"), (10, "receiving"), (300, "reconnecting")):
        shed.station.health.state = state
        shed.live(seconds)
    shed.station.health.state = "receiving"
    shed.live(10)
    assert titles(webhook, shed) == [
        "The station has lost its source, a dongle",
        "The station is in touch again with its source, a dongle",
    ]
    assert webhook.levels == ["warning", "success"]


def test_a_service_that_cannot_start_tells_it_once_and_then_that_it_is_back(webhook, tmp_path):
    port = free_port()
    command = "connect", f"127.0.0.1:{port}", "--state-dir", tmp_path, "--notify-on", "silence"
    with socket.create_server(("127.0.0.1", port)):
        for _ in range(2):
            run(*command, "--notify", webhook.url, "--beast-port", port, status=1)
        with Running(*command, "--notify", webhook.url):
            wait_for(lambda: len(webhook.messages) == 2)
    assert ["cannot listen" in each for each in webhook.messages] == [True, False]
    assert "in touch again" in webhook.messages[1]
