"""One minute of traffic, on every kind of clock."""

import itertools
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decode import Monitor
from receiver import replay
from receiver.reception import Reception
from receiver.simulator.traffic import Traffic
from receiver.sources.clock.log_clock import LogClock
from receiver.sources.clock.timeline import LABEL, Timeline
from receiver.sources.logs.text import TextParser
from tests.support.frames import DO260B, MLAT_STAMP, beast_record, flight, flown, mlat_result
from tests.support.running import records, run, saved

START = datetime(2024, 3, 14, 23, 59, 30, tzinfo=UTC).timestamp()


@pytest.fixture(scope="module")
def minute():
    traffic = Traffic(1, 2, staged=True)
    return [(each.time, each.data) for second in range(60) for each in traffic.until(second + 1)]


def beast(stamp, before=b""):
    return lambda rows: b"".join(
        before + beast_record(round(stamp(t, i)), d) for i, (t, d) in enumerate(rows)
    )


def text(cell):
    return lambda rows: "".join(f"{cell(t)},{data.hex()}\n" for t, data in rows)


def dated(form):
    return text(lambda t: datetime.fromtimestamp(START + t, UTC).strftime(form))


def with_mlat(rows):
    result = beast_record(MLAT_STAMP, mlat_result(flight())[2])
    return b"".join(
        result * (i % 9 == 0) + beast_record(round(t * 12e6), d) for i, (t, d) in enumerate(rows)
    )


def as_readsb_dumps(rows):
    return b"".join(
        b"\x1a\xe8" + round(1000 * (START + t)).to_bytes(8, "little") + beast_record(7, d)
        for t, d in rows
    )


