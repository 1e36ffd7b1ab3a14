"""Watch rules: what 1,000 of them cost, and how well `passing=2` foretells real passes."""

import itertools
import math
import string

from benchmarks.measuring import in_turns, replay, scratch, table
from benchmarks.real_data import bangladesh, real, rows_of
from decode.earth import distance_nm, moved
from receiver.outputs.alerts.rules import MOST_RULES, Rule
from receiver.outputs.alerts.watchlist import Watchlist
from receiver.reception import Reception
from receiver.station.health import Health
from receiver.station.settings import Settings
from receiver.station.station import Station
from receiver.station.update import Needs
from receiver.stream import Batch
from tests.support.listeners import Webhook

PASSING_NM, AHEAD_SECONDS, PATIENCE_SECONDS = 2, 60, 180
CITIES = {"dhaka": (23.84, 90.40), "chittagong": (22.25, 91.81), "khulna": (22.82, 89.55)}


def cost():
    """Callsigns, addresses and wildcards, some with a distance or an altitude."""
    prefixes = ("".join(each) for each in itertools.product("QXZ", *[string.ascii_uppercase] * 2))
    forms = itertools.cycle(["{}*", "{}123", "D-{}A", "{}*,within=20", "{}*,passing=2,below=5000"])
    rules = [form.format(name) for form, name in zip(forms, prefixes, strict=False)][:MOST_RULES]
    scratch("rules.txt").write_text("\n".join(rules))
    with Webhook() as webhook:
        plain = replay(real("germany.avr.gz"), "-o", "none", "--notify", webhook.url)
        plain += ["--lat=48.8", "--lon=9.2"]
        none, many = in_turns([plain, [*plain, f"--watch=@{scratch('rules.txt')}"]], 3)
    print(f"No rule: {none}. {len(rules):,} rules: {many}. Ratio: {many.cpu / none.cpu:.2f}")


def passes(log):
    """An owner lives in the city, and at each of eight places 10 NM from it."""
    city = CITIES[log.name.partition(".")[0]]
    homes = [city, *(moved(city, bearing, 10) for bearing in range(0, 360, 45))]
    lists = {
        home: Watchlist([Rule(f"passing={PASSING_NM}")], Settings(antenna=home)) for home in homes
    }
    station = Station(Health(), Settings(), Needs(flights=True, tick_seconds=1.0))
    rows, told, passed = rows_of(log), {}, {}
    for start in range(0, len(rows), 4096):
        frames = [Reception(data, when, when) for when, data in rows[start : start + 4096]]
        for tick in station.take(Batch(frames)).ticks:
            for aircraft, home in itertools.product(tick.snapshots, homes):
                key, motion = (aircraft.flight_id, home), aircraft.horizontal
                if motion is None or aircraft.silent_s() >= 1:
                    continue
                if (away_nm := distance_nm(home, motion.point)) <= PASSING_NM:
                    passed.setdefault(key, tick.time)
                if away_nm < 25 and key not in told and lists[home].matches(aircraft):
                    told[key] = tick.time
    early = sum(when - told.get(key, math.inf) >= AHEAD_SECONDS for key, when in passed.items())
    wrong = sum(passed.get(key, math.inf) - when > PATIENCE_SECONDS for key, when in told.items())
    return len(passed), early, len(told), wrong


if __name__ == "__main__":
    cost()
    counts = {log.name: passes(log) for log in bangladesh()}
    counts["all"] = tuple(map(sum, zip(*counts.values(), strict=True)))
    header = "Log", "Passes", f"Told {AHEAD_SECONDS} s ahead", "Messages", "With no pass heard"
    print(table(header, [(name, *each) for name, each in counts.items()]))
