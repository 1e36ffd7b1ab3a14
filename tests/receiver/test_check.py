"""`check`, the report, and test signals for the bench."""

import io
import json
import subprocess

import pyModeS
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

import receiver
from receiver.simulator import transponder
from tests.decode.test_events import scripted
from tests.support.frames import (
    CONFORMING,
    DO260B,
    HOUR,
    as_csv,
    displaced,
    flight,
    flown,
    type_code,
    with_bits,
    without_gnss,
)
from tests.support.running import records, run, saved
from tests.support.spoilings import failed, flight_in, verdict_on

SCHEDULE = CONFORMING + transponder.RADAR_REPLIES
SOUND = flown(flight(altitude_ft=9000, squawk="4321"), 200, SCHEDULE)


def spoilt(*changes, frames=SOUND):
    for code, first, last, value in changes:
        frames = [
            (t, with_bits(f, first, last, value) if type_code(f) == code else f) for t, f in frames
        ]
    return frames


def checked(frames):
    done = run("check", "-", "-o", "json", input=as_csv(sorted(frames)), status=None)
    flights = [json.loads(line) for line in done.stdout.splitlines()]
    assert done.returncode == any(each["verdict"] == "fail" for each in flights)
    return flights


def named(flight, verdict):
    return {check["name"] for check in flight["checks"] if check["verdict"] == verdict}


def every_other(code):
    dropped = [each for each in SOUND if type_code(each[1]) == code][::2]
    return [each for each in SOUND if each not in dropped]


def test_a_sound_transponder_passes_every_check():
    (result,) = checked(SOUND)
    assert (result["verdict"], named(result, "fail")) == ("pass", set())
    only_on_the_ground = {"size", "surface_motion"}
    not_asked_for = {"callsign_and_replies", "squawk_and_replies", "velocity_and_replies"}
    assert named(result, "unknown") == only_on_the_ground | not_asked_for


