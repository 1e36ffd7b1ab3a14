"""Two first starts at once."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

from demod.native import kernels, library
from demod.native.entries import ENTRIES


def test_the_second_start_waits_and_takes_what_the_first_built(tmp_path, monkeypatch):
    built = []

    def build_slowly(entry, _folder):
        time.sleep(0.2)
        built.append(entry.name)

    monkeypatch.setenv("CC", sys.executable)
    monkeypatch.setattr(kernels, "_shares", {})
    monkeypatch.setattr(kernels, "_build_one", build_slowly)
    monkeypatch.setattr(library, "folder_to_build_in", lambda: tmp_path)
    monkeypatch.setattr(library, "load", lambda entry: entry.name in built)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(kernels._build, [list(ENTRIES)] * 2)) == [None, None]
    assert sorted(built) == sorted(each.name for each in ENTRIES)
