"""Alerts, through the real Apprise to a webhook and the real paho to Mosquitto."""

import gzip
import json
import re
import signal
import time

import pytest

from decode.frame import squitter
from tests.support.frames import CONFORMING, HOUR, as_csv, flight, flown, pack, reply, type_code
from tests.support.listeners import Webhook, webhook_url
from tests.support.running import Running, connect_to, free_port, records, run, saved, wait_for

STATION = "connect", "--avr-in-port", 0, "--http-port", 0, "-o", "none"
DATABASE = "4B0301;HB-ZZZ;EC35;00;EUROCOPTER EC-135;2010;Rega\nAE0001;01-0186;C17;10;;;\n"


def mayday(address=0x4840D6, seconds=12):
    return flown(flight(address=address, squawk="7700", emergency="general"), seconds)


def story(*parts, address=0x4840D6):
    """Each part is its seconds and what the aircraft sends in them, or None for a silence."""
    frames, start = [], 0
    for seconds, changes in parts:
        if changes is not None:
            plane = flight(address=address, **changes)
            frames += [(start + at, data) for at, data in flown(plane, seconds, QUICK)]
        start += seconds
    return frames


QUICK = [(make, min(least, 0.7), min(most, 0.9)) for make, least, most in CONFORMING]
NORMAL, MAYDAY = {"squawk": "1000"}, {"squawk": "7700", "emergency": "general"}


def told(folder, frames):
    events = records("replay", saved(folder, as_csv(frames)), "--show", "events")
    return [(each["event"], each["from"] or each["to"]) for each in events]


def published(broker):
    return list(map(json.loads, broker.under("intent1090/events")))


def test_an_emergency_is_sent_once_and_remembered_across_a_restart(webhook, broker, tmp_path):
    options = "--notify", webhook.url, "--mqtt", f"mqtt://127.0.0.1:{broker.port}"
    # Its callsign and its place come first. A message would wait for them, and the event not.
    frames = sorted(mayday(), key=lambda each: type_code(each[1]) == 28)
    for ending in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT):
        with Running(*STATION, *options, "--state-dir", tmp_path / "state") as station:
            station.await_saying("Publishing")
            station.feed(frames)
            wait_for(lambda: webhook.messages)
            time.sleep(1)  # for the store to learn that it was sent
            events = station.json("data/events.json")["events"]
            (row,) = station.json("data/flights.json?aircraft=TEST*")["flights"]
            shown = station.get("page/state") + station.get("metrics")
            assert "EMERG" in shown
            station.stop(ending)
        assert "hunter2" not in shown + "".join(station.log)
        assert [(each["event"], each["to"]) for each in events] == [("emergency", "general")]
        assert (row["icao"], row["alerts"]) == ("4840d6", 1)
    (message,), (event,) = webhook.messages, published(broker)
    assert "4840d6" in message
    assert "reports an emergency: general, at " in message
    assert [{key: event[key] for key in events[0]}] == events
    assert None not in (event["callsign"], event["latitude"])
    assert broker.under("intent1090/status") == ["online", "offline"] * 3  # the first is its will
    assert [each["icao"] for each in json.loads(broker.under("intent1090/alerts")[-1])] == [
        "4840d6"
    ]
    lists = broker.under("intent1090/alerts")
    assert "[]" not in lists[lists.index(next(each for each in lists if each != "[]")) :]


