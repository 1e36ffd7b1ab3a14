"""Every output for fixed frames, simulated and real, so that none changes unnoticed.

If a change corrects a result, this writes the pins anew, and the commit names that result:

    REWRITE_PINS=1 pytest tests/release/test_pinned.py
"""

import difflib
import itertools
import os
import re
import shutil
import zlib
from pathlib import Path

import pytest

from tests.support import pinned
from tests.support.pin_text import as_text

PINS = Path(__file__).with_name("pinned")
MOST_DIFF_LINES = 60  # for each output
FRAME = re.compile(r"(?<![\w.])(?:[0-9A-F]{14}){1,2}\b")
ROUTES = {
    "printed": pinned.printed,
    "sbs": pinned.sbs,
    "exported": pinned.exported_with_messages,
    "checked": pinned.checked,
    "reported": pinned.reported,
    "served": pinned.served,
}


def differences(folder, texts):
    for name in sorted({*texts, *(path.name for path in folder.glob("*"))}):
        path = folder / name
        before = path.read_text("utf-8") if path.exists() else ""
        lines = before.splitlines(), texts.get(name, "").splitlines()
        diff = difflib.unified_diff(*lines, str(path), "now", n=0, lineterm="")
        yield from itertools.islice(diff, MOST_DIFF_LINES)


def checksum(frame):
    return f"frame with crc {zlib.crc32(frame[0].encode()):08x}"


def assert_as_pinned(folder, outputs, hides_frames=False):
    texts = {f"{name}.txt": as_text(rows) for name, rows in outputs}
    if hides_frames:
        texts = {name: FRAME.sub(checksum, text) for name, text in texts.items()}
    if os.getenv("REWRITE_PINS"):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for name, text in texts.items():
            (folder / name).write_text(text, "utf-8")
    if diff := "\n".join(differences(folder, texts)):
        pytest.fail(f"{diff}\n\n{__doc__}", pytrace=False)


@pytest.mark.parametrize("route", ROUTES)
def test_a_staged_sky(route, tmp_path):
    """Three minutes with several alerts, a take-off and a landing."""
    assert_as_pinned(PINS / "staged" / route, ROUTES[route](PINS / "staged.csv.gz", tmp_path))


@pytest.mark.parametrize("route", ["exported", "checked", "reported", "served"])
def test_a_flight_from_gate_to_gate_and_a_go_around(route, tmp_path):
    antenna = ("--lat=52.31", "--lon=4.76") if route == "served" else ()
    outputs = getattr(pinned, route)(PINS / "gates.csv.gz", tmp_path, *antenna)
    assert_as_pinned(PINS / "gates" / route, outputs)


@pytest.mark.parametrize("route", [pinned.exported, pinned.checked], ids=lambda r: r.__name__)
@pytest.mark.parametrize("name", ["klm1302.csv.gz", "afr34zg.jsonl.gz", "germany.avr.gz"])
def test_a_real_log(real, name, route, tmp_path):
    """Its frames are not ours to publish, so there is no `messages`, and none is quoted."""
    folder = PINS / name.partition(".")[0] / route.__name__
    assert_as_pinned(folder, route(real / name, tmp_path), hides_frames=True)


def test_a_cell_outside_the_sample_shows_under_its_column(tmp_path):
    rows = [{"time": second, "altitude_ft": 1000 + second % 7} for second in range(500)]
    (tmp_path / "states").write_text(before := as_text(rows, 500))
    hidden = next(row for row in rows if f"time={row['time']} " not in before)
    hidden["altitude_ft"] += 1
    changed = list(differences(tmp_path, {"states": as_text(rows, 500)}))[3:]
    assert [line.partition(":")[0] for line in changed] == ["-altitude_ft", "+altitude_ft"]
