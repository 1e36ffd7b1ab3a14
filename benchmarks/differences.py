"""Every way in which an earlier release's results on the real data differ from ours."""

import argparse
import json
import shutil
from collections import Counter

import pandas as pd

from benchmarks.measuring import scratch, table
from benchmarks.real_data import real
from tests.support.running import COMMAND, run

INPUTS = [
    *("melbourne.cu8", "eifel.sigmf-meta", "curved_2400k.cu8", "telnet-log.txt"),
    *("klm1302.csv.gz", "afr34zg.jsonl.gz", "comm-b-2017.csv", "germany.avr.gz"),
    *("opensky-replies.tsv.gz", "opensky-replies.parquet", "bangladesh"),
]
KEYS = {
    "messages": ["time", "hex"],
    "states": ["time", "icao"],
    "events": ["time", "icao", "event"],
    "flights": ["icao"],
    "verdicts": ["icao"],
}
GRADES = "verdict", "gnss"  # each kind of change is counted apart


def results(program, path):
    """Each table, under keys that are unique. Times are rounded, as frames move by nanoseconds."""
    shutil.rmtree(folder := scratch("made"), ignore_errors=True)
    run("export", path, "--to", folder, "--messages", command=program, status=None)
    made = {kind: pd.read_parquet(folder / kind) for kind in KEYS if (folder / kind).exists()}
    lines = run("check", path, "-o", "json", command=program, status=None).stdout.splitlines()
    if lines:
        verdicts = pd.DataFrame(map(json.loads, lines))
        made["verdicts"] = verdicts[["icao", "start_time", "verdict"]]
    for kind, rows in made.items():
        rows = rows.sort_values("time" if "time" in rows else "start_time", kind="stable")
        rows = rows.round({"time": 3})
        again = rows.groupby(KEYS[kind], dropna=False).cumcount().rename("again")
        made[kind] = rows.set_index([*KEYS[kind], again])
    return made


def differences(kind, ours, earlier):
    """Counts by what differs, each with an example. New columns are left out."""
    for name, one, other in (("only now", ours, earlier), ("only then", earlier, ours)):
        extra = one[~one.index.isin(other.index)].reset_index()
        for event, rows in extra.groupby(extra.event if kind == "events" else lambda _: "rows"):
            yield f"{event} {name}", len(rows), " ".join(map(str, rows[KEYS[kind]].iloc[0]))
    ours, earlier = ours.align(earlier, "inner", axis=0)
    for column in earlier:
        now, then = ours[column], earlier[column]
        differs = ~((now == then).fillna(False) | (now.isna() & then.isna()))
        changes = [f"{old} is {new}" for old, new in zip(then[differs], now[differs], strict=True)]
        if column in GRADES:
            yield from ((column, count, change) for change, count in Counter(changes).items())
        elif changes:
            yield column, len(changes), changes[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the path of the other release's intent1090")
    parser.add_argument("--only", choices=INPUTS, action="append")
    options, rows = parser.parse_args(), []
    for name in options.only or INPUTS:
        ours, earlier = (results(each, real(name)) for each in (COMMAND, [options.baseline]))
        rows += [(name, kind, "missing", None, None) for kind in earlier.keys() - ours.keys()]
        for kind in filter(ours.__contains__, earlier):
            for what, count, example in differences(kind, ours[kind], earlier[kind]):
                rows.append((name, kind, what, f"{count:,} of {len(earlier[kind]):,}", example))
    print(table(["Input", "Table", "What differs", "Rows", "The first"], rows))


if __name__ == "__main__":
    main()
