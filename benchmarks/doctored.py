"""Alerts on real traffic: as it was flown, and changed so that it has level busts and conflicts."""

import argparse
import bisect
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

import intent1090
from benchmarks.measuring import table
from benchmarks.real_data import bangladesh, readdressed, real, rows_of
from tests.support.frames import as_csv, type_code, with_bits
from tests.support.running import records

ALERTS = "emergency", "tcas_ra", "passed_selected_altitude", "baro_mismatch", "conflict"
SHORT_FT, LEAST_CHANGE_FT, LOWEST_SELECTION_FT = 1000, 2000, 6000
COPIES, COPY_SECONDS, COPY_ADDRESSES = 4, 600, 0x011111
EVERY_SECONDS, AHEAD_SECONDS, NOTICE_SECONDS = 5, 120, 30
APART_NM, APART_FT, LOWEST_FT = 5, 700, 10_000


def events(kind, files):
    return [each for each in records("replay", *files, "--show", "events") if each["event"] == kind]


def table_of(kind, **options):
    made = intent1090.table(*bangladesh(), kind=kind, **options).to_pandas()
    return made.assign(unix=(made.timestamp - pd.Timestamp(0, tz="UTC")).dt.total_seconds())


def rewritten(folder, change):
    for path in bangladesh():
        (folder / path.stem).write_text(as_csv(change(rows_of(path)), 0))
    return sorted(folder.iterdir())


def as_flown(_folder):
    logs = {"Bangladesh": bangladesh()}
    logs |= {
        name: [real(name)] for name in ("germany.avr.gz", "klm1302.csv.gz", "afr34zg.jsonl.gz")
    }
    yield "Logs", *ALERTS, "`check`: pass", "fail", "unknown"
    for name, files in logs.items():
        counts = Counter(each["event"] for each in records("replay", *files, "--show", "events"))
        counts.update(each["verdict"] for each in records("check", *files, status=None))
        yield name, *(counts[key] for key in (*ALERTS, "pass", "fail", "unknown"))


def busts(folder):
    """Each altitude that was heard to be reached is sent 1,000 ft short, so it is flown through."""
    chosen = table_of("selections").sort_values("unix")
    chosen["until"] = chosen.groupby("icao").unix.shift(-1).fillna(np.inf)
    chosen["way"] = np.sign(chosen.to_ft - chosen.altitude_ft)
    is_far = abs(chosen.to_ft - chosen.altitude_ft) >= LEAST_CHANGE_FT
    chosen = chosen[is_far & chosen.reached_s.notna() & (chosen.to_ft >= LOWEST_SELECTION_FT)]
    by_address = {int(icao, 16): list(own.itertuples()) for icao, own in chosen.groupby("icao")}

    def moved(time, data):
        if type_code(data) == 29 and data[4] >> 1 & 3 == 1:  # DO-260B
            feet = 32 * ((int.from_bytes(data[5:7]) >> 4 & 0x7FF) - 1)
            for each in by_address.get(int.from_bytes(data[1:4]), ()):
                if each.unix - 1 <= time < each.until and feet == each.to_ft:
                    short = round(feet, -2) - each.way * SHORT_FT
                    changed.add(each)
                    return time, with_bits(data, 10, 20, round(short / 32) + 1)
        return time, data

    changed = set()
    files = rewritten(folder, lambda rows: [moved(*row) for row in rows])
    raised = events("passed_selected_altitude", files)
    yield "Level busts", "Made", "Found"
    for name, way in (("Climbs", 1), ("Descents", -1)):
        found = [
            any(
                e["icao"] == s.icao and 0 <= e["timestamp"] - s.unix <= s.reached_s + 30
                for e in raised
            )
            for s in changed
            if s.way == way
        ]
        yield name, len(found), sum(found)


def _copied(address, copy):
    return (address + copy * COPY_ADDRESSES) % 0x1000000


