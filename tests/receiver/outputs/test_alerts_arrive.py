"""An emergency outlasts a server that stalls or hangs up, and a clock that is wrong."""

import contextlib
import socket
import threading

import pytest

from receiver.outputs.alerts.outbox import Outcome
from receiver.outputs.alerts.service import Destination
from tests.support import meddled
from tests.support.frames import as_csv, flight, flown
from tests.support.listeners import Webhook, webhook_url
from tests.support.running import Running, free_port, run, saved, wait_for
from tests.support.store import STATION

MAYDAY = flown(flight(squawk="7700", emergency="general"), 12)


@contextlib.contextmanager
def unhelpful_server(hangs_up):
    """It takes connections and never writes. Yields its port and those connections."""
    taken = []

    def serve():
        with contextlib.suppress(OSError):
            while True:
                taken.append(server.accept()[0])
                if hangs_up:  # with no reset, as a proxy whose backend is down does
                    taken[-1].shutdown(socket.SHUT_WR)

    with socket.create_server(("127.0.0.1", 0)) as server:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield server.getsockname()[1], taken
        server.shutdown(socket.SHUT_RDWR)
        thread.join()
    for connection in taken:
        connection.close()


@pytest.mark.parametrize("hangs_up", [False, True])
@pytest.mark.parametrize(
    "url",
    [
        "ntfys://127.0.0.1:{}/topic?mode=private&cto=0.2&rto=0.2",
        "mailto://127.0.0.1:{}?from=a@example.org&to=b@example.org&cto=0.2&rto=0.2",
    ],
    ids=["tls", "mail"],
)
def test_a_failure_while_connecting_is_surely_not_sent(url, hangs_up):
    with unhelpful_server(hangs_up) as (port, taken):
        assert Destination(url.format(port)).send("Title", "Text") is Outcome.NOT_SENT
        wait_for(lambda: taken)


def test_a_stalled_handshake_is_tried_again(apprise):
    with unhelpful_server(hangs_up=False) as (port, taken):
        url = f"ntfys://127.0.0.1:{port}/topic?mode=private&cto=0.3&rto=0.3"
        with Running(*STATION, "--notify", url, env=apprise) as station:
            station.feed(MAYDAY)
            station.await_saying("Cannot notify.*while connecting")
            wait_for(lambda: len(taken) > 1)


@pytest.mark.parametrize("restarts", [False, True])
def test_an_emergency_arrives_after_a_server_that_hangs_up(restarts, tmp_path):
    with contextlib.ExitStack() as stack:
        with unhelpful_server(hangs_up=True) as (port, _):
            options = "--notify", webhook_url(port), "--state-dir", tmp_path
            station = stack.enter_context(Running(*STATION, *options))
            station.feed(MAYDAY)
            station.await_saying("No answer.*is sent again: .*emergency")
            if restarts:
                station.stop()
                assert station.said("Not sent.*emergency.*next run")
        webhook = stack.enter_context(Webhook(port))
        if restarts:
            stack.enter_context(Running(*STATION, *options))
        assert "emergency" in wait_for(lambda: webhook.messages)[0]


def test_an_unanswered_emergency_holds_up_no_other_and_news_is_not_repeated(webhook, tmp_path):
    frames = MAYDAY + flown(flight(address=7, emergency="general"), 12)
    webhook.may_answer.clear()
    options = "--notify", webhook.url + "?rto=0.2", "--watch", "000007"
    said = run("replay", saved(tmp_path, as_csv(sorted(frames))), *options).stderr
    emergencies = {each for each in webhook.messages if "emergency" in each}
    assert (len(emergencies), webhook.levels.count("info")) == (2, 1)
    assert "may not have arrived" in said


@pytest.mark.parametrize("is_same_url", [True, False])
def test_a_start_with_the_clock_two_days_ahead_sends_what_waits(is_same_url, tmp_path):
    port, options = free_port(), ("--state-dir", tmp_path, "--notify")
    run("replay", saved(tmp_path, as_csv(MAYDAY)), *options, webhook_url(port))
    ahead = {"command": meddled.COMMAND, "env": {"CLOCK_AHEAD": str(2 * 86_400)}}
    with Webhook(port if is_same_url else 0) as webhook:
        run(*STATION, "--seconds=0.5", *options, webhook.url, **ahead)
    assert ["emergency" in each for each in webhook.messages] == [True]
