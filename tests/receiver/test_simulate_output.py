"""Where `simulate --frames` writes, and what it warns of."""

import subprocess

from tests.conftest import ROOT
from tests.support.running import COMMAND, run

SMALL = "--frames", "--flights", "1"


def test_a_dash_is_standard_output(tmp_path):
    run("simulate", tmp_path / "log.csv", *SMALL, "--seconds", 20)
    assert (
        run("simulate", "-", *SMALL, "--seconds", 20).stdout == (tmp_path / "log.csv").read_text()
    )


def test_a_closed_pipe_is_no_failure():
    command = [*COMMAND, "simulate", "-", *SMALL]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.stdout.close()
    assert process.returncode == 0


def test_a_fault_that_ends_before_take_off_is_not_blamed_on_the_length():
    def warning(fault):
        return run("simulate", "-", *SMALL, "--seconds", 60, "--fault", fault).stderr

    assert "not in the air from 0 to 5 s" in warning("no_position,start=0,seconds=5")
    assert "See --seconds" in warning("no_position,start=900")
