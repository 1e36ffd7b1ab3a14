"""Alerts, through the real Apprise to a webhook and the real paho to Mosquitto."""

import contextlib
import json
import signal

import pytest

from tests.support.frames import as_csv, flight, flown
from tests.support.listeners import Mosquitto, Webhook
from tests.support.running import Running, free_port, run, saved, wait_for

STATION = "connect", "--avr-in-port", 0, "--http-port", 0, "-o", "none"


@pytest.fixture
def webhook():
    with Webhook() as server:
        yield server


@pytest.fixture
def broker(tmp_path, program):
    with contextlib.closing(Mosquitto(tmp_path, program)) as server:
        yield server


def mayday(address=0x4840D6):
    return flown(flight(address=address, squawk="7700", emergency="general"), 12)


def test_an_emergency_is_sent_once_and_remembered_across_a_restart(webhook, broker, tmp_path):
    options = "--notify", webhook.url, "--mqtt", f"mqtt://127.0.0.1:{broker.port}"
    for ending in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT):
        with Running(*STATION, *options, "--state-dir", tmp_path / "state") as station:
            station.await_saying("Publishing")
            station.feed(mayday())
            wait_for(lambda: webhook.messages)
            events = station.json("data/events.json")["events"]
            (row,) = station.json("data/flights.json?aircraft=TEST*")["flights"]
            shown = station.get("page/state") + station.get("metrics")
            station.stop(ending)
        assert "hunter2" not in shown + "".join(station.log)
        assert [(each["event"], each["to"]) for each in events] == [("emergency", "general")]
        assert (row["icao"], row["alerts"]) == ("4840d6", 1)
    (message,) = webhook.messages
    assert "4840d6" in message
    assert "reports an emergency: general, at " in message
    assert list(map(json.loads, broker.under("intent1090/events"))) == events
    assert broker.under("intent1090/status") == ["online", "offline"] * 3  # the first is its will


def test_tls_a_password_from_the_environment_and_home_assistant(broker, tmp_path):
    url = f"mqtts://owner@127.0.0.1:{broker.tls_port}/shed"
    secret, log = {"INTENT1090_MQTT_PASSWORD": "hunter2"}, saved(tmp_path, as_csv(mayday()))
    assert "Cannot publish" in run("replay", log, "--mqtt", url, env=secret).stderr
    url += f"?cafile={broker.certificate}"
    assert "not authorized" in run("replay", log, "--mqtt", url).stderr
    assert broker.heard == []
    run("replay", log, "--mqtt", url, env=secret)
    wait_for(lambda: "offline" in broker.under("shed/status"))
    assert len(broker.under("shed/events")) == 1
    sensor = json.loads(*broker.under("homeassistant/sensor/shed/aircraft/config"))
    assert json.loads(broker.under(sensor["state_topic"])[-1])["aircraft"] == 1


def test_a_broker_that_goes_away_gives_one_warning_and_is_found_again(broker):
    with Running(*STATION, "--mqtt", f"mqtt://127.0.0.1:{broker.port}") as station:
        station.await_saying("Publishing")
        broker.close()
        station.await_saying("Cannot publish")
        station.feed(flown(flight(address=7), 30))
        broker.start()
        station.await_saying("Publishing", 2)
        station.feed(mayday())
        wait_for(lambda: broker.under("intent1090/events"))
        assert len(station.said("warning")) == 1


def test_a_webhook_that_hangs_delays_nothing(webhook):
    webhook.may_answer.clear()
    with Running(*STATION, "--notify", webhook.url) as station:
        station.feed(mayday())
        wait_for(lambda: webhook.messages)
        station.feed(mayday(7))
        assert len(station.json("data/events.json")["events"]) == 2
        webhook.may_answer.set()
        wait_for(lambda: len(webhook.messages) == 2)


def test_a_storm_is_one_summary(webhook, tmp_path):
    storm = sorted(frame for number in range(1, 41) for frame in mayday(number << 8))
    run("replay", saved(tmp_path, as_csv(storm)), "--notify", webhook.url)
    (message,) = webhook.messages
    assert message.startswith("40 events in a short time:")
    assert message.endswith("And 28 more.")


def test_a_replay_sends_only_when_its_own_command_line_asks(webhook, tmp_path):
    log = saved(tmp_path, as_csv(mayday()))
    run("replay", log, env={"INTENT1090_NOTIFY": webhook.url})
    run("replay", log, "--notify", webhook.url, "--notify-on", "tcas_ra")
    assert webhook.messages == []
    urls = saved(tmp_path, f"\ufeff# phone\r\n{webhook.url}\r\n", "urls")
    run("replay", log, "--notify", f"@{urls}", "--notify-on", "tcas_ra", "--watch", "4840*")
    assert ["come into range" in each for each in webhook.messages] == [True, False]


def test_the_doctor_sends_a_test_message_and_shows_no_secret(webhook, broker, dongle):
    options = "--seconds=1", "--notify", webhook.url, "--mqtt", f"mqtt://127.0.0.1:{broker.port}"
    run("doctor", *options, env=dongle.env, status=None)
    assert len(webhook.messages) == len(wait_for(lambda: broker.under("intent1090/test"))) == 1
    dead = f"json://owner:hunter2@127.0.0.1:{free_port()}"
    done = run("doctor", "--seconds=1", "--notify", dead, env=dongle.env, status=1)
    assert "FAIL  notify" in done.stdout
    assert "hunter2" not in done.stdout + done.stderr


@pytest.mark.parametrize("option", ["--notify", "--mqtt"])
def test_a_bad_url_is_refused_without_being_shown(option):
    assert "hunter2" not in run(*STATION, option, "nothing://a:hunter2@/", status=1).stderr
