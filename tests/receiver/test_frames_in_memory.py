"""`table` and `tables` on what a program holds, and the functions' wrong arguments."""

import datetime
import random
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import intent1090
from intent1090 import ReceiverError, connect, live, replay, table, tables
from receiver.archive.schemas import SCHEMAS
from receiver.simulator.traffic import Traffic
from tests.support.frames import HOUR, as_csv, flight, flown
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
    "a dict of dicts": lambda pairs: frame_of(pairs).to_dict(),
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


def as_spans(counted):
    spans = pd.to_timedelta([round(1e6 * time) for time, _ in counted], unit="us")
    return frame_of(counted).assign(timestamp=spans)


COUNTS = {
    "Timedeltas": as_spans,
    "under any name": lambda counted: as_spans(counted).rename(columns={"timestamp": "elapsed"}),
    "an index": lambda counted: as_spans(counted).set_index("timestamp").rename_axis(None),
    "pairs": lambda counted: [(datetime.timedelta(seconds=time), data) for time, data in counted],
    "Decimals": lambda counted: [(Decimal(f"{time:.6f}"), data) for time, data in counted],
}


@pytest.mark.parametrize("form", COUNTS)
def test_a_count_of_seconds_may_be_of_any_type(form, pairs):
    counted = [(round(time - HOUR, 6), frame) for time, frame in pairs[:1500]]
    assert table(COUNTS[form](random.Random(1).sample(counted, len(counted)))) == table(counted)


@pytest.mark.parametrize("start", [0, HOUR])
def test_a_row_with_no_time_takes_its_neighbours_only_in_order(start, pairs, caplog):
    rows = [(round(time - HOUR + start, 6), frame) for time, frame in pairs[:1500]]
    holed = [(None if at % 10 == 9 else time, frame) for at, (time, frame) in enumerate(rows)]
    in_order = table(holed, kind="messages")
    assert in_order["hex"] == table(rows, kind="messages")["hex"]
    assert "no time" not in caplog.text
    shuffled = table(random.Random(1).sample(holed, len(holed)), kind="messages")
    assert shuffled == table([row for row in holed if row[0] is not None], kind="messages")
    assert "150 rows have no time" in caplog.text


@pytest.mark.parametrize("heading", ["station", "Station"])
@pytest.mark.parametrize("names", [("1", "2"), (1, 2), (1.0, 2.0)])
def test_stations_are_named_as_in_a_csv(heading, names, pairs):
    both = pd.concat(frame_of(pairs[:300]).assign(**{heading: name}) for name in names)
    heard = table(both, kind="messages").to_pandas().station.value_counts().to_dict()
    assert heard == dict.fromkeys("12", len(table(pairs[:300], kind="messages")))


def test_dates_with_no_zone_run_on_when_summer_time_ends(pairs):
    clocks_go_back = pd.Timestamp("2023-10-29T01:00Z")
    rows = dated(pairs)
    moved = rows.timestamp - rows.timestamp.iloc[-200] + clocks_go_back
    local = moved.dt.tz_convert("Europe/Berlin").dt.tz_localize(None)
    found = table(rows.assign(timestamp=local), kind="messages")["time"].to_pylist()
    assert found == pytest.approx(table(rows, kind="messages")["time"].to_pylist(), abs=1e-5)


def test_a_time_of_day_is_read(pairs):
    rows = dated(pairs[:300])
    of_day = table(rows.assign(timestamp=rows.timestamp.dt.time), kind="messages").to_pandas().time
    expected = table(rows, kind="messages").to_pandas().time
    assert list(of_day - of_day[0]) == pytest.approx(list(expected - expected[0]), abs=1e-5)


def test_tables_may_come_in_a_list(pairs):
    halves = [frame_of(pairs[:300]), frame_of(pairs[300:600])]
    assert table(halves, kind="messages") == table(*halves, kind="messages")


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
        (lambda: tables("log", kinds=[]), ValueError, "at least one table"),
        (lambda: table([(1.5, "20001838ca3804")], format="csv"), ValueError, "is for files"),
        (lambda: table([{"time": 1.5, "frame": "20001838ca3804"}]), TypeError, "a DataFrame"),
        (lambda: table(pd.DataFrame(columns=["a", "a"])), ValueError, "two columns are named"),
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


@pytest.mark.parametrize(("source", "selected_mcp"), [("mcp", 10_016), ("fms", None)])
def test_the_traffic_table_has_the_mcp_selection_apart(source, selected_mcp):
    frames = flown(flight(altitude_source=source, selected_ft=10_016), 10)
    last = intent1090.table(frames, kind="traffic").to_pylist()[-1]
    assert (last["selected_altitude"], last["selected_mcp"]) == (10_016, selected_mcp)
