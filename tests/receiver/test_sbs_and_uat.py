"""SBS lines and 978 MHz as sources like any other: what they say, their logs, and `connect`."""

import socket
import threading
from datetime import UTC, datetime

import pytest

import intent1090
from decode import Monitor
from receiver.formats import beast
from receiver.formats.registry import Registry
from receiver.formats.sbs_lines import SbsLines
from receiver.packing import packed
from receiver.reception import Reception
from receiver.sources.net.arrivals import LineParser
from tests.support.frames import DO260B
from tests.support.running import Running, connect_to, free_port, run, saved, wait_for

NOON = 1_718_884_800  # 2024-06-20
SBS_FIELDS = "callsign altitude speed track north east rate squawk alert emergency ident ground"


def sbs(second=0.0, address="3C6DD1", is_dated=True, **values):
    date = datetime.fromtimestamp(NOON + second, UTC).strftime("%Y/%m/%d,%H:%M:%S.%f")[:-3]
    when = date if is_dated else ","
    cells = ",".join(str(values.get(name, "")) for name in SBS_FIELDS.split())
    return f"MSG,3,1,1,{address},1,{when},{when},{cells}"


def northbound(second, **values):
    return sbs(second, **{"altitude": 24000, "north": 50 + second / 500, "east": 8.5} | values)


def uat(*, nic=8, is_gnss_first=False, advisory=0, ident=0, angle_kind=None):
    """A long message from 37.5 N 122.25 W: at 4,500 ft and 4,700 by GNSS, or taxiing on 90."""
    pressure, gnss = (4500 + 1025) // 25, (4700 + 1025) // 25
    first, second = (gnss, pressure) if is_gnss_first else (pressure, gnss)
    place = (round(37.5 / 360 * 2**24), 23), (round(-122.25 / 360 * 2**24), 24)
    motion = (0, 3), (101, 11), (51, 11), (1024 + 11, 11), (8, 4)
    if angle_kind:
        motion = (2, 2), (0, 1), (11, 11), (angle_kind, 2), (128, 9), (0, 15)
    whole = packed(
        *((1, 5), (0, 3), (0xA12345, 24), *place, (is_gnss_first, 1), (first, 12), (nic, 4)),
        *motion,
        *((1600 + 40 * 23 + 1, 16), (1600 * 2 + 40 * 36 + 36, 16), (1641 * 36, 16)),  # N12
        *((0, 3), (2, 3), (3, 2), (2, 8), (10, 4), (2, 3), (1, 1)),
        *((0, 3), (advisory, 1), (ident, 1), (0, 1), (1, 1), (0, 17)),
        *((second, 12), (0, 28)),
    )
    return whole.to_bytes(34)


def uat_lines(payloads):
    return [f"-{each.hex()};rs=1;t={NOON + n}.000;" for n, each in enumerate(payloads)]


def log_of(tmp_path, lines):
    return saved(tmp_path, "\n".join(lines))  # with no last newline


def rows(tmp_path, lines, kind="states", **options):
    return intent1090.table(log_of(tmp_path, lines), kind=kind, **options).to_pylist()


@pytest.mark.parametrize(("wrong", "events"), [([10], []), (range(10, 30), ["emergency"])])
def test_a_squawk_on_a_line_needs_confirming(tmp_path, wrong, events):
    lines = [northbound(n, squawk=7500 if n in wrong else 7100) for n in range(30)]
    assert [row["event"] for row in rows(tmp_path, lines, "events")] == events
    monitor, messages = Monitor(), intent1090.replay(log_of(tmp_path, lines))
    assert [event.event for each in messages for event in monitor.update(each)] == events
    assert rows(tmp_path, lines)[-1]["squawk"] == ("7500" if events else "7100")