def test_a_message_says_enough_to_act_on(webhook, broker, apprise, tmp_path):
    log = saved(tmp_path, as_csv(story((9, NORMAL), (9, MAYDAY), address=0x4B0301)))
    options = "--db-file", saved(tmp_path, DATABASE, "db"), "--public-url", "https://shed.example"
    options += "--notify", webhook.url, "--mqtt", f"mqtt://127.0.0.1:{broker.port}"
    run("replay", log, *options, "--state-dir", tmp_path / "state", env=apprise)
    (message,), (event,) = webhook.messages, wait_for(lambda: published(broker))
    assert re.fullmatch(
        r"TEST1 \(HB-ZZZ, EC35, 4b0301\) reports an emergency: general, at 22:00:1\dZ\. "
        r"Squawk 7700, at 10,000 ft, selected 10,000 ft, 1\.8 NM west of AMS \(EHAM\)\.\r?\n"
        rf"https://shed.example/#4b0301\?at={HOUR // 100}1\d",
        message,
    )
    assert webhook.levels == ["failure"]
    assert message.splitlines() == [event["text"], event["link"]]
    facts = "registration", "type", "squawk", "altitude_ft", "selected_altitude_ft", "late_s"
    assert [event[key] for key in facts] == ["HB-ZZZ", "EC35", "7700", 10_000, 9984, 0]
    assert event["timestamp"] - HOUR - 9 < 3


def test_an_advisory_says_its_sense_and_the_place_is_from_the_antenna(webhook, tmp_path):
    climb = squitter(0x4840D6, pack((28, 5), (2, 3), (0b1100001, 7)))
    frames = sorted([*story((12, NORMAL)), (10.01, climb), (10.8, climb)])
    run("replay", saved(tmp_path, as_csv(frames)), "--notify", webhook.url, "--lat=52", "--lon=4.7")
    (message,) = webhook.messages
    assert re.search("TCAS advisory: climb.*18 NM north of the antenna", message)
    assert webhook.levels == ["failure"]


def test_an_aircraft_first_heard_in_an_emergency_is_still_placed(webhook):
    with Running(*STATION, "--notify", webhook.url) as station:
        with connect_to(station.input_port("AVR")) as sender:
            for frames in ([each for each in mayday() if each[1][4] >> 3 == 28], mayday()):
                sender.sendall("".join(f"*{data.hex()};\n" for _, data in frames).encode())
                wait_for(lambda: station.metric("frames_total"))
        assert "of AMS" in wait_for(lambda: webhook.messages)[0]


@pytest.mark.parametrize("gap", [70, 90, 200, 400])
def test_an_emergency_stands_through_a_gap(tmp_path, gap):
    frames = story((9, NORMAL), (20, MAYDAY), (gap, None), (20, MAYDAY), (9, NORMAL))
    assert told(tmp_path, frames) == [("emergency", "general"), ("alert_ended", "emergency")]


def test_a_knob_that_passes_through_7700_is_no_emergency(tmp_path):
    assert told(tmp_path, story((9, NORMAL), (0.95, MAYDAY), (20, NORMAL))) == []
    assert len(told(tmp_path, story((9, NORMAL), (4, MAYDAY), (20, NORMAL)))) == 2


def test_one_reply_against_every_squitter_is_no_advisory(tmp_path):
    plane, frames = flight(), story((30, NORMAL))
    advisory = reply(plane, mb=pack((0x30, 8), (0b1100001, 7), (0, 13), (1, 2), (0xABCDEF, 24)))
    assert told(tmp_path, sorted([*frames, (15.01, advisory)])) == []
    twice = sorted([*frames, (15.01, advisory), (19.01, advisory)])
    assert told(tmp_path, twice)[0] == ("tcas_ra", None)


