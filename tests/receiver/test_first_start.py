"""A start with nothing compiled, where no library can be built."""

import shutil
import sys

import pytest

from tests.conftest import ROOT
from tests.support import usb
from tests.support.running import Running, run, wait_for

WITH_NO_SECOND_PYTHON = (
    "import sys; sys.executable = '/absent'; from receiver.cli.main import main; main()"
)
# A busy machine would lower the effort, and then the frames would say nothing of the kernels.
AT_FULL_EFFORT = """
from receiver.sources.live import overload
overload.BEHIND_SECONDS = float("inf")
from receiver.cli.main import main
main()
"""

pytestmark = pytest.mark.builds


@pytest.fixture(scope="module")
def new_home(tmp_path_factory):
    folder, ignored = tmp_path_factory.mktemp("home"), shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "demod", folder / "demod", ignore=ignored)
    return folder, dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(folder / "cache"))


def test_the_page_shows_progress_and_frames_follow_even_if_no_helper_starts(new_home):
    folder, env = new_home
    with Running(
        *("demo", "--http-port", 0, "-o", "json"),
        env=env,
        cwd=folder,
        command=[sys.executable, "-c", WITH_NO_SECOND_PYTHON],
    ) as demo:
        wait_for(lambda: '"compiling"' in demo.get("page/state"))
        wait_for(lambda: demo.lines, seconds=240)
        assert demo.said("runs in numba.*Python could not be started")
        assert demo.said(r"Compiled \d+ %")
        assert '"compiling"' not in demo.get("page/state")
        assert demo.stop() == 0


def test_with_no_compiler_a_dongle_gives_the_same_frames(new_home, real, usb_model, tmp_path):
    (folder, env), samples = new_home, real / "melbourne.cu8"
    dongle = usb.UsbDongle(usb_model, tmp_path, samples)
    in_numba = {"env": env | dongle.env | {"CC": "/absent"}, "cwd": folder}
    said = run("doctor", "--seconds", 1, status=None, **in_numba).stdout
    assert "in numba, as there is no C compiler" in said
    arguments = "live", "--seconds", samples.stat().st_size / 4e6, "-o", "avr"
    command = [sys.executable, "-c", AT_FULL_EFFORT]
    frames = run(*arguments, command=command, env=dongle.env).stdout
    assert run(*arguments, command=command, **in_numba).stdout == frames
    assert frames.count("\n") > 1500