FAULTS = {
    "version": spoilt((31, 41, 43, 1)),
    "nac_p": spoilt((31, 45, 48, 7), (29, 40, 43, 7)),
    "nac_v": spoilt((19, 11, 13, 0)),
    "nic": spoilt((11, 1, 5, 13)),
    "sda": spoilt((31, 31, 32, 1)),
    "sil": spoilt((31, 51, 52, 2), (29, 45, 46, 2)),
    "callsign": spoilt((4, 9, 56, int("100000" * 8, 2))),
    "category": spoilt((4, 6, 8, 0)),
    "squawk": spoilt((28, 12, 24, 0)),
    "altitude": spoilt((11, 9, 20, 0)),
    "gnss_altitude": spoilt((19, 49, 56, 0)),
    "motion": spoilt((19, 14, 14, 1)),
    "layout": spoilt((29, 55, 56, 3)),
    "intent_and_status": spoilt((31, 45, 48, 10)),
    "intent_and_comm_b": spoilt((29, 21, 29, 270)),
    "target_state_rate": every_other(29),
    "address": flown(flight(address=0xFFFFFF, squawk="4321"), 200, SCHEDULE),
    "air_ground": flown(flight(speed_kt=10, squawk="4321"), 200, SCHEDULE),
    "level_off": flown(
        flight(altitude_ft=20_000, selected_ft=22_000, heading_for_ft=24_000, squawk="4321"),
        *(200, SCHEDULE),
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_one_fault_fails_its_own_check_and_no_other(name):
    (result,) = checked(FAULTS[name])
    also = {"velocity_accuracy"} if name == "motion" else set()  # a wrong velocity belies NACv
    assert named(result, "fail") == {name} | also
    (check,) = [each for each in result["checks"] if each["name"] == name]
    assert bytes.fromhex(check["first_failure"]["frame"]) in {data for _, data in FAULTS[name]}


def test_frames_that_we_missed_and_one_stray_position_are_not_its_fault():
    heard = [each for index, each in enumerate(SOUND) if index * 7919 % 11 < 4]
    stray = [(t, displaced(f, 9) if type_code(f) == 11 and 90 < t < 91 else f) for t, f in SOUND]
    assert [named(*checked(frames), "fail") for frames in (heard, stray)] == [set(), set()]


def test_hearing_mostly_one_of_two_antennas_is_not_its_fault():
    both = [each for each in SOUND if each[0] < 2]
    assert named(*checked({*both, *every_other(11)}), "fail") == set()


def test_a_helicopter_that_is_parked_while_its_gnss_starts_is_not_at_fault():
    plane = scripted(90, {"speed_kt": 100}, speed_kt=0, squawk="4321")
    frames = spoilt((4, 6, 8, 7), frames=without_gnss(flown(plane, 200, SCHEDULE), 0, 50))
    assert named(*checked(frames), "fail") == set()


def test_gnss_that_aircraft_nearby_lose_too_is_named_as_such():
    other = flown(flight(address=0x4B0000, squawk="4322", latitude=52.6), 200, SCHEDULE, seed=2)
    assert "position" in named(*checked(without_gnss(SOUND, 60, 150)), "fail")
    for result in checked(without_gnss(SOUND + other, 60, 150)):
        assert named(result, "fail") == set()
        assert "interference" in " ".join(result["notes"])


def test_a_bench_log_of_target_states_alone(tmp_path):
    bench = [each for each in SOUND if type_code(each[1]) == 29]
    (result,) = checked(bench)
    assert result["verdict"] == "unknown"
    assert {"nac_p", "sil", "layout", "target_state_rate"} <= named(result, "pass")
    log = saved(tmp_path, as_csv(bench))
    assert "Wrote 1 flight" in run("report", log, "--to", tmp_path / "bench.html").stderr
    assert "print it" in run("report", log, "--to", tmp_path / "bench.pdf", status=1).stderr


def test_a_real_airliner_passes(real):
    (result,) = records("check", real / "klm1302.csv.gz", "--aircraft", "486257")
    assert result["verdict"] == "pass"


def test_a_real_old_transponder_fails_as_another_decoder_confirms(real):
    (result,) = records("check", real / "afr34zg.jsonl.gz", status=1)
    assert named(result, "fail") == {"version", "category"}
    squitters = {m.hex for m in receiver.replay(real / "afr34zg.jsonl.gz") if m.df == 17}
    theirs = [pyModeS.decode(frame) for frame in squitters]
    assert not any(each["typecode"] == 31 for each in theirs)
    assert 0 in {each["category"] for each in theirs if each["typecode"] == 4}


def test_a_report_gives_each_flight_its_verdict_and_a_page(page, tmp_path):
    bad = flown(flight(address=0x4B0000, callsign="BAD1", squawk="4322"), 100, SCHEDULE)
    frames = sorted(SOUND + without_gnss(spoilt((31, 31, 32, 0), frames=bad), 50, 70))
    run("report", saved(tmp_path, as_csv(frames)), "--to", tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h2")).to_have_text(["TEST1", "BAD1"])
    good, bad = page.locator("article").all()
    expect(good.locator(".heights path")).to_have_count(2)
    expect(good.locator(".scale")).to_contain_text("map width")
    expect(good.locator(".notes")).to_contain_text("Never sent: Heading valid, Selected heading")
    expect(good.locator(".verdict.pass")).to_be_visible()
    expect(bad.locator(".verdict.fail")).to_contain_text("SDA")
    expect(bad.get_by_role("row", name="SDA fail")).to_contain_text("91.227(c)(1)(iv)")
    index, of_each_flight = 1, 2
    assert page.pdf().count(b"/Type /Page\n") == index + 2 * of_each_flight


@pytest.mark.parametrize("layout", ["do260b", "do260a", "proposal-2009"])
def test_what_is_encoded_comes_back_from_its_samples(layout, tmp_path, program):
    values = {"selected_altitude_ft": 16_000, "selected_heading_deg": 90, "nac_p": 9}
    values |= {"altitude_source": "mcp"} | (
        {"horizontal_source": "mcp"} if "260a" in layout else {}
    )
    settings = [f"{key}={value}" for key, value in values.items()]
    frame = run("encode", "4840d6", *settings, "--layout", layout).stdout
    run("simulate", tmp_path / "air", "--from", saved(tmp_path, frame * 5), "--rate", 2.4)
    reading = layout if layout == "proposal-2009" else "standard"
    heard = records("replay", tmp_path / "air", "--layout", reading)
    assert [{key: each[key] for key in [*values, "layout"]} for each in heard] == [
        values | {"layout": layout}
    ] * 5
    peer = [program("dump1090-mutability"), "--ifile", tmp_path / "air.sigmf-data", "--raw"]
    theirs = subprocess.run(peer, capture_output=True, text=True, check=True).stdout
    assert theirs.upper().split() == [f"*{frame.strip()};"] * 5


@pytest.mark.parametrize(
    ("setting", "message"),
    [("selected_altitude_ft=70000", "65472"), ("nac_p=12", "11"), ("wings=2", "autopilot")],
)
def test_a_value_that_does_not_fit_is_refused_with_what_does(setting, message):
    assert message in run("encode", "4840d6", setting, status=1).stderr.replace(",", "")


def test_every_bit_of_every_kind_of_real_frame_is_explained_once(real):
    kinds = {
        (r["df"], r["tc"], r["bds"], r["hex"][8:10] if r["tc"] else None): r["hex"]
        for log in ("germany.avr.gz", "afr34zg.jsonl.gz")
        for r in records("replay", real / log, "--show", "all")
    }
    assert len(kinds) > 25
    for record in records("decode", *kinds.values(), "--explain"):
        parts = record["explanation"]
        for name, length in (
            ("frame", 4 * len(record["hex"])),
            ("message", 56),
            ("target_state", 56),
        ):
            bits = [bit for row in parts[name] for bit in range(row["first"], row["last"] + 1)]
            assert bits in ([], list(range(1, length + 1))), record["hex"]


def test_a_bad_parity_is_explained():
    said = run("decode", DO260B.replace("EA21", "EA20"), "--explain", status=1).stdout
    assert DO260B in said


def test_a_report_fits_a_phone_and_names_its_flight_on_every_printed_page(page, tmp_path):
    turning = [
        (20 * step + at, data)
        for step in range(120)
        for at, data in flown(flight(callsign="LONG1", selected_ft=10_000 + 100 * (step % 2)), 6)
    ]
    brief = flown(flight(address=0x4B0000, callsign="BRIEF"), 1)
    brief = [each for each in brief if each[1][4] >> 3 == 11]
    run("report", saved(tmp_path, as_csv(sorted(turning + brief))), "--to", tmp_path / "r.html")
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto((tmp_path / "r.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator("nav b").all_inner_texts() == ["FAIL", "UNKNOWN"]
    assert "0 of 0" not in page.content()
    sheets = [each.extract_text() for each in PdfReader(io.BytesIO(page.pdf())).pages]
    assert len(sheets) >= 3
    assert all("4840d6" in text or "4b0000" in text for text in sheets)


def check_of(frames, name):
    (result,) = checked(frames)
    return next(each for each in result["checks"] if each["name"] == name)


def test_a_stop_is_dated_from_the_last_squitter_and_lasts_while_replies_go_on():
    frames = [each for each in SOUND if each[0] < 60 or each[1][0] >> 3 != 17]
    check = check_of(frames, "position")
    failure = check["first_failure"]
    assert (check["verdict"], check["failed_share"]) == ("fail", None)
    assert failure["time"] == pytest.approx(60, abs=1)
    assert failure["seconds"] == pytest.approx(140, abs=6)


def test_a_silence_that_begins_on_the_runway_fails(real):
    rows = flight_in(real / "klm1302.csv.gz")
    airborne = next(time for time, data in rows if type_code(data) in range(9, 19))
    rows = [row for row in rows if -200 < row[0] - airborne < 300]
    kept = [row for row in rows if row[1][0] >> 3 != 17 or not -15 < row[0] - airborne < 200]
    assert (failed(verdict_on(rows)), failed(verdict_on(kept))) == (set(), {"position"})


def test_positions_that_begin_late_are_no_pass():
    frames = [each for each in SOUND if each[0] > 100 or type_code(each[1]) not in (11, 19)]
    check = check_of(frames, "position")
    assert (check["verdict"], check["measured"]) == ("unknown", "began late")


@pytest.mark.parametrize("late", [0.8, 2.0])
def test_late_copies_in_one_log_fail_nothing(late):
    (result,) = checked(sorted(SOUND + [(time + late, data) for time, data in SOUND]))
    assert named(result, "fail") == set()


@pytest.mark.parametrize(
    ("name", "bits"), [("nac_v", (19, 11, 13, 7)), ("nac_p", (31, 45, 48, 14))]
)
def test_a_reserved_accuracy_is_not_a_good_one(name, bits):
    check = check_of(spoilt(bits), name)
    assert (check["verdict"], check["measured"]) == ("fail", f"{bits[-1]}, a reserved code")


def test_a_fade_between_two_brief_faults_does_not_join_them():
    wrong = spoilt((19, 11, 13, 0))
    frames = [each for each in SOUND if not 100 < each[0] < 122]
    frames += [each for each in wrong if 100 < each[0] < 101 or 121 < each[0] < 122]
    assert [each["verdict"] for each in checked(frames)] == ["unknown"]


def test_a_neighbour_that_loses_gnss_later_does_not_excuse_it():
    own = flown(flight(squawk="4321"), 400, SCHEDULE)
    other = flown(flight(address=0x4B0000, squawk="4322", latitude=52.6), 400, SCHEDULE, seed=2)
    results = checked(without_gnss(own, 30, 400) + without_gnss(other, 200, 400))
    assert ["position" in named(each, "fail") for each in results] == [True, True]


def test_a_rate_that_passes_shows_the_interval_that_passed():
    positions = [each for each in SOUND if type_code(each[1]) == 11]
    check = check_of(
        SOUND + [(time + 0.12, data) for time, data in positions[::5]], "position_rate"
    )
    assert check["verdict"] == "pass"
    assert 0.4 <= float(check["measured"].split()[0]) <= 0.6


def test_a_failure_does_not_outlast_the_flight():
    late = [each for each in every_other(29) if type_code(each[1]) != 29 or each[0] > 100]
    failure = check_of(late, "target_state_rate")["first_failure"]
    assert failure["seconds"] == pytest.approx(97, abs=3)
    said = records("check", "-", "--expect", "squawk=1234", input=as_csv(SOUND), status=1)
    failure = said[0]["checks"][-1]["first_failure"]
    assert failure["time"] + failure["seconds"] <= said[0]["end_time"] + 0.1


def test_a_transponder_with_no_ads_b_is_not_taken_for_poor_reception():
    replies = [each for each in SOUND if each[1][0] >> 3 != 17]
    said = run("check", "-", "--brief", input=as_csv(replies)).stdout
    assert "UNKNOWN: Mode S replies were heard from it, but no ADS-B" in said


@pytest.mark.parametrize("name", ["callsign", "icao"])
def test_a_flight_that_is_asked_for_is_judged_whole(tmp_path, name):
    named_late = [each for each in SOUND if each[0] > 100 or type_code(each[1]) != 4]
    other = flown(flight(address=0x4B0007, callsign="OTHER1"), 200, SCHEDULE, seed=2)
    log = saved(tmp_path, as_csv(sorted(named_late + other)))
    (among_all,) = [each for each in records("check", log, status=None) if each["icao"] != "4b0007"]
    assert records("check", log, "--aircraft", among_all[name], status=None) == [among_all]


def test_seconds_that_a_logs_clock_lost_are_not_held_against_an_aircraft():
    rows = [(t if t < 100 else t - 7, data) for t, data in SOUND if not 93 <= t < 100]
    assert "position_jumps" not in failed(verdict_on(rows))


def test_one_frame_with_no_category_is_not_a_pass():
    first = next(each for each in SOUND if type_code(each[1]) == 4)
    frames = [each for each in SOUND if type_code(each[1]) != 4 or each is first]
    assert check_of(frames, "category")["verdict"] == "pass"
    assert check_of(spoilt((4, 6, 8, 0), frames=frames), "category")["verdict"] == "unknown"


def test_it_says_that_only_the_times_asked_for_are_judged():
    done = run("check", "-", "--start", HOUR + 30, input=as_csv(SOUND))
    assert "Only the times asked for are judged" in done.stderr


def test_a_rate_that_is_never_right_does_not_pass_however_poorly_it_is_heard():
    halved = every_other(29)
    targets = [each for each in halved if type_code(each[1]) == 29]
    missed = [each for place, each in enumerate(targets) if place % 7 not in (0, 1, 3, 5)]
    (result,) = checked([each for each in halved if each not in missed])
    assert (result["verdict"], result["missing"]) == ("unknown", ["target_state_rate"])


def test_hearing_one_antenna_of_two_for_most_of_the_time_fails_no_rate():
    missed = [each for each in SOUND if type_code(each[1]) == 31][::2]
    for code in (11, 19):
        missed += [each for each in SOUND if type_code(each[1]) == code and each[0] > 30][::2]
    frames = [each for each in SOUND if each not in missed]
    assert check_of(frames, "velocity_rate")["verdict"] == "pass"
    assert check_of(frames, "status_rate")["verdict"] == "unknown"
