"""Logs as other programs write them, and files that are no logs."""

import base64
import json
from datetime import UTC, datetime

import pytest

from tests.decode.test_events import scripted
from tests.support.frames import HOUR, as_csv, beast_record, flight, flown, reply, type_code
from tests.support.running import records, run, saved

FRAMES = flown(scripted(10, {"selected_ft": 14_000}, tells_modes=False, speed_kt=450), 20)


def lines(form, title=""):
    return title + "".join(form(i, t + 1, data.hex()) + "\n" for i, (t, data) in enumerate(FRAMES))


def in_base64():
    beast = [beast_record(round(12e6 * (time + 1)), data) for time, data in FRAMES]
    return b"\n".join(base64.b64encode(b"".join(beast[i : i + 9])) for i in range(0, len(beast), 9))


FORMS = {
    "1601, on the line before": lines(
        lambda _, t, frame: f"{round(1000 * (t + HOUR + 11_644_473_600))}\n*{frame};"
    ),
    "a row number first": lines(
        lambda i, t, f: f"{i}\t{round(1000 * t)}\t{f}", "seq\tts_ms\thex\n"
    ),
    "a stamp of 14 digits": lines(
        lambda _, t, frame: f"4840D6,{frame},{round(1e9 * (t + 30_000)):012X}2D,1",
        "Icao,Message,Timestamp,Receiver\n",
    ),
    "dump1090's own": lines(lambda _, t, f: f"*{f};\nCRC: 000000\nTime: {1e6 * t:.2f}us\nDF:17\n"),
    "Airspy's, which wraps": lines(
        lambda _, t, frame: f"*{frame};{round(20e6 * (t - 9)) % 2**32:08X};0A;2A00;"
    ),
    "grouped thousands, and a row number missing": lines(
        lambda i, t, frame: f"{i or ''}\t{round(1000 * t):,}\t{frame}", "seq\tts_ms\thex\n"
    ),
    "base64": in_base64(),
    "ADSBee's, at 48 MHz": lines(
        lambda _, t, frame: f"#MDS*{frame.upper()};(1,-94,1,{round(48e6 * (t + 180)):016X})"
    ),
    "SeRo's": lines(
        lambda _, t, frame: json.dumps(
            {
                "reply": {"reply": base64.b64encode(bytes.fromhex(frame)).decode()},
                "receptions": [
                    {
                        "gnssTimestamp": str(round(2e13 + 1e9 * t)),
                        "sensorTimestamp": str(round(1000 * (HOUR + t))),
                    }
                ],
            }
        )
    ),
    "newest first": "".join(f"{HOUR + t:.6f},{data.hex()}\n" for t, data in reversed(FRAMES)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_every_frame_at_its_time(form, tmp_path):
    heard = records("replay", saved(tmp_path, FORMS[form]), "--show", "all")
    assert [each["hex"].lower() for each in heard] == [data.hex() for _, data in FRAMES]
    assert [each["time"] - heard[0]["time"] for each in heard] == pytest.approx(
        [time - FRAMES[0][0] for time, _ in FRAMES], abs=0.002
    )


def test_a_thinned_log_with_no_motion_keeps_the_usual_clock(tmp_path):
    thinned = [each for each in flown(scripted(), 90) if type_code(each[1]) == 19][::2]
    log = b"".join(beast_record(round(12e6 * (time + 1)), data) for time, data in thinned)
    heard = records("replay", saved(tmp_path, log), "--show", "all")
    assert heard[-1]["time"] - heard[0]["time"] == pytest.approx(89, abs=1.5)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\xd4\xc3\xb2\xa1" + bytes(range(256)) * 99, "pcap"),
        (b"\x0a\x0d\x0d\x0a" + bytes(range(256)) * 99, "pcapng"),
        (
            b"MSG,3,1,1,4840D6,1,2024/03/14,09:26:53.000,,,,10000,,,52,3,4,7,,,0,0,0,0\r\n" * 9,
            "SBS",
        ),
        (b'{"now": 1710408413.2, "aircraft": [{"hex": "4840d6"}]}', "aircraft.json"),
        (b'{"icao": "4840d6", "timestamp": 1710408413, "trace": [[0, 52.3, 4.7]]}', "a trace"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_is_no_log_is_refused_by_its_name(content, name, tmp_path):
    assert name in run("replay", saved(tmp_path, content), status=1).stderr


def test_an_antenna_that_was_left_at_home_is_named(tmp_path):
    log = saved(tmp_path, FORMS["newest first"])
    assert "Check --lat and --lon" in run("replay", log, "--lat=40", "--lon=4").stderr


def seconds_in(log, *options):
    heard = records("replay", log, "--show", "all", *options)
    return heard[-1]["time"] - heard[0]["time"]


def test_a_48_mhz_clock_can_be_stated(tmp_path):
    log = saved(tmp_path, lines(lambda _, t, frame: f"@{round(24e6 * t):012X}{frame};"))
    assert seconds_in(log, "--clock", "48M") == pytest.approx(10, abs=0.2)


def test_unix_seconds_in_two_short_stretches_far_apart(tmp_path):
    log = as_csv(FRAMES) + as_csv(flown(flight(address=7), 20), HOUR + 14 * 3600)
    heard = records("replay", saved(tmp_path, log), "--show", "all")
    assert heard[-1]["timestamp"] == pytest.approx(HOUR + 14 * 3600 + 20, abs=0.5)


UNITS = {
    "beside the number": ("", "*{frame};\nCRC: 000000\nTime: {micros:.2f}us\nDF:17\n"),
    "in a heading": ("seq,ts_ms,hex\n", "{row},{millis},{frame}"),
    "in a key": ("", '{{"seq": {row}, "time_us": {micros:.0f}, "hex": "{frame}"}}'),
}


@pytest.mark.parametrize("where", UNITS)
def test_a_unit_that_the_file_writes_is_believed_where_the_traffic_cannot_tell(where, tmp_path):
    (title, form), names = UNITS[where], [f for _, f in flown(flight(), 99) if type_code(f) == 4]
    rows = [
        form.format(row=row, frame=frame.hex(), millis=48 + 700 * row, micros=48407.83 + 7e5 * row)
        for row, frame in enumerate(names[:11])
    ]
    assert seconds_in(saved(tmp_path, title + "\n".join(rows))) == pytest.approx(7)


def test_a_count_beside_replies_that_cannot_be_read_gives_a_warning(tmp_path):
    log = "".join(f"#*{reply(flight(), 4).hex()};(1,{n * n + 2**33:016X})\n" for n in range(20))
    assert "cannot read a time" in run("replay", saved(tmp_path, log)).stderr


def test_frames_whose_parity_was_removed_are_refused(tmp_path):
    log = saved(tmp_path, lines(lambda _, __, frame: frame[:-6] + "000000"))
    assert "their parity was removed" in run("replay", log, status=1).stderr


def written(form, hours):
    def row(_, time, frame):
        return f"{datetime.fromtimestamp(HOUR + time + 3600 * hours, UTC):{form}}\t{frame}"

    return lines(row)


@pytest.mark.parametrize(
    "log",
    [
        written("%F %T.%f UTC+6", 6),
        written("%F %T.%f GMT+5:30", 5.5),
        written("%F %T.%f UTC-04:00", -4),
        written("%F %T.%f CEST", 2),
        written("%a %b %d %T.%f EDT %Y", -4),
        written("%a %b %d %Y %T.%f GMT+0600 (Bangladesh Standard Time)", 6),
        written("[%d/%b/%Y:%T.%f +0600]", 6),
        lines(lambda _, t, f: f"{round(1e7 * (HOUR + t)) + 621_355_968_000_000_000},{f}"),
    ],
    ids=lambda log: log[:40],
)
def test_zones_and_epochs(log, tmp_path):
    heard = records("replay", saved(tmp_path, log), "--show", "all")
    assert heard[-1]["timestamp"] == pytest.approx(HOUR + 1 + FRAMES[-1][0], abs=0.002)


def test_a_zone_with_several_meanings_is_not_guessed(tmp_path):
    assert "cannot read a time" in run("replay", saved(tmp_path, written("%F %T.%f BST", 1))).stderr