def test_all_that_a_line_says_is_read_and_no_more(tmp_path):
    values = {"altitude": "31200H", "rate": "-640H", "speed": 120, "callsign": "d-1234"}
    state = rows(tmp_path, [northbound(n, squawk=1234, **values) for n in range(5)])[-1]
    expected = {"gnss_altitude_ft": 31200, "vertical_rate_fpm": -640, "ground_speed_kt": 120}
    expected |= {"callsign": "D-1234", "squawk": "1234"}
    expected |= dict.fromkeys(("altitude_ft", "track_deg", "emergency", "category"))
    assert {key: state[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("squawk", "ground", "east"),
    [("0020", "-1", "-0.5"), ("20.0", "-1.0", "-0.5"), ("20", "1", "\N{MINUS SIGN}0.5")],
)
def test_numbers_are_read_as_other_programs_write_them(tmp_path, squawk, ground, east):
    lines = [sbs(n, north=51.5, east=east, speed=0, squawk=squawk, ground=ground) for n in range(5)]
    state = rows(tmp_path, lines, antenna=(51.5, -0.4))[-1]
    assert (state["squawk"], state["on_ground"]) == ("0020", True)
    assert state["longitude"] == pytest.approx(-0.5, abs=1e-4)


@pytest.mark.parametrize("empty", ["NaN", "nan", "NA"])
def test_a_word_for_an_empty_cell_is_no_callsign(tmp_path, empty):
    lines = [",".join(cell or empty for cell in northbound(n).split(",")) for n in range(5)]
    heard = [each.to_record() for each in intent1090.replay(log_of(tmp_path, lines))]
    assert {each["callsign"] for each in heard} == {None}
    assert heard[-1]["icao"]


def test_times_whose_hours_excel_dropped_are_named_and_not_misread(tmp_path, caplog):
    lines = [northbound(600 + n).replace(",12:10:", ",10:").replace(".000", ".0") for n in range(9)]
    assert {each.timestamp for each in intent1090.replay(log_of(tmp_path, lines))} == {None}
    assert "10:00.0" in caplog.text


def test_a_line_that_leaps_is_not_followed(tmp_path):
    lines = [northbound(n, east=20 if n == 5 else 8.5) for n in range(10)]
    places = [each.longitude for each in intent1090.replay(log_of(tmp_path, lines))]
    assert {round(each, 2) for each in places if each} == {8.5}
    assert places[-1]


def test_decimal_commas_are_counted_and_a_last_line_is_read():
    parser = LineParser(SbsLines())
    commas = sbs(north="50,1", east="8,6").encode()
    assert (parser.feed(commas + b"\n" + northbound(0).encode()), parser.skipped) == ([], 1)
    assert len(parser.feed(b"")) == 2


def test_a_satellite_position_needs_one_line_at_any_range():
    port = free_port()
    flags = "--net", "--quiet", "--net-bind-address=127.0.0.1", f"--net-sbs-jaero-in-port={port}"
    env = {"INTENT1090_HTTP_PORT": "0"}
    with Running("readsb", *flags, "--lat=51", "--lon=0", env=env) as command:
        wait_for(lambda: command.json("data/receiver.json"))
        with connect_to(port) as jaero:
            jaero.sendall(sbs(north=56.25, east=-35).encode())
        (aircraft,) = wait_for(lambda: command.json("data/aircraft.json")["aircraft"])
    assert (aircraft["lat"], aircraft["lon"]) == pytest.approx((56.25, -35), abs=1e-4)


@pytest.mark.parametrize(("minutes", "is_listed"), [(32, True), (34, False)])
def test_a_satellite_position_stands_for_33_minutes(tmp_path, minutes, is_listed):
    line = sbs(altitude=37000, north=56.25, east=-35).encode()
    frames = SbsLines(is_satellite=True).frames(line, 0.0)
    log = [f'{{"timestamp":{NOON},"frame":"{each.data.hex()}","origin":"sbs"}}' for each in frames]
    log += [f'{{"timestamp":{NOON + n},"frame":"{DO260B}"}}' for n in range(0, 60 * minutes, 10)]
    with Running("replay", log_of(tmp_path, log), "--http-port", 0, "-o", "none") as command:
        command.await_saying("has finished")
        sky = {each["hex"]: each for each in command.json("data/aircraft.json")["aircraft"]}
    assert ("3c6dd1" in sky) == is_listed
    if is_listed:
        assert (round(sky["3c6dd1"]["lon"]), sky["3c6dd1"]["alt_baro"]) == (-35, 37000)


@pytest.mark.parametrize("nic", range(12))
@pytest.mark.parametrize("is_gnss_first", [False, True])
def test_uat_gives_its_nic_and_both_altitudes(tmp_path, nic, is_gnss_first):
    state = rows(tmp_path, uat_lines([uat(nic=nic, is_gnss_first=is_gnss_first)] * 8))[-1]
    assert (state["nic"], state["altitude_ft"], state["gnss_altitude_ft"]) == (nic, 4500, 4700)


@pytest.mark.parametrize(
    ("angle_kind", "key"), [(1, "track_deg"), (2, "magnetic_heading_deg"), (3, "true_heading_deg")]
)
def test_uat_gives_its_angle_on_the_ground(tmp_path, angle_kind, key):
    log = log_of(tmp_path, uat_lines([uat(nic=9, angle_kind=angle_kind)] * 6))
    last = [each for each in intent1090.replay(log, antenna=(37, -122)) if each.latitude][-1]
    assert (getattr(last, key), last.nic) == (90, 9)
    assert (last.track_deg is None) == (angle_kind != 1)


def test_uat_gives_its_advisory_and_ident(tmp_path):
    lines = uat_lines([uat()] * 5 + [uat(advisory=1, ident=1)] * 5)
    assert [row["event"] for row in rows(tmp_path, lines, "events")] == ["tcas_ra"]
    with Running("replay", log_of(tmp_path, lines), "--http-port", 0, "-o", "none") as command:
        command.await_saying("has finished")
        assert command.json("data/aircraft.json")["aircraft"][0]["spi"] == 1


STRATUX = "START,Thu Jun 20 14:00:00 +0200 CEST 2024"
UNDATED = [northbound(n, is_dated=False) for n in range(9)]
RAW = [f"-{uat().hex()};rs=2;"] * 8 + ["+" + "1a" * 432 + ";"]
SBS_LOGS = {
    "plain": [northbound(n) for n in range(9)],
    "spreadsheet": [northbound(n).replace(",", ";").replace(".", ",") for n in range(9)],
    "quoted": [
        '"' + northbound(n).replace(",", '","').replace("24000", "24,000") + '"' for n in range(9)
    ],
    "unix": [f"{NOON + n},{line}" for n, line in enumerate(UNDATED)],
    "iso": [f"2024-06-20T12:00:0{n}Z {northbound(n + 3600, north=50 + n / 500)}" for n in range(9)],
    "stratux": [STRATUX, *(f"{n * 10**9},{line}" for n, line in enumerate(UNDATED))],
}
UAT_LOGS = {
    "dump978": uat_lines([uat()] * 8),
    "stratux": [STRATUX, *(f"{n * 10**9},{line}\n" for n, line in enumerate(RAW))],
}


@pytest.mark.parametrize("form", SBS_LOGS)
def test_sbs_logs_play_on_their_dates(tmp_path, form):
    placed = [m for m in intent1090.replay(log_of(tmp_path, SBS_LOGS[form])) if m.latitude]
    assert placed[0].altitude_ft == 24000
    assert (placed[0].timestamp, placed[-1].timestamp) == (NOON, NOON + 8)
    assert (placed[-1].latitude, placed[-1].origin) == (pytest.approx(50.016, abs=1e-4), "sbs")


@pytest.mark.parametrize("form", UAT_LOGS)
def test_uat_logs_play_on_their_dates(tmp_path, form):
    placed = [m for m in intent1090.replay(log_of(tmp_path, UAT_LOGS[form])) if m.latitude]
    assert (placed[-1].timestamp, round(placed[-1].longitude, 3)) == (NOON + 7, -122.25)


def test_uat_lines_with_no_times_play(tmp_path):
    assert {m.callsign for m in intent1090.replay(log_of(tmp_path, RAW))} == {None, "N12"}


def test_both_export_together(tmp_path):
    import pyarrow.parquet as pq

    logs = [saved(tmp_path, "\n".join(each["stratux"]), name) for name, each in
            (("es.log", SBS_LOGS), ("uat.log", UAT_LOGS))]  # fmt: skip
    run("export", *logs, "--to", tmp_path / "out", "--workers", 1)
    assert set(pq.read_table(tmp_path / "out/flights")["icao"].to_pylist()) == {"3c6dd1", "a12345"}


@pytest.mark.parametrize("step", [1, 50, 10_000])
def test_adsbees_uat_records_are_read_from_beast(step):
    def record(kind, payload):
        return b"\x1a\xec" + kind + (bytes(6) + b"\x1a" + payload).replace(b"\x1a", b"\x1a\x1a")

    mode_s = beast.encode(Reception(bytes.fromhex(DO260B), ticks=12_000_000))
    weather = record(b"u", (mode_s * 30)[:552])  # its bytes look like frames
    basic = b"\x00" + uat()[1:18]
    feed = mode_s + record(b"s", basic + bytes(12)) + weather + record(b"l", uat() + bytes(14))
    parser = beast.Parser()
    frames = [f for at in range(0, len(feed), step) for f in parser.feed(feed[at : at + step])]
    messages = [intent1090.decode_frame(each.data) for each in frames]
    assert [each.df for each in messages].count(17) == 1
    assert ("a12345", "N12") in {(each.icao, each.callsign) for each in messages}
    assert ({each.ticks for each in frames}, parser.skipped) == ({12_000_000}, 0)


def test_connect_dials_an_sbs_port():
    def serve():
        with server.accept()[0] as client:
            client.sendall(f"\r\n{northbound(0)}\r\n{sbs(callsign='DLH4AB')}".encode())

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        messages = list(intent1090.connect(*server.getsockname(), seconds=1))
    assert [
        (each.origin, each.latitude and round(each.latitude), each.callsign) for each in messages
    ] == [
        ("sbs", None, None),
        ("sbs", 50, None),
        ("sbs", None, "DLH4AB"),
    ]


@pytest.mark.parametrize(
    ("cells", "name", "operator"),
    [
        ('"AIRBUS A320;1999;Lufthansa', '"AIRBUS A320', "Lufthansa"),
        (r"A320\; sharklets;1999;Lufthansa", "A320; sharklets", "Lufthansa"),
        ('A320;1999;"Kranich" Leasing', "A320", '"Kranich" Leasing'),
        ('"A320; ""neo""";1999;"Lufthansa"', 'A320; "neo"', "Lufthansa"),
    ],
)
def test_a_database_row_keeps_its_columns(cells, name, operator):
    facts = Registry(iter([f"3C6DD1;D-AIPA;A320;00;{cells};\n".encode()])).facts("3c6dd1")
    assert (facts["desc"], facts["year"], facts["ownOp"]) == (name, "1999", operator)
