"""Law 7: no run, and no kill at any moment, leaves fewer rows than there were.

LAW_SEED starts on other seeds.
"""

import contextlib
import functools
import logging.handlers
import shutil
import tempfile
from pathlib import Path

from hypothesis import example, given, seed, settings
from hypothesis import strategies as st

from receiver.cli.main import run
from tests.decode.test_events import scripted
from tests.laws.trial import FIRST_SEED
from tests.support.archive import export_here, exported
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.kills import states_at_kills
from tests.support.running import saved
from tests.support.store import rows

START = HOUR + 7200 - 45  # so that the first day crosses midnight
DAY, SECONDS = 86_400, 90
MARKS = [day * DAY + second for day in (0, 1) for second in range(0, SECONDS + 1, 15)]
KEYS = {
    "states": ("icao", "timestamp"),
    "messages": ("hex", "timestamp"),
    "weather": ("icao", "timestamp"),
}

spans = st.lists(st.sampled_from(MARKS), min_size=2, max_size=2, unique=True).map(sorted)
aircraft = st.sampled_from([(), (), ("4840D6",), ("000007",)])


@functools.cache
def sky():
    """Two days, each with a new selection and an emergency, and a second aircraft."""
    frames = []
    for day in (0, 1):
        first = scripted(20, {"selected_ft": 12_000}, 50, {"squawk": "7700"})
        second = flight(address=7, latitude=53 + day)
        frames += [(day * DAY + t, data) for t, data in flown(first, SECONDS, seed=day)]
        frames += [(day * DAY + 20 + t, data) for t, data in flown(second, 50, seed=day)]
    return sorted(frames)


def piece(folder, span):
    frames = [each for each in sky() if span[0] <= each[0] < span[1]]
    return saved(folder, as_csv(frames, START), f"roof-{span[0]}-{span[1]}.csv"), frames


pieces = spans.filter(lambda span: span != [SECONDS, DAY])  # which has no frames


def columns(table, *names):
    """A set of rows. A table with no parts has no columns either."""
    if not len(table):
        return set()
    return set(zip(*(table[name].to_pylist() for name in names), strict=True))


def lost_rows(before, after):
    """A flight or an event may change as more is known, so those go by what they are of."""
    lost = []
    for kind, old in before.items():
        names = KEYS.get(kind, ("icao", "event") if kind == "events" else ("icao",))
        lost += [(kind, key) for key in columns(old, *names) - columns(after[kind], *names)]
        if len(after[kind]) < len(old):
            lost.append((kind, len(old), len(after[kind])))
    return lost


@contextlib.contextmanager
def warnings_heard():
    handler, logger = logging.handlers.BufferingHandler(1000), logging.getLogger("receiver")
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)


def is_asked(frame, windows, chosen):
    time, data = frame
    is_then = any(each is None or each[0] <= time < each[1] for each in windows)
    return is_then and any(not each or data[1:4].hex().upper() in each for each in chosen)


@seed(FIRST_SEED)
@settings(max_examples=10)
@example(
    [([0, 15], [0, 15], (), None), ([30, 45], [30, 45], (), None), ([0, 30], [0, 15], (), None)]
)
@given(
    st.lists(
        st.tuples(pieces, st.none() | spans, aircraft, st.none() | st.integers(0, 70)),
        min_size=2,
        max_size=4,
    )
)
def test_an_export_only_adds(runs):
    """A run is a piece of the sky, a window, some aircraft, and the step at which it is killed."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        out, unfinished = folder / "out", []
        heard, windows, chosen = set(), [], []
        for number, (span, window, only, kill) in enumerate(runs):
            log, frames = piece(folder, span)
            asked = {"only": only}
            if window:
                asked |= {"start": START + window[0], "end": START + window[1]}
            before = exported(out)
            killing = states_at_kills(out, folder / f"run-{number}", [kill])
            with killing as killed, warnings_heard() as warnings:
                export_here(log, to=out, **asked)
            after = exported(out)
            lost = lost_rows(before, after)
            if lost and not all(is_asked(each, [*windows, window], [()]) for each in frames):
                # These frames may show that something happened at a time that nobody asked for.
                assert [each for each in lost if each[0] not in ("events", "selections")] == []
                shutil.copytree(out, widened := folder / f"widened-{number}", symlinks=True)
                export_here(log, to=widened, only=only)
                lost = lost_rows(before, exported(widened))
            assert lost == []

            # All that was asked for is there, unless its run was killed and is named.
            found = {
                (round(when.timestamp() - START, 3), text.lower())
                for when, text in columns(after["messages"], "timestamp", "hex")
            }
            said = " ".join(each.getMessage() for each in warnings)
            own = [each for each in frames if is_asked(each, [window], [only])]
            due = own + [each for each in heard if is_asked(each, windows, chosen)]
            assert _keys(due) <= found
            assert [name for name, of in unfinished if not of <= found and name not in said] == []

            if killed:
                out = killed[0]
                tables = exported(out)
                assert tables.keys() >= before.keys()
                assert all(table in (before.get(k), after[k]) for k, table in tables.items())
                unfinished.append((log.name, _keys(own)))
            else:
                heard.update(frames)
                windows.append(window)
                chosen.append(only)


def _keys(frames):
    return {(round(round(START + time, 6) - START, 3), data.hex()) for time, data in frames}


def stored(folder):
    """How much a store has. One that was killed before it had tables has nothing."""
    if not (folder / "station.sqlite").exists() or not rows(folder, "SELECT 1 FROM sqlite_master"):
        return {}
    assert rows(folder, "PRAGMA integrity_check") == [("ok",)]
    queries = {
        "flights": "SELECT icao, count(*) FROM flights GROUP BY 1",
        "frames": "SELECT icao, sum(frames) FROM flights GROUP BY 1",
        "events": "SELECT icao || event, count(*) FROM events, flights ON id = flight GROUP BY 1",
        "hours": "SELECT hour, sum(frames) FROM hours GROUP BY 1",
    }
    return {(name, key): n for name, query in queries.items() for key, n in rows(folder, query)}


def shrunken(before, after):
    return {key: (n, after.get(key, 0)) for key, n in before.items() if after.get(key, 0) < n}


@seed(FIRST_SEED)
@settings(max_examples=12)
@given(st.lists(st.tuples(pieces, st.none() | st.integers(0, 90)), min_size=2, max_size=4))
def test_a_replay_into_a_store_only_adds(runs):
    """A run is a piece of the sky, and the step at which it is killed and then run again."""

    def replay(log, store):
        assert run(["replay", str(log), "-o", "none", "--state-dir", str(store)]) == 0

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        store, heard = folder / "store", set()
        for number, (span, kill) in enumerate(runs):
            log, frames = piece(folder, span)
            before = stored(store)
            with states_at_kills(store, folder / f"run-{number}", [kill]) as killed:
                replay(log, store)
            if killed:
                store = killed[0]
                assert shrunken(before, stored(store)) == {}
                replay(log, store)
            assert shrunken(before, stored(store)) == {}
            heard.update(frames)
            assert rows(store, "SELECT sum(frames) FROM hours") == [(len(heard),)]
