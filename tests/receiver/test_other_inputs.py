"""978 MHz, SBS lines and several receivers, through real sockets."""

import contextlib
import os
import re
import socket
import sqlite3

import pyModeS
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect

from decode import decode_frame
from receiver.formats import beast
from receiver.formats.sbs_lines import SbsLines
from receiver.formats.uat import UatLines
from receiver.reception import FROM_UAT
from receiver.sources.net.arrivals import LONGEST_TEXT_LINE, LineParser
from tests.support.frames import as_csv, flight, flown
from tests.support.running import (
    Running,
    connect_to,
    free_port,
    read_to_end,
    records,
    run,
    saved,
    wait_for,
)

PAGE = "--http-port", 0, "-o", "none"


def bits(*fields):
    size = sum(width for _, width in fields)
    assert size % 8 == 0
    whole = 0
    for value, width in fields:
        whole = whole << width | value % (1 << width)
    return whole.to_bytes(size // 8).hex()


def uat(kind=3, qualifier=0, address=0xA12345, name="N123AB", emergency=0, state=0):
    """At 37.5 N 122.25 W and 4,500 ft, flying 100 kt north and 50 west, with 6,016 ft selected."""
    place = (round(37.5 / 360 * 2**24), 23), (round(-122.25 / 360 * 2**24), 24)
    motion = (state, 2), (0, 1), (101, 11), (1024 + 51, 11), (1024 + 11, 11), (8, 4)
    text = bits(
        (kind, 5), (qualifier, 3), (address, 24), *place, (0, 1), (221, 12), (9, 4), *motion
    )
    codes = [1] + ["0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ ".index(each) for each in f"{name:8}"]
    words = [(1600 * codes[n] + 40 * codes[n + 1] + codes[n + 2], 16) for n in (0, 3, 6)]
    status = (emergency, 3), (2, 3), (3, 2), (0, 8), (10, 4), (2, 3), (1, 1)
    status = bits(*words, *status, (0, 6), (not name.isdigit(), 1), (0, 17))
    target = bits(
        (0, 1), (189, 11), (268, 9), (1, 1), (1, 1), (64, 8), (1, 1), (0b10001, 5), (0, 3)
    )
    rest = {0: "00", 3: status + target, 4: "00" * 12 + target, 6: "00" * 7 + target + "00" * 5}
    return f"-{text}{rest[kind]};rs=1;rssi=-12.5;\n".encode()


def sbs(address="3C6DD1", head="MSG", altitude=24000, callsign="DLH4AB", ground=0):
    when = "2024/01/01,12:00:00.000"
    values = f"{callsign},{altitude},420,135,50.12345,8.54321,-640,1234,,,,{ground}"
    return f"{head},3,1,1,{address},1,{when},{when},{values}\r\n".encode()


def decoded(lines, line):
    lines.frames(line.strip(), 0.0)
    return [decode_frame(each.data) for each in lines.frames(line.strip(), 0.0)]


@pytest.mark.parametrize("kind", [3, 4, 6])
def test_a_uat_target_state_is_read_wherever_it_stands(kind):
    sent = decoded(UatLines(), uat(kind))[-1]
    assert (sent.selected_altitude_ft, sent.baro_setting_hpa) == (6016, 1013.6)
    assert (sent.selected_heading_deg, sent.autopilot, sent.vnav, sent.lnav) == (
        315,
        True,
        False,
        True,
    )


def test_pymodes_reads_the_frames_that_stand_for_uat():
    lines = UatLines()
    assert lines.frames(uat(), 0.0) == []  # an address must come twice
    frames = [each.data.hex() for each in lines.frames(uat(), 1.0)]
    _, even, _, velocity, name, *_ = (pyModeS.decode(each, reference=(37, -122)) for each in frames)
    assert (even["latitude"], even["longitude"]) == pytest.approx((37.5, -122.25), abs=1e-4)
    assert (even["altitude"], velocity["vertical_rate"], name["callsign"]) == (4500, 640, "N123AB")
    assert velocity["track"] == pytest.approx(333.4, abs=0.1)


@pytest.mark.parametrize("feet", [-200, 24_000, 50_175, 65_300])
def test_an_sbs_altitude_is_kept(feet):
    assert decoded(SbsLines(), sbs(altitude=feet))[0].altitude_ft == feet


def only_whole_frames(parser, data, cut):
    for frame in parser.feed(data[:cut]) + parser.feed(data[cut:] + b"\n"):
        assert decode_frame(frame.data).df == 18
    assert len(parser._rest) <= LONGEST_TEXT_LINE + 1


@given(st.integers(0, 11), st.binary(min_size=34, max_size=34), st.binary(), st.integers(0, 99))
def test_fuzzed_uat_gives_whole_frames_or_none(kind, payload, rubbish, cut):
    payload = bytes([kind << 3 | payload[0] & 7]) + payload[1:]
    lines = [b"-" + each.hex().encode() + b";" + rubbish for each in (payload, payload[:18])]
    only_whole_frames(LineParser(UatLines()), b"\n".join([*lines, *lines, rubbish * 99]), cut)


CELLS = st.one_of(st.text(max_size=9), st.floats().map(str), st.integers(-400, 9999).map(str))


@given(st.dictionaries(st.integers(0, 21), CELLS), st.sampled_from([0, -1]), st.integers(0, 99))
def test_fuzzed_sbs_gives_whole_frames_or_none(changes, ground, cut):
    cells = sbs(ground=ground).decode().split(",")
    line = ",".join(changes.get(place, cell) for place, cell in enumerate(cells))
    only_whole_frames(LineParser(SbsLines()), line.encode(errors="replace"), cut)


def sky_of(command):
    return {each["hex"]: each for each in command.json("data/aircraft.json")["aircraft"]}


def test_they_join_the_sky_and_go_out_only_as_readsb_passes_them_on(tmp_path):
    ports = [f"--net-{name}-port={free_port()}" for name in ("bo", "ro", "sbs")]
    with (
        socket.create_server(("127.0.0.1", 0)) as dump978,
        socket.create_server(("127.0.0.1", 0)) as hub,
    ):
        pulls = [
            f"--net-connector=127.0.0.1,{server.getsockname()[1]},{kind}"
            for server, kind in ((dump978, "uat_in"), (hub, "sbs_in_mlat"))
        ]
        flags = (
            "--net",
            "--quiet",
            "--net-bind-address=127.0.0.1",
            f"--net-sbs-in-port={free_port()}",
        )
        env = {"INTENT1090_HTTP_PORT": "0", "INTENT1090_LOG_DIR": str(tmp_path)}
        with Running("readsb", *flags, *ports, *pulls, env=env) as command:
            feeds = [connect_to(command.port(name)) for name in ("Beast", "AVR", "SBS")]
            wait_for(lambda: command.metric("clients") == 5)
            with dump978.accept()[0] as link, hub.accept()[0] as results:
                link.sendall(
                    b"!fecfix=1;\n" + uat() * 2 + uat(name="7700") + uat(0, 3, 0x2B0001) * 2
                )
                results.sendall(sbs() * 2)
                with connect_to(command.input_port("SBS")) as other:
                    other.sendall(sbs("4B1234"))
                sky = wait_for(lambda: len(found := sky_of(command)) == 4 and found)
                command.stop()
    types = {
        "a12345": "adsr_icao",
        "~2b0001": "tisb_trackfile",
        "3c6dd1": "mlat",
        "4b1234": "other",
    }
    assert {icao: each["type"] for icao, each in sky.items()} == types
    own, result = sky["a12345"], sky["3c6dd1"]
    assert (own["nav_altitude_mcp"], own["squawk"], own.get("gnss")) == (6016, "7700", "good")
    assert (result["lat"], result["gs"]) == pytest.approx((50.12345, 420), rel=1e-4)
    binary, text, lines = map(read_to_end, feeds)
    frames = beast.Parser().feed(binary + beast.HEARTBEAT)
    assert {each.marks for each in frames} == {FROM_UAT}
    assert {decode_frame(each.data).tc for each in frames} == {4, 18, 19, 28}
    assert text.count(b"*9") == len(frames)
    assert set(re.findall(rb"MSG,3,1,1,(\w+)", lines)) == {b"A12345", b"3C6DD1", b"4B1234"}
    origins = {e["icao"]: e["origin"] for e in records("replay", tmp_path, "--show", "all")}
    assert (origins["3c6dd1"], origins["4b1234"], origins["a12345"]) == ("mlat", "sbs", "adsr")


def test_each_receiver_has_its_frames_its_own_share_and_its_silence(page):
    frames = list(dict.fromkeys(data for _, data in flown(flight(), 60)))[:100]
    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(2)]
        names = [f"127.0.0.1:{each.getsockname()[1]}" for each in servers]
        names.append(f"127.0.0.1:{free_port()}")
        command = stack.enter_context(Running("connect", *names, *PAGE))
        links = [stack.enter_context(each.accept()[0]) for each in servers]
        wait_for(lambda: command.metric("clients") == 2)
        for link, heard in zip(links, (frames[:80], frames[60:]), strict=True):
            link.sendall(b"".join(b"*%s;\n" % each.hex().encode() for each in heard))
        wait_for(lambda: command.metric("receiver_frames_total") == 120)
        alone = dict(re.findall(r'alone_ratio{receiver="(.*)"} (\S+)', command.get("metrics")))
        assert [alone.get(name) for name in names] == ["0.75", "0.5", None]
        assert command.metric("frames_total") == 100
        page.set_viewport_size({"width": 390, "height": 844})
        page.goto(command.url)
        page.get_by_text("2 of 3 receivers heard").click()
        for text in (f"{names[1]}: 40 frames, 50% only here, heard", f"{names[2]}: not heard yet"):
            expect(page.locator("p:not(#status)", has_text=text)).to_be_in_viewport()
        page.goto("about:blank")
        for each in (*servers, *links):
            each.close()
        wait_for(lambda: command.metric("receiving") == 0)


