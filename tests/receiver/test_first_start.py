"""A start with nothing in numba's cache."""

import shutil
import sys

from tests.conftest import ROOT
from tests.support.running import Running, wait_for

WITH_NO_SECOND_PYTHON = (
    "import sys; sys.executable = '/absent'; from receiver.cli.main import main; main()"
)


def test_the_page_shows_progress_and_frames_follow_even_if_no_helper_starts(tmp_path):
    shutil.copytree(ROOT / "demod", tmp_path / "demod", ignore=shutil.ignore_patterns("*.nb?"))
    with Running(
        *("demo", "--http-port", 0, "-o", "json"),
        env={"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        cwd=tmp_path,
        command=[sys.executable, "-c", WITH_NO_SECOND_PYTHON],
    ) as demo:
        wait_for(lambda: '"compiling"' in demo.get("page/state"))
        wait_for(lambda: demo.lines, seconds=240)
        assert demo.said(r"Compiled \d+ %")
        assert '"compiling"' not in demo.get("page/state")
        assert demo.stop() == 0
