"""How `check` words a failure, what is unknown under EASA, and what `encode` refuses."""

import pytest

import intent1090
from tests.laws import routes
from tests.support.running import run
from tests.support.skies import sky


def flown_with(folder, fault):
    return sky(2, aircraft=1, seconds=400, faults=[fault], replaces=False).save(folder / "sky.csv")


def judged(log, *options):
    flights = routes.command(log.parent, "check", log, "-o", "json", *options)
    return max(flights, key=lambda each: each["verdict"] != "pass")


@pytest.mark.parametrize(
    ("fault", "verdict"),
    [
        *(("nac_p,size=7", "unknown"), ("nic,size=6", "unknown"), ("sil,size=2", "unknown")),
        *(("version", "unknown"), ("nac_p,size=0", "fail"), ("nac_v", "fail")),
    ],
)
def test_easa_fails_only_what_is_not_given(tmp_path, fault, verdict):
    flight = judged(flown_with(tmp_path, fault), "--rules", "easa")
    (check,) = [each for each in flight["checks"] if each["name"] == fault.split(",")[0]]
    assert check["verdict"] == verdict
    # Version 1 has no baro setting to send, which a paragraph that we have read asks for.
    assert flight["verdict"] == ("fail" if fault == "version" else verdict)
    assert ("not read EASA's" in (check["note"] or "")) == (verdict == "unknown")


def test_a_verdict_and_a_report_open_with_what_failed(tmp_path):
    log = flown_with(tmp_path, "nac_p,start=200,seconds=75")
    failure = next(c for c in judged(log)["checks"] if c["name"] == "nac_p")["first_failure"]
    headline, what, when, *_ = run("check", log, status=1).stdout.splitlines()
    assert headline.endswith("FAIL: NACp")
    assert what == "  Its position accuracy (NACp) was 7, and must be 8 or more."
    assert " for 1 min 1" in when
    assert when.endswith(f"first in frame {failure['frame']}.")
    run("report", log, "--to", tmp_path / "r.html")
    report = (tmp_path / "r.html").read_text()
    assert (
        report.index(what.strip())
        < report.index("<tr class=fail>")
        < report.index("<tr class=pass>")
    )


def test_a_level_bust_is_one_event_and_no_share_of_the_flight(tmp_path):
    log = flown_with(tmp_path, "level_bust")
    (check,) = [each for each in judged(log)["checks"] if each["verdict"] == "fail"]
    assert (check["name"], check["failed_share"]) == ("level_off", None)
    lines = run("check", log, status=1).stdout.splitlines()
    at = next(number for number, line in enumerate(lines) if "FAIL: " in line)
    assert lines[at + 1].startswith("  It went through ")
    assert lines[at + 2].startswith("    That was at ")


QUALIFIERS = [
    ("do260b", "altitude_source=fms", "selected_altitude_ft"),
    ("do260b", "heading_type=heading", "selected_heading_deg"),
    ("do260a", "altitude_source=fms", "selected_altitude_ft"),
    ("do260a", "heading_type=track", "selected_heading_deg"),
    ("do260a", "horizontal_source=mcp", "selected_heading_deg"),
    ("proposal-2009", "altitude_source=fms", "selected_altitude_ft"),
    ("proposal-2009", "heading_type=course", "selected_heading_deg"),
]


@pytest.mark.parametrize(("layout", "setting", "needed"), QUALIFIERS)
def test_encode_invents_no_value(layout, setting, needed):
    said = run("encode", "4840d6", setting, "--layout", layout, status=1).stderr
    assert f"carries {setting.partition('=')[0]} only with {needed}" in said


@pytest.mark.parametrize(("layout", "setting", "needed"), QUALIFIERS)
def test_nor_does_encode_frame(layout, setting, needed):
    key, _, value = setting.partition("=")
    try:
        frame = intent1090.encode_frame(
            "4840d6", intent1090.TargetState(layout=layout, **{key: value})
        )
    except ValueError as error:
        assert needed in str(error)  # noqa: PT017
    else:
        reading = "standard" if layout.startswith("do") else layout
        assert getattr(intent1090.decode_frame(frame, layout=reading), needed) is None
