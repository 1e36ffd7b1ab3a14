"""Start the real command by forking a process that has done its imports.

Hundreds of tests run a command on a small input, where the imports would take most of the time.
"""

import ctypes
import io
import multiprocessing
import os
import runpy
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from decode import build

SWITCH = "FRESH_PROCESSES"
READ_LATER = "INTENT1090_", "KILL_AT", "DONGLE_DIR", "LD_PRELOAD"

_server = multiprocessing.get_context("forkserver")
_server.set_forkserver_preload(["tests.support.preloaded"])


def suits(command, env, options):
    """Only in a test, and where nothing is set that a process would read as it starts."""
    is_read_later = [n.startswith(READ_LATER) for n in env or ()]
    is_plain = all(is_read_later) and build.SWITCH not in (env or ()) and set(options) <= {"input"}
    is_wanted = "PYTEST_CURRENT_TEST" in os.environ and not os.getenv(SWITCH)
    return is_wanted and is_plain and command[:2] == [sys.executable, "-m"]


def _become(command, env, pipes):
    for number, pipe in enumerate(pipes):
        os.dup2(pipe.fileno(), number)
        pipe.close()
    # The old ones remember what they were opened on, such as a file that can seek.
    sys.stdin, sys.stdout, sys.stderr = (
        open(number, mode, buffering, closefd=False)  # noqa: SIM115
        for number, mode, buffering in ((0, "r", -1), (1, "w", -1), (2, "w", 1))
    )
    os.environ.clear()
    os.environ.update(env)
    if model := env.get("LD_PRELOAD"):  # in time, as no radio's library has been loaded
        ctypes.CDLL(model, os.RTLD_GLOBAL)
    sys.argv = command[2:]
    runpy.run_module(command[2], run_name="__main__")


class Popen:
    """As much of `subprocess.Popen` as the tests use, with all three streams piped."""

    def __init__(self, command, env):
        (its_in, stdin), (stdout, its_out), (stderr, its_err) = (
            _server.Pipe(duplex=False) for _ in range(3)
        )
        with its_in, its_out, its_err, stdin, stdout, stderr:
            pipes = its_in, its_out, its_err
            self._process = _server.Process(target=_become, args=(command, env, pipes))
            self._process.start()
            self.stdin = os.fdopen(os.dup(stdin.fileno()), "wb")
            self.stdout, self.stderr = (
                os.fdopen(os.dup(e.fileno()), "rb") for e in (stdout, stderr)
            )
        self.args, self.pid, self.kill = command, self._process.pid, self._process.kill

    def send_signal(self, number):
        if self._process.exitcode is None:
            os.kill(self.pid, number)

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self._process.exitcode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self._process.exitcode


def run(command, *, env, text, timeout, input=b""):
    """As `subprocess.run` does, with the output captured."""

    def give():
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.write(input.encode() if isinstance(input, str) else input)

    process = Popen(command, env)
    with process.stdout, process.stderr, ThreadPoolExecutor(3) as pool:
        pool.submit(give)
        reading = [pool.submit(stream.read) for stream in (process.stdout, process.stderr)]
        try:
            status = process.wait(timeout)
        finally:
            process.kill()
    read = [each.result() for each in reading]
    outputs = [io.TextIOWrapper(io.BytesIO(each)).read() for each in read] if text else read
    return subprocess.CompletedProcess(command, status, *outputs)
