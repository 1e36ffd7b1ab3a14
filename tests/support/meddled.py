"""The real command, with a wrong clock or a kill at a chosen step.

CLOCK_AHEAD moves the wall clock. Each SIGUSR1 adds LIVED to both clocks, as if that time had
passed. KILL_AT kills it at that many SQL statements, renamings and removals of files.
"""

import itertools
import os
import signal
import sqlite3
import sys
import time

COMMAND = [sys.executable, "-m", "tests.support.meddled"]


def is_a_step(event, arguments):
    """Whether this audit event comes just before a file or folder is renamed or removed."""
    if event == "ctypes.dlsym":
        return arguments[1] == "renameat2"
    return event in ("os.rename", "os.remove", "os.rmdir")


def meddle():
    wall, steady, connect = time.time, time.monotonic, sqlite3.connect
    ahead, lived = float(os.getenv("CLOCK_AHEAD", "0")), []
    time.time = lambda: wall() + ahead + sum(lived)
    time.monotonic = lambda: steady() + sum(lived)
    signal.signal(signal.SIGUSR1, lambda *_: lived.append(float(os.environ["LIVED"])))
    steps, last = itertools.count(1), int(os.getenv("KILL_AT", "0"))

    def step(*_):
        if next(steps) == last:
            os.kill(os.getpid(), signal.SIGKILL)

    def traced(*arguments, **options):
        db = connect(*arguments, **options)
        db.set_trace_callback(step)
        return db

    sqlite3.connect = traced
    sys.addaudithook(lambda event, arguments: is_a_step(event, arguments) and step())


if __name__ == "__main__":
    meddle()
    from receiver.cli.main import main

    main()