def test_a_second_emergency_after_a_restart_is_sent_and_stored(webhook, tmp_path):
    frames = story((9, NORMAL), (20, MAYDAY), (900, NORMAL), (20, MAYDAY))
    for number, part in enumerate((frames[: len(frames) // 2], frames[len(frames) // 2 :])):
        log = saved(tmp_path, as_csv(part), f"{number}.csv")
        run("replay", log, "--notify", webhook.url, "--state-dir", tmp_path / "state", "-o", "none")
    assert ["reports an emergency" in each for each in webhook.messages] == [True, True]
    with Running(*STATION, "--state-dir", tmp_path / "state") as station:
        kinds = [each["event"] for each in station.json("data/events.json")["events"]]
    assert kinds == ["emergency", "alert_ended", "emergency"]


def test_an_emergency_does_not_wait_behind_arrivals(webhook, apprise):
    with Running(*STATION, "--notify", webhook.url, "--watch", "TEST*", env=apprise) as station:
        for number in range(1, 21):
            station.feed(flown(flight(address=number << 8), 6))
        wait_for(lambda: webhook.messages)
        station.feed(flown(flight(address=0x900000), 6))  # it must wait for the next summary
        station.feed(mayday())
        wait_for(lambda: any("emergency" in each for each in webhook.messages), 30)
        before = len(webhook.messages)
        station.stop()
    assert len(webhook.messages) == before + 1
    assert "come into range" in webhook.messages[-1]


def test_a_webhook_that_is_down_gets_it_when_it_is_back_even_after_a_kill(apprise, tmp_path):
    port = free_port()
    options = "--notify", webhook_url(port), "--state-dir", tmp_path
    with Running(*STATION, *options, env=apprise) as station:
        station.feed(mayday())
        station.await_saying("Cannot notify")
        with Webhook(port) as webhook:
            wait_for(lambda: webhook.messages)
        station.await_saying("reaching")
        station.feed(mayday(7))
        station.await_saying("Cannot notify", 2)
        time.sleep(1)
        station.stop(signal.SIGKILL)
    assert b"hunter2" not in b"".join(each.read_bytes() for each in tmp_path.iterdir())
    with Webhook(port) as later:
        run(*STATION, *options, "--seconds", 1, env=apprise)
        run(*STATION, *options, "--seconds", 1, env=apprise)
    assert ["000007" in each for each in webhook.messages + later.messages] == [False, True]


def test_what_waited_for_a_mistyped_url_goes_to_the_corrected_one(webhook, tmp_path):
    options = "--state-dir", tmp_path / "state", "--notify"
    done = run("replay", saved(tmp_path, as_csv(mayday())), *options, webhook_url(free_port()))
    assert "the connection is refused" in done.stderr
    for _ in range(2):
        run(*STATION, "--seconds=1", *options, webhook.url)
    assert ["emergency" in each for each in webhook.messages] == [True]


def test_an_alert_from_before_a_watched_callsign_comes_with_its_arrival(webhook, tmp_path):
    frames = [(at, data) for at, data in mayday(seconds=20) if at > 9 or data[4] >> 3 > 4]
    options = "--notify", webhook.url, "--notify-on", "tcas_ra", "--watch", "TEST1"
    run("replay", saved(tmp_path, as_csv(frames)), *options)
    assert webhook.levels == ["failure", "info"]


def test_an_emergency_is_sent_again_after_an_error_status_and_after_no_answer(webhook, apprise):
    webhook.status = 503
    with Running(*STATION, "--notify", webhook.url + "?rto=1", env=apprise) as station:
        station.feed(mayday())
        station.await_saying("Cannot notify.*HTTP status 503")
        webhook.may_answer.clear()
        webhook.status = 200
        station.await_saying("No answer from json.*is sent again: .*emergency")
        webhook.may_answer.set()
        station.stop()
    assert ["emergency" in each for each in webhook.messages] == [True, True]


def test_emergencies_reach_a_broker_that_was_away_during_a_restart(broker, tmp_path):
    options = "--mqtt", f"mqtt://127.0.0.1:{broker.port}", "--state-dir", tmp_path / "state"
    broker.close()
    with Running(*STATION, *options) as station:
        station.feed([frame for number in range(1, 6) for frame in mayday(number << 8)])
        station.stop()
    assert station.said("Not sent to MQTT.*emergency.*next run")
    with Running(*STATION, *options) as station:
        station.await_saying("Cannot publish")
        broker.start()
        wait_for(lambda: len(published(broker)) >= 5)
        station.stop()
    assert [each["icao"] for each in published(broker)] == [f"000{n}00" for n in range(1, 6)]
    assert min(each["late_s"] for each in published(broker)) >= 1


def test_five_emergencies_at_the_end_of_a_run_are_all_sent_or_named(webhook, apprise, tmp_path):
    log = saved(tmp_path, as_csv(sorted(f for n in range(1, 6) for f in mayday(n << 8))))
    run("replay", log, "--notify", webhook.url, env=apprise)
    assert len(webhook.messages) == 5
    said = run("replay", log, "--notify", webhook_url(free_port()), env=apprise).stderr
    assert re.search("Not sent to json://...: (.*: emergency.*){5}", said)


def test_a_storm_is_one_summary_that_names_every_emergency(webhook, tmp_path):
    storm = sorted(frame for number in range(1, 41) for frame in mayday(number << 8, 4))
    run("replay", saved(tmp_path, as_csv(storm)), "--notify", webhook.url, "-o", "none")
    (message,) = webhook.messages
    assert message.startswith("40 events in a short time:")
    last_line = message.splitlines()[-1]  # none is left to count as "more"
    assert re.fullmatch(r"Also in an emergency: (\w{6}, ){27}\w{6}\.", last_line)
    assert len(set(re.findall(r"\b00\w\w00\b", message))) == 40


@pytest.mark.parametrize(
    ("rule", "matched"),
    [
        *[(rule, "4b0301") for rule in ("HB-ZZZ", "hbzzz", "HB-*", "0020", "squawk=002*")],
        ("type=EC*,within=5,below=3000", "4b0301"),
        ("military", "ae0001"),
        ("below=9,000", "4b0301"),
        ("within=40,below=20000", "4b0301 ae0001"),
        ("type=EC*,below=1000", ""),
        ("military,within=5", ""),
    ],
)
def test_the_rules(webhook, tmp_path, rule, matched):
    helicopter = flight(address=0x4B0301, squawk="0020", altitude_ft=1500, selected_ft=1500)
    frames = sorted(flown(helicopter, 15) + flown(flight(address=0xAE0001, latitude=52.8), 15))
    options = "--db-file", saved(tmp_path, gzip.compress(DATABASE.encode()), "db.gz")
    options += "--lat=52.3", "--lon=4.7", "--notify", webhook.url
    log = saved(tmp_path, as_csv(frames))
    run("replay", log, *options, env={"INTENT1090_WATCH": rule})
    assert sorted(re.findall(r"(\w{6})\) ", "".join(webhook.messages))) == matched.split()
    assert set(webhook.levels) <= {"info"}


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ("type=EC*", "only from a --db-file"),
        ("military", "only from a --db-file"),
        ("within=5", "--lat and --lon"),
        ("within=0", "above 0"),
        ("squawk=7800", "from 0 to 7"),
        ("KLM*,BAW*", "a rule of its own"),
        ("colour=red", "expected an address"),
    ],
)
def test_a_rule_that_can_never_match_is_refused(rule, reason):
    done = run(*STATION, "--seconds=1", "--watch", rule, status=None)
    assert done.returncode
    assert reason in done.stderr


def test_as_readsb_no_setting_of_ours_stops_the_feeds(webhook, tmp_path):
    port, wrong = free_port(), saved(tmp_path, "")
    ours = {
        "WATCH": "type=EC* colour=red TEST*",
        "KEEP_DAYS": "x",
        "MQTT": "nothing://",
        "LAT": "1",
    }
    ours |= {"NOTIFY": f"nothing://hunter2 @{tmp_path}/none {webhook.url}", "NOTIFY_ON": "x"}
    ours |= {"LOG_DIR": f"{wrong}/x", "STATE_DIR": f"{wrong}/x", "HTTP_PORT": str(port)}
    env, inlet = {f"INTENT1090_{name}": value for name, value in ours.items()}, free_port()
    flags = "--net", "--net-bind-address=127.0.0.1", "--net-bo-port", port, "--net-ri-port", inlet
    with Running("readsb", *flags, "--quiet", env=env) as station:
        with connect_to(port) as client, connect_to(inlet) as sender:
            station.await_saying("LOG_DIR")
            time.sleep(0.3)
            sender.sendall("".join(f"*{d.hex()};\n" for _, d in flown(flight(), 6)).encode())
            assert client.recv(1) == b"\x1a"
            wait_for(lambda: webhook.messages)
        assert station.stop() == 0
    assert len(station.said("warning")) == 11
    assert "hunter2" not in "".join(station.log)


def test_urls_are_kept_whole_and_never_printed(webhook, broker, tmp_path):
    from receiver.cli.parsing import parse

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INTENT1090_NOTIFY", "slack://a/b/c?to=@a,@b,json://h @/etc/urls,@more")
        assert parse(["live"]).notify == (
            *("slack://a/b/c?to=@a,@b", "json://h", "@/etc/urls", "@more"),
        )
    log = saved(tmp_path, as_csv(mayday()))
    for command in (("replay", log), STATION, ("live",)):
        done = run(*command, "--notify", webhook.url, "tgram://hunter2/1", status=2)
        assert "hunter2" not in done.stderr
    two = saved(tmp_path, f"mqtt://127.0.0.1:{broker.port}\nmqtt://a:hunter2@127.0.0.1\n", "urls")
    said = run("replay", log, "--mqtt", f"@{two}").stderr
    assert "Only the first of its 2" in said
    assert "hunter2" not in said


def test_the_will_of_a_connection_that_was_cut_does_not_leave_it_offline(broker):
    def start(*options):
        station = Running(*STATION, "--mqtt", f"mqtt://127.0.0.1:{broker.port}", *options)
        station.await_saying("Publishing")
        return station

    def statuses():
        return broker.under("intent1090/status")

    with start() as before:
        wait_for(statuses)
        before.process.send_signal(signal.SIGSTOP)  # its connection stays, as after a power cut
        with start():
            wait_for(lambda: statuses().count("online") >= 2)
            before.stop(signal.SIGKILL)
            broker.publish("intent1090/status", "offline")  # a will under any other id
            wait_for(lambda: statuses().count("online") >= 3)
            time.sleep(0.5)
            assert statuses()[-1] == "online"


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


def test_a_replay_sends_only_when_its_own_command_line_asks(webhook, tmp_path):
    log = saved(tmp_path, as_csv(mayday()))
    run("replay", log, env={"INTENT1090_NOTIFY": webhook.url})
    run("replay", log, "--notify", webhook.url, "--notify-on", "tcas_ra")
    assert webhook.messages == []
    urls = saved(tmp_path, f"\ufeff# phone\r\n{webhook.url}\r\n", "urls")
    run("replay", log, "--notify", f"@{urls}", "--notify-on", "tcas_ra", "--watch", "4840*")
    assert ["come into range" in each for each in webhook.messages] == [False, True]


def test_the_doctor_sends_a_test_message_and_shows_no_secret(webhook, broker, dongle):
    options = "--seconds=1", "--notify", webhook.url, "--mqtt", f"mqtt://127.0.0.1:{broker.port}"
    assert "was published" in run("doctor", *options, env=dongle.env, status=None).stdout
    assert len(webhook.messages) == len(wait_for(lambda: broker.under("intent1090/test"))) == 1
    options = "--notify", webhook_url(free_port()), f"--mqtt=mqtt://127.0.0.1:{broker.reading_port}"
    done = run("doctor", "--seconds=1", *options, env=dongle.env, status=1)
    assert "FAIL  notify" in done.stdout
    assert re.search("FAIL  MQTT.*denies publishing", done.stdout)
    assert "hunter2" not in done.stdout + done.stderr


@pytest.mark.parametrize("option", ["--notify", "--mqtt"])
def test_a_bad_url_is_refused_without_being_shown(option):
    assert "hunter2" not in run(*STATION, option, "nothing://a:hunter2@/", status=1).stderr
