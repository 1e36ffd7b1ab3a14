"""Through Apprise's real plugins: an urgent message always arrives, and rings as urgent."""

import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from receiver.errors import ReceiverError
from receiver.outputs.alerts import outbox, phone
from receiver.outputs.alerts.notifier import Notifier
from receiver.outputs.alerts.outbox import Outcome
from receiver.outputs.alerts.rules import Rule
from receiver.outputs.alerts.service import Destination
from receiver.outputs.ledger import Ledger
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch
from tests.support.frames import HOUR, flight, flown
from tests.support.running import wait_for
from tests.support.services import Discord, Mail, Matrix, Ntfy, Pushover

SERVICES = [Ntfy, Discord, Matrix, Pushover, Mail]


class Shed:
    """A station whose notifier sends emergencies, and the arrival of each NEWS flight."""

    def __init__(self, url):
        needs = Needs(events=True, flights=True, tick_seconds=1.0)
        self.station = Station(Health(), Settings(), needs)
        self.notifier = Notifier(self.station, Ledger(), ["emergency"], [Rule("NEWS*")])
        self.notifier.add_phone(url)

    def hear(self, *planes):
        start = self.station.time
        sent = sorted(each for plane in planes for each in flown(plane, 5))
        frames = [Reception(data, start + at, HOUR + start + at) for at, data in sent]
        self.notifier.write(self.station.take(Batch(frames, start + 7)))


def in_distress(number, callsign="HELP"):
    return flight(address=0x100000 + 8 * number, callsign=callsign, emergency="general")


def watched(number, callsign="NEWS"):
    return flight(address=0x200000 + 8 * number, callsign=callsign)


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(ahead=0.0, time=time.time, perf_counter=time.perf_counter)
    clock.monotonic = lambda: time.monotonic() + clock.ahead
    for module in (outbox, phone):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(outbox, "LOOK_SECONDS", 0.002)
    return clock


def later(clock, seconds, condition):
    """Move the clock on by so much at a time, until the condition holds."""

    def step():
        clock.ahead += seconds
        return condition()

    return wait_for(step)


@pytest.mark.parametrize("kind", SERVICES)
def test_every_emergency_of_a_storm_is_named_in_messages_that_fit(kind, clock, monkeypatch):
    planes = [in_distress(number) for number in range(300)]
    with kind() as service:
        shed = Shed(service.aim(monkeypatch))
        shed.hear(*planes)
        later(clock, 11, lambda: all(f"{p.address:06x}" in service.all_text() for p in planes))
        shed.notifier.close()
    assert service.refusals == 0


@pytest.mark.parametrize(
    ("kind", "urgent", "usual"), [(Ntfy, "max", ""), (Pushover, "1", "0"), (Mail, "1", "")]
)
def test_only_an_urgent_message_rings_as_urgent(kind, urgent, usual, monkeypatch):
    with kind() as service:
        shed = Shed(service.aim(monkeypatch))
        shed.hear(in_distress(1), watched(1))
        shed.notifier.close()
    assert {each.text[:4]: each.priority for each in service.taken} == {
        "HELP": urgent,
        "NEWS": usual,
    }


@pytest.mark.parametrize("kind", SERVICES)
def test_a_message_that_is_refused_for_good_holds_up_no_other(kind, clock, monkeypatch):
    with kind() as service:
        service.refuses, shed = "BAD", Shed(service.aim(monkeypatch))
        shed.hear(in_distress(1, "BAD"), watched(1, "NEWSBAD"))
        later(clock, 0.3, lambda: service.refusals >= 2)
        shed.hear(in_distress(2), watched(2))
        later(clock, 0.3, lambda: len(service.taken) == 2)
        service.refuses = None
        later(clock, 5, lambda: len(service.taken) == 3)
        shed.notifier.close()
    assert sorted(each.text.split(":")[0].lstrip("# ") for each in service.taken) == [
        "BAD",
        "HELP",
        "NEWS",
    ]


def test_a_day_of_news_leaves_quota_for_an_emergency(clock, monkeypatch):
    with Ntfy() as service:
        shed = Shed(service.aim(monkeypatch))
        for number in range(288):
            shed.hear(watched(number))
            clock.ahead += 300
            time.sleep(0.005)
        shed.hear(in_distress(1))
        later(clock, 1, lambda: "HELP" in service.all_text())
        shed.notifier.close()
    assert 50 < len(service.taken) <= service.quota / 2 + 2


def test_matrix_logs_in_once(monkeypatch):
    from apprise.plugins.matrix import NotifyMatrix

    monkeypatch.setattr(NotifyMatrix, "request_rate_per_sec", 0)
    with Matrix() as service:
        destination = Destination(service.aim(monkeypatch))
        outcomes = {destination.send("Title", "Text") for _ in range(8)}
        del destination  # it logs out
    assert (outcomes, len(service.taken), service.logins) == ({Outcome.SENT}, 8, 1)


def test_ntfys_own_code_is_given_as_its_status(monkeypatch):
    with Ntfy() as service:
        service.quota, destination = 0, Destination(service.aim(monkeypatch))
        assert destination.send("Title", "Text") is Outcome.NOT_SENT
    assert destination.cause == "it answers with HTTP status 429"


def test_a_webhook_given_as_http_gets_a_hint():
    with pytest.raises(ReceiverError, match="write json:// in place of http://"):
        Destination("http://127.0.0.1:1/hook")


def test_only_the_plugin_that_is_used_is_loaded(apprise, monkeypatch, webhook):
    for name, value in apprise.items():
        monkeypatch.setenv(name, value)
    script = f"""
import sys
from receiver.outputs.alerts.service import Destination
Destination({webhook.url!r}).send("Title", "Text")
print(*[name for name in sys.modules if name.startswith("apprise.plugins.")])"""
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert webhook.messages == ["Text"]
    assert set(loaded) == {"apprise.plugins.base", "apprise.plugins.custom_json"}
