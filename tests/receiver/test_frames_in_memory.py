"""`table` and `tables` on what a program holds, and the functions' wrong arguments."""

import datetime
import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import intent1090
from intent1090 import ReceiverError, connect, live, replay, table, tables
from receiver.archive.schemas import SCHEMAS
from receiver.simulator.traffic import Traffic
from tests.support.frames import HOUR, as_csv
from tests.support.running import saved


@pytest.fixture(scope="module")
def pairs():
    traffic = Traffic(1, 4, staged=True)
    sent = [each for second in range(100) for each in traffic.until(second + 1)]
    return [(round(HOUR + each.time, 6), each.data.hex()) for each in sent]


@pytest.fixture(scope="module")
def log(pairs, tmp_path_factory):
    rows = [(time, bytes.fromhex(frame)) for time, frame in pairs]
    return saved(tmp_path_factory.mktemp("log"), as_csv(rows, 0), "table1.csv")


def frame_of(pairs):
    return pd.DataFrame(pairs, columns=["timestamp", "frame"])


def dated(pairs):
    times = pd.to_datetime([round(1e6 * time) for time, _ in pairs], unit="us", utc=True)
    return frame_of(pairs).assign(timestamp=times)


FORMS = {
    "pairs": list,
    "an iterator": iter,
    "pairs with bytes": lambda pairs: [(time, bytes.fromhex(frame)) for time, frame in pairs],
    "pairs with Timestamps": lambda pairs: dated(pairs).itertuples(index=False),
    "an array": lambda pairs: np.array(pairs, object),
    "a DataFrame": frame_of,
    "with no names": pd.DataFrame,
    "with other columns": lambda pairs: frame_of(pairs).assign(note="roof", odd=object()),
    "with dates": dated,
    "with dates as its index": lambda pairs: dated(pairs).set_index("timestamp").rename_axis(None),
    "a Series": lambda pairs: frame_of(pairs).set_index("timestamp").frame,
    "with NaN": lambda pairs: frame_of([*pairs, (HOUR + 5, float("nan")), (HOUR + 6, None)]),
    "an Arrow table": lambda pairs: pa.Table.from_pandas(dated(pairs)),
    "a dict": lambda pairs: frame_of(pairs).to_dict("list"),
}


@pytest.fixture(scope="module")
def expected(log):
    return tables(log, kinds=["states", "events", "flights"])


@pytest.mark.parametrize("form", FORMS)
def test_frames_in_memory_in_any_order_give_what_their_log_gives(form, pairs, expected):
    shuffled = random.Random(1).sample(pairs, len(pairs))
    assert len(expected["events"]) > 5
    assert tables(FORMS[form](shuffled), kinds=list(expected)) == expected


def test_seconds_from_any_start_are_sorted_too(pairs):
    counted = [(round(time - HOUR, 6), frame) for time, frame in pairs[:1500]]
    states = table(counted)
    assert len(states) > 50
    assert table(random.Random(1).sample(counted, len(counted))) == states


def test_one_pass_gives_each_kind_as_it_is_alone(log):
    assert tables(log, kinds=SCHEMAS) == {kind: table(log, kind=kind) for kind in SCHEMAS}


def test_paths_and_frames_are_merged(pairs, log, expected):
    assert table([log], pairs[:500], kind="flights") == expected["flights"]


def test_arguments_may_be_as_pandas_gives_them(log, expected):
    icao = expected["flights"].to_pandas().icao[:2]
    start = pd.Timestamp(HOUR + 50, unit="s").as_unit("ns")
    some = table([log], aircraft=icao, start=start, every=datetime.timedelta(seconds=5))
    assert some == table(log, aircraft=list(icao), start=HOUR + 50, every=5)
    assert set(some["icao"].to_pylist()) == set(icao)
    assert next(replay(log.parent.glob("*.csv"))) == next(replay(log))


def test_replies_with_no_addresses_get_a_hint(caplog):
    replies = [(HOUR + second + 0.5, "20001838ca3804") for second in range(5)]
    assert not len(table(replies, kind="messages"))
    assert "trust_replies=True" in caplog.text
    assert len(table(replies, kind="messages", trust_replies=True)) == 5


def test_a_table_with_no_frames_is_refused_by_its_own_name():
    with pytest.raises(ReceiverError, match=r"^table1: it holds decoded values"):
        table(pd.DataFrame({"timestamp": [HOUR], "altitude": [35_000]}))


@pytest.mark.parametrize(
    ("call", "error", "wanted"),
    [
        (lambda: table("log", every="5s"), TypeError, "`every` is a number of seconds"),
        (lambda: table("log", every=float("nan")), ValueError, "`every` is a number of seconds"),
        (lambda: table("log", aircraft=[0x4840D6]), TypeError, "callsigns as text"),
        (lambda: table("log", kind=["states"]), TypeError, "use `tables`"),
        (lambda: tables("log", kinds=["state"]), ValueError, "one of states"),
        (lambda: table("log", thresholds={}), TypeError, "is a Thresholds"),
        (lambda: table("log", start="noon"), ValueError, "Unix seconds"),
        (lambda: table(5), TypeError, "a DataFrame"),
        (lambda: table([1, 2, 3]), TypeError, "pairs of time and frame"),
        (lambda: table([("20001838ca3804", 1.5)]), TypeError, "a time and then a frame"),
        (lambda: replay(pd.DataFrame()), TypeError, "use `table`"),
        (lambda: replay("log", antenna=(95, 0)), ValueError, "latitude, longitude"),
        (lambda: replay("log", antenna="52,4"), TypeError, "latitude, longitude"),
        (lambda: replay("log", rate="2.4M"), TypeError, "samples a second"),
        (lambda: replay("log", layout="260"), ValueError, "must be 'standard'"),
        (lambda: live(seconds="5"), TypeError, "number of seconds"),
        (lambda: live(ppm=0.5), ValueError, "whole number"),
        (lambda: connect("127.0.0.1:30005"), ValueError, "the port apart"),
        (lambda: connect("127.0.0.1", 70_000), ValueError, "from 1 to 65535"),
    ],
)
def test_a_wrong_argument_is_told_what_is_wanted(call, error, wanted):
    with pytest.raises(error, match=wanted):
        call()


@pytest.mark.parametrize("name", ["replay", "live", "connect", "table"])
def test_help_names_every_argument(name):
    function = getattr(intent1090, name)
    code = function.__code__
    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    assert [each for each in arguments if each not in function.__doc__] == []