def _encounters():
    """For each pair, when both were heard, were too close, or were predicted to be."""
    needed = ["latitude", "longitude", "ground_speed_kt", "track_deg", "vertical_rate_fpm"]
    states = table_of("states", every=EVERY_SECONDS).dropna(subset=needed)
    states = states[states.altitude_ft > LOWEST_FT]
    states = pd.concat(
        states.assign(
            unix=states.unix + copy * COPY_SECONDS,
            icao=[f"{_copied(int(icao, 16), copy):06x}" for icao in states.icao],
        )
        for copy in range(COPIES)
    )
    times, ahead = defaultdict(lambda: defaultdict(list)), np.arange(0, AHEAD_SECONDS + 1, 5)
    for now, sky in states.sort_values("icao").groupby("unix"):
        column = {name: sky[name].to_numpy(float)[:, None] for name in sky.select_dtypes("number")}
        # Places are in NM, with north as the real part.
        place = 60 * (column["latitude"] + 1j * column["longitude"] * np.cos(np.radians(23.5)))
        speed = column["ground_speed_kt"] / 3600 * np.exp(1j * np.radians(column["track_deg"]))
        paths = place + speed * (ahead + column["position_age_s"])
        feet, rate, aim = (column[k] for k in ("altitude_ft", needed[-1], "selected_altitude_ft"))
        plain = feet + rate * (abs(rate) >= 250) * ahead / 60
        floor, ceiling = np.where(aim < feet + 200, aim, -1e6), np.where(aim > feet - 200, aim, 1e6)
        stopping = np.where(rate > 0, np.minimum(plain, ceiling), np.maximum(plain, floor))
        names = list(sky.icao)
        for a, b in np.argwhere(np.triu(abs(place - place.T) < 50, 1)):
            pair, is_near = (names[a], names[b]), abs(paths[a] - paths[b]) < APART_NM
            holds = {
                "heard": True,
                "close": is_near[0] and abs(feet[a, 0] - feet[b, 0]) < APART_FT,
                "plain": any(is_near & (abs(plain[a] - plain[b]) < APART_FT)),
                "stopping": any(is_near & (abs(stopping[a] - stopping[b]) < APART_FT)),
            }
            for name in filter(holds.get, holds):
                times[name][pair].append(now)
    return times


def conflicts(folder):
    """Controllers keep real aircraft apart, but not from copies of each other at later times."""

    def overlaid(rows):
        return sorted(
            (time + n * COPY_SECONDS, readdressed(data, _copied(int.from_bytes(data[1:4]), n)))
            for n in range(COPIES)
            for time, data in rows
        )

    times, ours = _encounters(), defaultdict(list)
    for event in events("conflict", rewritten(folder, overlaid)):
        ours[tuple(sorted((event["icao"], event["to"])))].append(event["timestamp"])

    def is_heard(pair, since, until):
        heard = times["heard"].get(pair, [])
        count = bisect.bisect(heard, until) - bisect.bisect(heard, since)
        return count * EVERY_SECONDS >= 0.8 * (until - since)

    def confirmed(name):
        """As ours are, by a second look."""
        return {p: [t for t in own if t - EVERY_SECONDS in own] for p, own in times[name].items()}

    true = {p: own[0] for p, own in times["close"].items() if is_heard(p, own[0] - 90, own[0])}
    middle = np.median(list(true.values()))
    yield f"Of {len(true)} conflicts", "Found", "False alerts", "Those in the later half"
    for name, told in {
        "intent1090": ours,
        "Dead reckoning": confirmed("plain"),
        "Dead reckoning that stops at the selected altitude": confirmed("stopping"),
    }.items():
        found = [
            start
            for pair, start in true.items()
            if any(NOTICE_SECONDS <= start - time <= 300 for time in told.get(pair, ()))
        ]
        false = [
            own[0]
            for pair, own in told.items()
            if own and pair not in times["close"] and is_heard(pair, own[0], own[0] + AHEAD_SECONDS)
        ]
        later = (sum(time > middle for time in each) for each in (found, false))
        yield name, len(found), len(false), "{} and {}".format(*later)


if __name__ == "__main__":
    runs = {run.__name__: run for run in (as_flown, busts, conflicts)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", choices=runs)
    with tempfile.TemporaryDirectory() as name:
        header, *rows = runs[parser.parse_args().run](Path(name))
    print(table(header, rows))