def test_a_wrong_port_is_named_and_is_not_healthy():
    with (
        socket.create_server(("127.0.0.1", 0)) as one,
        socket.create_server(("127.0.0.1", 0)) as other,
    ):
        feed, link = (f"127.0.0.1:{each.getsockname()[1]}" for each in (one, other))
        with Running("connect", feed, "--uat-in", link, *PAGE) as command:
            for server, remedy in ((one, "30005"), (other, "30978")):
                with server.accept()[0] as wrong:
                    wrong.sendall(b"<p>A web page</p>\n" * 200 if server is one else sbs() * 30)
                    command.await_saying(f"Nothing is read from .* Try port {remedy}")
                    wait_for(lambda: command.metric("receiving") == 0)


def test_a_stopped_store_is_read_without_writing_beside_it(tmp_path):
    run("replay", saved(tmp_path, as_csv(flown(flight(), 60))), "--state-dir", tmp_path / "state")
    before = os.listdir(tmp_path / "state")
    uri = f"{(tmp_path / 'state/station.sqlite').as_uri()}?mode=ro"
    with contextlib.closing(sqlite3.connect(uri, uri=True)) as db:
        assert db.execute("SELECT count(*) FROM flights").fetchone() == (1,)
        assert os.listdir(tmp_path / "state") == before
        db.execute("BEGIN")
        db.execute("SELECT * FROM points").fetchone()  # and it does not hold up the next run
        run("demo", "--seconds", 1, "--state-dir", tmp_path / "state")


def test_a_trace_has_what_tar1090_reads_from_each_point(tmp_path):
    log = saved(tmp_path, as_csv(flown(flight(), 60)))
    with Running("replay", log, "--state-dir", tmp_path, *PAGE) as command:
        command.await_saying("has finished")
        icao = next(iter(sky_of(command)))
        trace = command.json(f"data/traces/{icao[-2:]}/trace_recent_{icao}.json")["trace"]
    assert {(each[8]["type"], each[8]["track"]) for each in trace[1:]} == {("adsb_icao", 90)}
