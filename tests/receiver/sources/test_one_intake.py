"""Logs as they come: with stations, rotated, repeated or damaged, and read by columns."""

import gzip
import lzma
import random
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest

from decode.frames.header import sender_of
from receiver import ReceiverError, replay, table, tables
from receiver.sources.logs.text import TextParser
from receiver.sources.merge.rows import senders_of
from tests.support.frames import HOUR, as_csv, avr_log, flight, flown
from tests.support.running import run, saved


@pytest.fixture(scope="module")
def minute():
    return flown(flight(), 60)


def stations_of(*paths):
    return set(table(*paths, kind="messages")["station"].to_pylist())


def local(when):
    return f"{datetime.fromtimestamp(when, UTC):%Y-%m-%d %H:%M:%S.%f}"


@pytest.mark.parametrize("order", ["timestamp,frame,station", "station;timestamp;frame"])
def test_a_csv_may_name_its_stations(order, minute, tmp_path):
    form = order.replace("timestamp", "{0:.6f}").replace("frame", "{1}").replace("station", "{2}")
    rows = [form.format(HOUR + t, d.hex(), name) for t, d in minute for name in ("north", "abcdef")]
    path = saved(tmp_path, "\n".join([order, *rows]))
    assert stations_of(path) == {"north", "abcdef"}
    assert table(path, kind="flights")["frames"].to_pylist() == [len(minute)]


@pytest.mark.parametrize(
    ("day", "hour", "stations", "hours"),
    [
        ("2024-10-27", 2, ("roof", "roof"), 2),  # Europe
        ("2024-11-03", 1, ("roof", "roof"), 2),  # North America
        ("2024-04-07", 2, ("roof", "roof"), 2),  # Australia
        ("2024-07-14", 2, ("roof", "roof"), 1),
        ("2024-10-27", 9, ("roof", "roof"), 1),
        ("2024-10-27", 2, ("north", "south"), 1),
    ],
)
def test_an_hour_comes_twice_only_when_summer_time_ends(day, hour, stations, hours, tmp_path):
    start = datetime.fromisoformat(f"{day}T{hour:02}:00Z").timestamp()
    rows = [
        f"{local(start + offset + time)},{data.hex()},{station}\n"
        for number, station in enumerate(stations)
        for offset in (0, 3590)
        for time, data in flown(flight(address=0x400000 + number), 5)
    ]
    times = [m.timestamp for m in replay(saved(tmp_path, "time,hex,station\n" + "".join(rows)))]
    assert round((max(times) - min(times)) / 3600) == hours


def test_unix_seconds_in_bursts_are_not_taken_for_a_count(tmp_path):
    burst = flown(flight(), 1)
    rows = [(10 * n + i / 10, data) for n in range(60) for i, (_, data) in enumerate(burst[:4])]
    assert next(replay(saved(tmp_path, as_csv(rows)))).timestamp == HOUR


def test_a_folders_name_does_not_hide_a_copy(minute, tmp_path):
    (folder := tmp_path / "sigmf logs").mkdir()
    log = avr_log([data for _, data in minute])
    one = saved(folder, log, "a.avr")
    saved(folder, gzip.compress(one.read_bytes()), "a.avr.gz")
    assert len(table(folder, kind="messages")) == len(table(one, kind="messages")) > 100


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_a_repeated_row_counts_once_if_times_are_finer_than_a_millisecond(
    is_shuffled, minute, tmp_path
):
    for digits, expected in (6, len(minute)), (3, len(minute) + 50):
        rounded = [(round(time, digits), data) for time, data in minute]
        again = rounded[100:150]
        if digits == 6:  # as two programs may round one time
            again[25:] = [(time + 1e-6, data) for time, data in again[25:]]
            again += [(time + step, data) for time, data in rounded[:5] for step in (2e-6, 4e-6)]
        rows = sorted(rounded + again)
        if is_shuffled:
            random.Random(1).shuffle(rows)
        assert len(table(saved(tmp_path, as_csv(rows)), kind="messages")) == expected


@pytest.mark.parametrize("place", [0, 100, 10_000])
def test_a_stray_date_is_named_and_the_tables_join(place, minute, tmp_path, caplog):
    rows = list(minute)
    rows.insert(place, (4_102_444_800 - HOUR, minute[5][1]))
    made = tables(saved(tmp_path, as_csv(rows), "roof.csv"), kinds=["states", "flights"])
    assert caplog.messages == [
        "roof has a row dated over a year from the rest, such as 2100-01-01. Check its clock."
    ]
    assert set(made["states"]["flight_id"].to_pylist()) == {made["flights"]["flight_id"][0].as_py()}


def test_rotated_logs_are_one_stations(minute, tmp_path):
    saved(tmp_path, gzip.compress(as_csv(minute[:100]).encode()), "roof.csv.2.gz")
    saved(tmp_path, as_csv(minute[100:200]), "roof.csv.1")
    saved(tmp_path, as_csv(minute[200:]), "roof.csv")
    assert stations_of(tmp_path) == {"roof"}


@pytest.mark.parametrize(("ending", "pack"), [("gz", gzip.compress), ("xz", lzma.compress)])
def test_a_damaged_member_of_a_zip_fails_the_run(ending, pack, minute, tmp_path):
    log = as_csv(minute).encode()
    with zipfile.ZipFile(path := tmp_path / "logs.zip", "w") as archive:
        archive.writestr("a.csv", log)
        archive.writestr(f"b.csv.{ending}", pack(log)[:12] + b"\xff" * 200)
    assert f"b.csv.{ending}" in run("replay", path, "-o", "none", status=1).stderr


def test_endless_lines_with_no_frame_are_refused_early(tmp_path):
    path = saved(tmp_path, gzip.compress(b"\n" * 5_000_000), "blank.gz")
    with pytest.raises(ReceiverError, match="no frames in its first 200,000 lines"):
        list(replay(path))


def test_senders_by_columns_are_those_of_each_frame():
    chance = random.Random(1)
    frames = [chance.randbytes(chance.choice([2, 7, 14])) for _ in range(3000)]
    data = np.frombuffer(b"".join(each.ljust(14, b"\0") for each in frames), np.uint8)
    senders = senders_of(data.reshape(-1, 14), np.array([len(each) for each in frames], np.uint8))
    assert senders.tolist() == [sender_of(each) for each in frames]


ODD_LINES = ["", "# restarted", "1e9,", "true,8d", "1700000000.5,20001838ca380400000000000000", "é"]


@pytest.mark.parametrize("odd", [None, *ODD_LINES])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_columns_give_what_lines_give(odd, ending, minute):
    lines = as_csv(minute).splitlines()
    if odd is not None:
        lines.insert(200, odd)
    text = ending.join(lines).encode()

    def read():
        parser = TextParser()
        pieces = [text[start : start + 997] for start in range(0, len(text), 997)]
        return [frame for piece in [*pieces, b""] for frame in parser.feed(piece)], parser.skipped

    parser = TextParser()
    parser.feed(text[:997])
    assert len(parser.feed_columns(text[997:2000]).data) > 10
    by_columns = read()
    by_lines = TextParser("latin-1")  # which has no way by columns
    assert by_columns == (by_lines.feed(text) + by_lines.feed(b""), by_lines.skipped)
