"""numba's cache is tried on a small kernel: the real ones take many seconds to compile."""

import subprocess
import sys

from tests.support.running import environment

PROGRAM = """
from demod.jit import entry_point

@entry_point
def double(x):
    return 2 * x

print(double(21), "compiled" if double.stats.cache_misses else "cached")
"""


def start(folder, **env):
    done = subprocess.run(
        [sys.executable, folder / "kernel.py"],
        env=environment(env),
        capture_output=True,
        text=True,
        check=True,
    )
    return done.stdout.strip()


def test_a_cache_cut_short_is_rebuilt(tmp_path):
    (tmp_path / "kernel.py").write_text(PROGRAM)
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert start(tmp_path, **cache) == "42 compiled"
    for kind in ("nbc", "nbi"):
        (file,) = tmp_path.rglob(f"*.{kind}")
        file.write_bytes(file.read_bytes()[:40])
        assert start(tmp_path, **cache) == "42 compiled"
    assert start(tmp_path, **cache) == "42 cached"


def test_an_unwritable_cache_does_not_stop_a_start(tmp_path):
    (tmp_path / "kernel.py").write_text(PROGRAM)
    (tmp_path / "__pycache__").write_text("a file where the folder should be")
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), "/dev/null/nowhere")
    assert start(tmp_path, **nowhere) == "42 compiled"
