import contextlib
import gzip
import itertools
import json
import time
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from receiver import ReceiverError, replay
from receiver.formats import beast
from receiver.reception import Reception
from receiver.simulator.traffic import Traffic
from receiver.sources.logs.text import TextParser
from tests.support.frames import DO260A, DO260B, avr_log, beast_record
from tests.support.running import Running, records, run, saved

START = 1_704_067_200


def lines(form, header=""):
    def write(rows):
        cells = (
            {
                "hex": h,
                "low": h.lower(),
                "ticks": round(t * 12e6),
                "unix": START + t,
                "comma": f"{START + t:.6f}".replace(".", ","),
                "at": datetime.fromtimestamp(START + t, UTC),
                "ms": round(1000 * (START + t)),
                "i": i,
            }
            for i, (t, h) in enumerate(rows)
        )
        return header + "".join(form.format(**each) for each in cells)

    return write


def as_beast(rows):
    return b"".join(beast_record(round(t * 12e6), bytes.fromhex(h), 0x1A) for t, h in rows)


AVR = lines("@{ticks:012X}{hex};\n")
TIMED = {
    "AVR": AVR,
    "lower case, CR": lines("@{ticks:012x}{low};\r"),
    "with levels": lines("<{ticks:012X}7F{hex};\r\n"),
    "prompts": lines("telnet> @{ticks:012X}{hex};\n*0000;\n*7700;\n", "Trying...\n"),
    "byte-order mark": lambda rows: AVR(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: AVR(rows).encode("utf-16"),
    "UTF-16 with no mark": lambda rows: AVR(rows).encode("utf-16-be"),
    "gzip": lambda rows: gzip.compress(AVR(rows).encode()),
    "Beast": as_beast,
}
DATED = {
    "CSV": lines("{unix:.6f},{hex}\n"),
    "title and header": lines("{i};{comma};{hex}\n", "Frames received\n\nNo;Time;Message\n"),
    "tabs, frame first": lines("{low}\t{at:%Y-%m-%d %H:%M:%S.%f}\n"),
    "quoted": lines('"{comma}","*{hex};"\n', '"timestamp","frame"\n'),
    "ISO and bars": lines("{at:%Y-%m-%dT%H:%M:%S.%fZ} | {hex}\n"),
    "spaces": lines("{at:%d.%m.%Y %H:%M:%S,%f} {hex}\n"),
    "milliseconds": lines("{i},{ms},{hex},17\n"),
    "Beast in hex": lines("{unix:.6f},1a33{ticks:012x}7f{low}\n"),
    "JSON, any keys": lines('{{"mb":"C0780000000000","raw_msg":"{hex}","seen":{{"at":{ms}}}}}\n'),
    "JSON, padded": lines('{{"timestamp":"{at:%Y-%m-%dT%H:%M:%S.%f}Z","frame":"{low:0<28}"}}\n'),
    "compact": lines("{at:%Y%m%d%H%M%S%f} {hex} ICAO:4B5000 Alt:9000\n"),
    "weekday": lines("{at:%a %b %d %Y,%H:%M:%S.%f},{hex},0.01\n", "Date,Time,Data,Correlation\n"),
    "a day's number, and a time": lines("45292,{at:%H:%M:%S.%f},{hex}\n"),
    "month by name": lines("{at:%d %b %Y %I:%M:%S.%f %p};{hex}\n"),
    "commas twice over": lines("{comma},{hex}\n"),
}
UNTIMED = {"plain AVR": lines("*{hex};\n"), "bare hex": lines(" {low} \r\n")}
FORMS = TIMED | DATED | UNTIMED


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_frames_and_times(form, tmp_path):
    rows = [
        (each.time + 1, each.data.hex().upper())
        for each in Traffic(1, 4).until(6)
        if each.data[0] >> 3 == 17
    ]
    messages = list(replay(saved(tmp_path, FORMS[form](rows))))
    assert [m.hex for m in messages] == [h for _, h in rows]
    if form in UNTIMED:
        assert {m.time for m in messages} == {None}
        assert any(m.tc == 29 and m.latitude and m.callsign for m in messages)
    else:
        assert [m.time - messages[0].time for m in messages] == pytest.approx(
            [t - rows[0][0] for t, _ in rows], abs=2e-3
        )
    assert messages[-1].timestamp == (
        pytest.approx(START + rows[-1][0], abs=1e-3, rel=0) if form in DATED else None
    )


@pytest.mark.parametrize("form", [None, *FORMS])
def test_the_telnet_log_gives_all_its_target_states(form, real, tmp_path):
    path = real / "telnet-log.txt"
    if form:
        rows = [
            (int(line[1:13], 16) / 12e6, line[13:-1])
            for line in path.read_text().splitlines()
            if line[:1] == "@"
        ]
        path = saved(tmp_path, FORMS[form](rows))
    states = [message for message in replay(path) if message.tc == 29]
    assert len(states) == 596
    assert all(
        one.time is None or one.time <= other.time for one, other in itertools.pairwise(states)
    )


@pytest.mark.parametrize("style", ["json", "csv"])
def test_our_own_records_replay_unchanged(style, recording, tmp_path):
    first = run("replay", recording, "--show", "all", "-o", style).stdout
    assert run("replay", saved(tmp_path, first), "--show", "all", "-o", style).stdout == first


@pytest.mark.parametrize(
    "save",
    [
        json.dumps,
        lambda all_records: json.dumps(all_records, indent=2),
        lambda all_records: "".join(json.dumps(each)[:-1] + ",}\n" for each in all_records),
    ],
)
def test_our_json_as_other_tools_save_it(save, recording, tmp_path):
    first = records("replay", recording, "--show", "all")
    assert records("replay", saved(tmp_path, save(first)), "--show", "all") == first


def test_our_csv_as_a_person_saves_it(recording, tmp_path):
    first = run("replay", recording, "--show", "all", "-o", "csv").stdout
    header, rows = first.split("\n", 1)
    changed = header.replace("_", " ").title() + "\n" + rows.replace(",-", ",\u2212")
    again = saved(tmp_path, changed.replace(",", ", "))
    assert run("replay", again, "--show", "all", "-o", "csv").stdout == first


def test_rows_may_change_their_shape(tmp_path):
    rows = f"1.5,{DO260B}\n{DO260A},2.5\nx,{DO260B}\n3,5;{DO260A}\n{DO260B}\n4.5,{DO260B}\n"
    assert [m.time for m in replay(saved(tmp_path, rows))] == [1.5, 2.5, None, 3.5, None, 4.5]


@pytest.mark.parametrize("style", ["avr", "beast"])
def test_our_own_feeds_replay_unchanged(style, recording, tmp_path):
    first = run("replay", recording, "-o", style, text=False).stdout
    assert run("replay", saved(tmp_path, first), "-o", style, text=False).stdout == first


def test_what_is_skipped_is_counted(tmp_path):
    done = run(
        "replay",
        saved(tmp_path, f"banner\n*{DO260B};\n*{DO260B[:14]};\n*0000;\n*{DO260A[:-1]}0;\n"),
    )
    assert "1 frame, 1 target state, 2 damaged frames rejected, 2 lines" in done.stderr


def test_beast_finds_its_place_after_damage(tmp_path):
    record = as_beast([(1, DO260B)])
    damaged = (
        b"\x00junk"
        + 5 * record
        + record[:9]
        + 5 * record
        + b"\x1a\x1a\x1a4??"
        + 5 * record
        + record[:-1]
    )
    assert [message.hex for message in replay(saved(tmp_path, damaged))] == [DO260B] * 15


def test_an_ambiguous_date_is_not_guessed(tmp_path):
    done = run("replay", saved(tmp_path, f"01/02/2024 10:00:00,{DO260B}\n"), "-o", "json")
    assert '"timestamp":null' in done.stdout
    assert "cannot read a time" in done.stderr


def test_an_endless_line_is_refused_after_what_came_before():
    with Running("replay", "-", "-o", "json") as command:
        command.send(f"*{DO260B};\n".encode())
        command.await_lines()
        with contextlib.suppress(BrokenPipeError):
            command.send(b"A" * 70_000)
        assert command.process.wait(30) == 1
        command.await_saying("limit of 65,536")


def test_speed_paces_a_replay(tmp_path):
    path = saved(tmp_path, avr_log([bytes.fromhex(DO260B)] * 5, step=1))
    began = time.monotonic()
    assert len(records("replay", path, "--speed", "2")) == 5
    assert time.monotonic() - began >= 2


FRAMES = st.builds(
    Reception,
    st.binary(min_size=7, max_size=7) | st.binary(min_size=14, max_size=14) | st.just(b"\x1a" * 14),
    rssi_dbfs=st.none() | st.floats(-200, 200),
    ticks=st.integers(1, 2**48 - 1) | st.just(0x1A1A1A1A1A1A),
    marks=st.just(0),
)


@given(st.lists(FRAMES), st.integers(1, 60))
def test_beast_survives_any_cuts(frames, size):
    data, parser = b"".join(map(beast.encode, frames)), beast.Parser()
    parsed = [
        frame
        for start in range(0, len(data), size)
        for frame in parser.feed(data[start : start + size])
    ]
    assert [(f.data, f.ticks) for f in parsed] == [(f.data, f.ticks) for f in frames]


PIECES = st.sampled_from(
    [
        DO260B,
        DO260A[:14],
        "time",
        "hex",
        "rssi_dbfs",
        "1e99",
        "nan",
        "1704067200",
        "2024-01-01",
        "01/02/2024",
        "13/02/24 1:02 PM",
        "Wed Feb 19 2025",
        "10:00:00",
        "20250219100000",
        "45365.39367",
        "1a33" + "ff" * 7,
        "4840d6",
        '"frame":',
        "99:99:99",
        "0001-01-01T00:00:00",
        '{"hex":',
        '"time":',
        "[[[",
        "9" * 400,
        *',;\t|"*@<{}.: \r\n\0\ufeff\x1a',
    ]
) | st.text(max_size=3)


@given(st.lists(PIECES, max_size=25).map("".join), st.integers(1, 40))
def test_fuzzed_text_loses_no_good_line(junk, size):
    data, parser = f"{junk}\n*{DO260A};\n".encode(), TextParser()
    frames = [
        frame
        for start in range(0, len(data), size)
        for frame in parser.feed(data[start : start + size])
    ]
    assert frames[-1].data.hex().upper() == DO260A


@given(st.lists(PIECES, max_size=25).map("".join).map(str.encode) | st.binary(max_size=200))
def test_fuzzed_logs_play_or_are_refused(tmp_path_factory, junk):
    with contextlib.suppress(ReceiverError):
        for message in replay(saved(tmp_path_factory.getbasetemp(), junk)):
            assert message.time is None or 0 <= message.time < 1e13