CLOCKS = {
    "12 MHz": beast(lambda t, _: 5e11 + t * 12e6),
    "20 MHz": beast(lambda t, _: 5e11 + t * 20e6),
    "GPS, past midnight": beast(lambda t, _: (int(START + t) % 86_400 << 30) + t % 1 * 1e9),
    "two receivers": beast(lambda t, i: t * 12e6 + (2e13 if i % 3 else 1e9)),
    "three, in runs": beast(lambda t, i: t * 12e6 + (1e9, 7e12, 3e10)[i // 5 % 3]),
    "a garbled stamp": beast(lambda t, i: 2**47 if i == 900 else 1e9 + t * 12e6),
    "with status and receiver records": beast(
        lambda t, _: 1 + t * 12e6, b"\x1a4" + bytes(21) + b"\x1a\xe3receiver"
    ),
    "MLAT results": with_mlat,
    "readsb's dump": as_readsb_dumps,
    "milliseconds from a start": text(lambda t: round(1000 * t)),
    "ticks in a column": text(lambda t: round(t * 12e6)),
    "ticks that pass for Unix time": text(lambda t: round(1.7e12 + t * 12e6)),
    "ticks that grow to the size of Unix time": text(lambda t: round(1e12 + (t - 50) * 12e6)),
    "Unix milliseconds": text(lambda t: round(1000 * (START + t))),
    "Unix nanoseconds": text(lambda t: round(1e9 * (START + t))),
    "milliseconds since 1601": text(lambda t: round(1000 * (11_644_473_600 + START + t))),
    "a spreadsheet's days": text(lambda t: f"{25_569 + (START + t) / 86_400:.9f}"),
    "time of day": dated("%H:%M:%S.%f"),
    "day first": dated("%d/%m/%Y %H:%M:%S.%f"),
    "month first": dated("%m/%d/%Y %I:%M:%S.%f %p"),
    "ctime": dated("%a %b %d %H:%M:%S.%f %Y"),
}


def outcome(*paths):
    messages, monitor = [m for m in replay(*paths) if m.origin != "mlat"], Monitor()
    events = sorted((e.icao, e.event) for m in messages for e in monitor.update(m))
    return round(messages[-1].time - messages[0].time), [m.latitude for m in messages], events


@pytest.mark.parametrize("clock", CLOCKS)
def test_every_clock_gives_the_same_length_positions_and_events(clock, minute, tmp_path, caplog):
    expected = outcome(saved(tmp_path, text(lambda t: f"{START + t:.6f}")(minute), "unix"))
    assert expected[0] == 60
    assert len(expected[2]) > 5
    assert outcome(saved(tmp_path, CLOCKS[clock](minute))) == expected
    assert caplog.text == ""


@pytest.mark.parametrize("clock", ["12 MHz", "day first"])
def test_a_log_cut_in_two_plays_as_one(clock, minute, tmp_path):
    halves = [
        saved(tmp_path, CLOCKS[clock](rows), name)
        for name, rows in (("a", minute[:999]), ("b", minute[999:]))
    ]
    assert outcome(*halves) == outcome(saved(tmp_path, CLOCKS[clock](minute)))


@pytest.mark.parametrize(("clock", "options"), [("12 MHz", ["--speed", 100]), ("day first", [])])
def test_nothing_is_carried_across_a_reset(clock, options, tmp_path):
    rows = flown(flight(), 20) + flown(flight(latitude=52.8, selected_ft=4000, climb_fpm=0), 20)
    done = run("replay", saved(tmp_path, CLOCKS[clock](rows)), "--show", "events", *options)
    assert done.stdout == ""
    assert "goes back by 20 s. No track or event" in done.stderr


@pytest.mark.parametrize("at_once", [1, 10_000], ids=["trickling", "whole"])
@pytest.mark.parametrize("unit", [1, 1000])
def test_a_clock_that_is_set_in_the_middle_dates_only_what_follows(unit, at_once, minute):
    clock, parser, played = LogClock("log", None, None), TextParser(), []
    lines = text(lambda t: f"{unit * (t + (START if t >= 30 else 5)):.3f}")(minute).splitlines(True)
    for start in range(0, len(lines), at_once):
        frames = parser.feed("".join(lines[start : start + at_once]).encode())
        played += [frame for batch in clock.batches(frames, False) for frame in batch.frames]
        assert len(played) == min(start + at_once, len(lines))
    expected = [pytest.approx(START + t, abs=0.001) if t >= 30 else None for t, _ in minute]
    assert [frame.timestamp for frame in played] == expected
    assert clock.takes_unix_time_as_written == (unit == 1)


@pytest.mark.parametrize(
    "times",
    [
        ["40.1", "40.6", "41.1", *(f"{START + 2.000123 + t:.6f}" for t in range(5))],
        [f"{START + 0.000123:.6f}", "", *(f"{START + 2.000123 + t:.6f}" for t in range(6))],
    ],
    ids=["before the clock is set", "an empty time"],
)
def test_rows_that_borrow_a_date_are_not_taken_for_repeats(times, tmp_path):
    path = saved(tmp_path, "".join(f"{time},{DO260B}\n" for time in times))
    assert len(list(replay(path))) == len(times)


def test_a_leap_from_a_count_to_a_date_is_a_break(minute, tmp_path, caplog):
    log = text(lambda t: f"{t + (START if t >= 45 else 5):.3f}")(minute)
    last = list(replay(saved(tmp_path, log)))[-1]
    assert last.time == pytest.approx(65, abs=1)
    assert last.timestamp == pytest.approx(START + 60, abs=1)
    assert "leaps ahead" in caplog.text


def test_the_telnet_logs_reset_is_a_break(real):
    done = run("replay", real / "telnet-log.txt", "--show", "events", "-o", "csv")
    assert "1 break in the clock" in done.stderr
    assert [line.split(",")[4] for line in done.stdout.splitlines()[1:]] == ["heading_selected"]


def test_where_the_traffic_does_not_tell_the_option_is_named(tmp_path):
    path = saved(tmp_path, CLOCKS["20 MHz"]([(t, bytes.fromhex(DO260B)) for t in (0, 3)]))
    assert "--clock" in run("replay", path).stderr
    assert [r["time"] for r in records("replay", path, "--clock", "20M")] == [0, 3]


def test_under_an_ambiguous_date_the_times_of_day_still_count(tmp_path):
    def times(*cells):
        messages = list(replay(saved(tmp_path, "".join(f"{cell},{DO260B}\n" for cell in cells))))
        return messages[-1].time - messages[0].time, messages[0].timestamp

    assert times("01/02/2024 10:00:00", "01/02/2024 10:00:07") == (7, None)
    assert times("01/02/2024 23:59:59", "02/02/2024 00:00:06") == (7, 1_706_831_999)


@given(st.lists(st.floats(0, 1e7) | st.floats(0, 30) | st.sampled_from([None, LABEL]), max_size=40))
def test_fuzzed_stamps_lose_no_frame_and_never_turn_time_back(stamps):
    frames = [Reception(bytes([index])) for index in range(len(stamps))]
    batches = list(Timeline().batches(frames, stamps, len(frames)))
    placed = [frame for batch in batches for frame in batch.frames]
    assert [frame.data for frame in placed] == [frame.data for frame in frames]
    times = [frame.time for frame in placed if frame.time is not None]
    assert all(later >= earlier - 3.001 for earlier, later in itertools.pairwise(times))
