"""Alerts: a simulated week of kills and outages, and an emergency amid a crowd of arrivals."""

import argparse
import contextlib
import json
import random
import re
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from datetime import datetime
from pathlib import Path

from benchmarks.endurance import everything, keep_busy, megabytes
from benchmarks.store import STATION, rows, size_mb
from receiver.simulator import transponder
from receiver.simulator.traffic import Traffic
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.listeners import Mosquitto, Webhook
from tests.support.running import Running, connect_to, free_port, wait_for

HOURS, RUN_HOURS, PIECES = 7 * 24, 6, 15
STATUS_OF_MISHAP = {"hang-up": None, "stall": None, "quota": 429, "refusal": 400}
STALL_SECONDS = 5  # longer than Apprise waits for an answer


def pieces_of_a_week():
    """Three aircraft at a third of the usual rates, and an emergency across each hour."""
    thinned = [(make, 3 * least, 3 * most) for make, least, most in transponder.SQUITTERS]
    traffic, sent, length = Traffic(1, 3, schedule=thinned), [], 3600 // PIECES
    for start in range(0, 3600 * (HOURS + 1), length):
        if start % 3600 == 3600 - length and start < 3600 * HOURS:
            address = 0x100000 + 8 * (start // 3600)
            # A message that was refused comes again as its title, which has only the callsign.
            plane = flight(address=address, callsign=f"{address:06X}", emergency="general")
            sent += [(start + 120 + at, data) for at, data in flown(plane, 240)]
        ends = range(start + 10, start + length + 1, 10)
        sent = sorted(sent + [(e.time, e.data) for end in ends for e in traffic.until(end)])
        yield [each for each in sent if each[0] < start + length]
        sent = [each for each in sent if each[0] >= start + length]


class UnreliableWebhook(Webhook):
    """Mistreats a third of the messages, each in one of four ways, and counts how."""

    def __init__(self, port, chance, mishaps):
        super().__init__(port)
        self._chance, self._mishaps = chance, mishaps
        self.is_mended = False

    def status_for(self, _message):
        if self.is_mended or self._chance.random() > 1 / 3:
            return 200
        mishap = self._chance.choice(list(STATUS_OF_MISHAP))
        self._mishaps[mishap] += 1
        if mishap == "stall":
            time.sleep(STALL_SECONDS)
        return STATUS_OF_MISHAP[mishap]


class Outages:
    """Each destination is away for a third of the time, for hours on end."""

    def __init__(self, folder, stack):
        self.chance, self.port, self.messages = random.Random(1), free_port(), []
        self.broker = stack.enter_context(contextlib.closing(Mosquitto(folder, shutil.which)))
        self.webhook, self.is_broker_up, self.count = None, True, 0
        self.mishaps, self.mishap_chance = Counter(), random.Random(2)
        self.changed = []  # the hours at whose start one went or came
        self.toggle_webhook()
        self.url = self.webhook.url

    def toggle_webhook(self):
        if self.webhook:
            self.webhook.__exit__()
            self.webhook = None
        else:
            self.webhook = UnreliableWebhook(self.port, self.mishap_chance, self.mishaps)
            self.webhook.messages = self.messages

    def next_hour(self, station, hour):
        self.hour, is_last = hour, hour >= HOURS
        if (not self.webhook and is_last) or self._changes(self.webhook, is_last):
            self.toggle_webhook()
        if is_last:
            self.webhook.is_mended = True
        if (not self.is_broker_up and is_last) or self._changes(self.is_broker_up, is_last):
            self.is_broker_up = not self.is_broker_up
            known = len(station.said("Publishing"))
            self.broker.start() if self.is_broker_up else self.broker.close()
            if self.is_broker_up:  # paho's own waits are not on the week's clock
                station.await_saying("Publishing", known + 1)

    def _changes(self, is_up, is_last):
        changes = not is_last and self.chance.random() < (0.1 if is_up else 0.2)
        self.changed += [self.hour] * changes
        self.count += bool(changes and is_up)
        return changes


def replayed(station):
    total = station.json("data/stats.json")["total"]
    return total["messages"] - sum(total["remote"]["accepted"])


def week(folder):
    """It is killed or stopped every six hours, in the middle of an emergency."""
    pieces, memory, killed_at = list(pieces_of_a_week()), [], []
    with contextlib.ExitStack() as stack:
        places = Outages(folder, stack)
        options = "--notify", places.url, "--mqtt", f"mqtt://127.0.0.1:{places.broker.port}"
        options += "--state-dir", folder / "state", "-o", "none", *everything(folder)
        for number, first in enumerate(range(0, len(pieces), RUN_HOURS * PIECES)):
            now, lines = HOUR + first * 3600 // PIECES, 0
            command = [sys.executable, "-m", "benchmarks.on_log_time", str(now)]
            with Running("replay", "-", *options, command=command) as station:
                keep_busy(station)
                for index in range(first, min(first + RUN_HOURS * PIECES, len(pieces))):
                    if index % PIECES == 0:
                        places.next_hour(station, index // PIECES)
                    station.send(as_csv(pieces[index]).encode())
                    lines += len(pieces[index])
                    if index % PIECES == PIECES - 1:
                        wait_for(lambda: replayed(station) >= lines)  # noqa: B023
                memory.append(megabytes(station))
                is_kill = number % 2 == 0 and index < len(pieces) - 1
                killed_at += [f"{0x100000 + 8 * (index // PIECES):06x}"] * is_kill
                station.stop(signal.SIGKILL if is_kill else signal.SIGTERM)
            print(*(f"{each.string}\n" for each in station.said("No answer|Never sent")), end="")
        time.sleep(1)
        events = list(map(json.loads, places.broker.under("intent1090/events")))
    stored = rows(folder / "state", "SELECT count(*) FROM events WHERE event = 'emergency'")
    print(f"{number + 1} runs, {len(killed_at)} of them killed; {places.count} outages")
    print(f"the webhook's mishaps: {dict(places.mishaps)}")
    print(f"{min(memory)} to {max(memory)} MB of memory; {size_mb(folder / 'state')} MB stored")
    print(f"{stored[0][0]} of {HOURS} emergencies stored")
    told = [
        icao
        for line in "\n".join(places.messages).splitlines()
        if "an emergency" in line or ": emergency (" in line
        for icao in set(re.findall(r"(?<!#)\b10[0-9a-f]{4}\b", line.lower()))
    ]
    published = [each["icao"] for each in events if each["event"] == "emergency"]
    for name, counts in (("webhook", Counter(told)), ("broker", Counter(published))):
        twice = [icao for icao, count in counts.items() if count > 1]
        at_kills = len(set(twice) & set(killed_at))
        for hour in [(int(icao, 16) - 0x100000) // 8 + 1 for icao in set(twice) - set(killed_at)]:
            print(f"twice at hour {hour}; an outage began or ended: {hour in places.changed}")
        print(
            f"{name}: {len(counts)} of {HOURS}; {len(twice)} twice, {at_kills} of those at a kill"
        )
    print(f"the latest was {max(each['late_s'] for each in events) / 3600:.1f} h late")


def crowd(_folder, seconds=90):
    """100 watched arrivals a minute, and an emergency every 21 s."""
    sent = []
    for number in range(seconds * 100 // 60):
        plane = flight(address=0x200000 + (number << 8))
        sent += [(0.6 * number + at, data) for at, data in flown(plane, 10, seed=number)]
    for number, start in enumerate(range(15, seconds - 10, 21)):
        plane = flight(address=0x100000 + 8 * number, callsign="HELP", emergency="general")
        sent += [(start + at, data) for at, data in flown(plane, 10, seed=number)]
    with Webhook() as webhook, Running(*STATION, "--notify", webhook.url, "--watch=TEST*") as ours:
        with connect_to(ours.input_port("AVR")) as sender:
            began = time.monotonic()
            for at, data in sorted(sent):
                time.sleep(max(began + at - time.monotonic(), 0))
                sender.sendall(f"*{data.hex()};\n".encode())
        for event in ours.json("data/events.json?kind=emergency")["events"]:
            told = zip(webhook.times, webhook.messages, strict=True)
            delay = min(at for at, text in told if event["icao"] in text) - event["timestamp"]
            print(f"{datetime.fromtimestamp(event['timestamp']):%T}: {delay:.2f} s to the webhook")
        print(f"{len(webhook.messages)} messages in all")


if __name__ == "__main__":
    choices = {each.__name__: each for each in (week, crowd)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", choices=choices)
    with tempfile.TemporaryDirectory() as name:
        choices[parser.parse_args().run](Path(name))
