"""What each release wrote must open whole."""

import csv
import io
import json

import pytest

from tests.conftest import ROOT
from tests.support.running import records, run

pytestmark = pytest.mark.parametrize(
    "release", sorted((ROOT / "tests/fixtures").iterdir()), ids=lambda folder: folder.name
)


def logged(release):
    return [json.loads(line) for line in (release / "log.json").read_text().splitlines()]


def assert_nothing_is_lost(written, replayed):
    assert len(replayed) == len(written) > 0
    for old, new in zip(written, replayed, strict=True):
        assert old.items() <= new.items()


def test_its_json_log(release):
    replayed = records("replay", release / "log.json", "--show", "all")
    assert_nothing_is_lost(logged(release), replayed)


def test_its_csv_log(release):
    path = release / "log.csv"
    texts = path.read_text(), run("replay", path, "--show", "all", "-o", "csv").stdout
    assert_nothing_is_lost(*(list(csv.DictReader(io.StringIO(text))) for text in texts))


def test_its_recording_gives_the_frames_logged_with_it(release):
    heard = records("replay", release / "recording.sigmf-meta", "--show", "all")
    for old in logged(release):
        new = min(heard, key=lambda record: abs(record["time"] - old["time"]))
        assert new["hex"] == old["hex"]
        assert new["timestamp"] == pytest.approx(old["timestamp"], abs=1e-5)
