"""The kernels' libraries, and numba in their place. That is tried on a small kernel, for speed."""

import os
import shutil
import sys

import numpy as np
import pytest

from demod.cutter import Piece
from demod.native import kernels, library
from demod.native.entries import JUDGE, LISTEN
from demod.stages import hear, trial_arrays
from tests.conftest import ROOT, absent
from tests.support.running import run


@pytest.fixture
def judge(program, tmp_path, monkeypatch):
    """A copy of its library, in the only folder that is tried."""
    program("cc")
    path = shutil.copy(kernels.kernels().judge.path, tmp_path)
    monkeypatch.setattr(library, "folders", lambda: [tmp_path])
    assert library.load(JUDGE).path == str(path)
    return tmp_path / os.path.basename(path)


def test_a_warm_start_loads_neither_numba_nor_llvm(program, recording):
    program("cc")
    script = """import sys, intent1090
assert len(list(intent1090.replay(sys.argv[1]))) > 50
print(*{name.partition(".")[0] for name in sys.modules} & {"numba", "llvmlite"})"""
    assert run(recording, command=[sys.executable, "-c", script]).stdout == "\n"


@pytest.mark.parametrize("harm", [lambda data: data[:9000], lambda data: data[:-1] + b"!"])
def test_a_damaged_library_is_not_loaded(judge, harm):
    damaged = harm(judge.read_bytes())
    judge.unlink()  # it is mapped
    judge.write_bytes(damaged)
    assert library.load(JUDGE) is None


@pytest.mark.parametrize("what", ["file", "folder", "folder above", "owner"])
def test_a_library_that_another_user_could_have_written_is_not_loaded(judge, what, monkeypatch):
    if what == "owner":
        if os.geteuid():
            absent("only root can give a file away")
        os.chown(judge, 65534, 0)
    elif what == "folder above":
        (inner := judge.parent / "inner").mkdir(0o700)
        shutil.copy(judge, inner)
        monkeypatch.setattr(library, "folders", lambda: [inner])
        judge.parent.chmod(0o777)
    else:
        (judge if what == "file" else judge.parent).chmod(0o777)
    assert library.load(JUDGE) is None


@pytest.mark.usefixtures("judge")
def test_another_cpus_library_is_not_loaded(monkeypatch):
    monkeypatch.setattr(library, "_cpu", lambda: b"flags : fpu")
    monkeypatch.setattr(library, "key", library.key.__wrapped__)
    assert library.load(JUDGE) is None


@pytest.mark.builds
def test_a_damaged_library_is_built_again_and_a_build_that_fails_is_not(judge, monkeypatch):
    judge.unlink()
    monkeypatch.setenv("CC", "false")
    assert "false failed" in kernels._build([JUDGE])
    monkeypatch.delenv("CC")
    assert "To try again, delete" in kernels._build([JUDGE])
    next(judge.parent.glob("*.failed")).unlink()
    assert kernels._build([JUDGE]) is None
    library.load(JUDGE)(*(arrays := trial_arrays(JUDGE)))
    assert arrays[-1].tolist() == [1]
    kernels._shares.clear()


def test_no_wrong_array_gets_to_compiled_code():
    for wrong in (np.zeros(9, np.float64), np.zeros(18, np.uint8)[::2], np.zeros((3, 3), np.uint8)):
        (arrays := trial_arrays(LISTEN))[1] = wrong
        with pytest.raises(TypeError, match="cannot take"):
            library.pointers_to(LISTEN, arrays)
    for values, chunks in ((1000, 1), (10**7, 99)):
        with pytest.raises(ValueError, match="no piece"):
            hear(Piece(np.zeros(values, np.uint8), 2_000_000, chunks, 0.0), "deep")


PROGRAM = """
import numpy as np
from demod.jit import kernel
from demod.native.entries import Entry
from demod.native.kernels import _in_numba

@kernel
def twice(x):
    return 2 * x

@kernel
def double(values):
    values[0] = twice(values[0])

compiled = _in_numba(Entry("double", "__main__", (np.dtype("i8"),)))
compiled(values := np.array([21]))
print(values[0], "cached" if compiled.stats.cache_hits else "compiled")
"""


def start(before="", cwd=ROOT, **env):
    return run(command=[sys.executable, "-c", before + PROGRAM], env=env, cwd=cwd).stdout.strip()


@pytest.mark.builds
def test_numbas_cache_cut_short_is_rebuilt(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert start(**cache) == "42 compiled"
    for kind in ("nbc", "nbi"):
        (file,) = tmp_path.rglob(f"*.{kind}")
        file.write_bytes(file.read_bytes()[:40])
        assert start(**cache) == "42 compiled"
    assert start(**cache) == "42 cached"


@pytest.mark.builds
def test_an_unwritable_cache_does_not_stop_a_start(tmp_path):
    shutil.copytree(
        ROOT / "demod", tmp_path / "demod", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in ("demod", "demod/native"):
        (tmp_path / folder / "__pycache__").write_text("a file where the folder should be")
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), "/dev/null/nowhere")
    check = "from demod.native import library; assert library.folder_to_build_in() is None"
    assert start(check, tmp_path, **nowhere) == "42 compiled"


@pytest.mark.parametrize(
    "change",
    [
        "import sys; sys.modules['demod.native.shortcuts'] = None",
        "from demod.native.shortcuts import _Kernel; _Kernel.add_overload = lambda *_: 1 / 0",
    ],
    ids=["they cannot be imported", "they fail midway"],
)
@pytest.mark.builds
def test_a_numba_on_which_the_shortcuts_fail_does_not_stop_a_start(change, tmp_path):
    assert start(change, NUMBA_CACHE_DIR=str(tmp_path)) == "42 compiled"
