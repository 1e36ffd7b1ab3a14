"""Every state in which a kill could leave a folder, from one run in this process.

The folder is copied just before each rename, removal and SQL statement. What the process has not
written by then is not in the copy, just as after `kill -9`.
"""

import contextlib
import itertools
import os
import shutil
import sqlite3
import threading

import pytest

from receiver.archive.export import swap


@contextlib.contextmanager
def states_at_kills(folder, scratch, steps=None):
    """Yields a list, which fills with copies of the folder: at these steps, or at all."""
    copies, numbers, lock = [], itertools.count(), threading.Lock()
    connect = sqlite3.connect

    def step(*_):
        with lock:
            number = next(numbers)
            if folder.exists() and (steps is None or number in steps):
                copies.append(shutil.copytree(folder, scratch / f"killed-at-{number}"))

    def after_a_step(function):
        def stepping(*arguments, **options):
            step()
            return function(*arguments, **options)

        return stepping

    def traced(*arguments, **options):
        database = connect(*arguments, **options)
        database.set_trace_callback(step)
        return database

    with pytest.MonkeyPatch.context() as patch:
        for name in ("rename", "replace", "unlink", "remove", "rmdir"):
            patch.setattr(os, name, after_a_step(getattr(os, name)))
        patch.setattr(swap, "exchange", after_a_step(swap.exchange))
        patch.setattr(sqlite3, "connect", traced)
        yield copies
