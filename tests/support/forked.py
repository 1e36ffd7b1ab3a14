"""Start the real command by forking a process that has done its imports.

Hundreds of tests run a command on a small file, where the imports would take most of the time.
"""

import io
import multiprocessing
import os
import runpy
import subprocess
import sys
from multiprocessing.connection import wait

SWITCH = "FRESH_PROCESSES"
COMMANDS = {"check", "decode", "encode", "export", "replay", "report"}

_server = multiprocessing.get_context("forkserver")
_server.set_forkserver_preload(["tests.support.preloaded"])


def suits(command, env, options):
    """Only where nothing is set that a process would read as it starts."""
    is_plain = not options and set(env or ()) <= {"KILL_AT"} and not os.getenv(SWITCH)
    is_ours = command[:2] == [sys.executable, "-m"] and COMMANDS.intersection(command[3:4])
    return is_plain and is_ours


def _become(command, env, pipes):
    for number, pipe in enumerate(pipes, 1):
        os.dup2(pipe.fileno(), number)
    # The old ones remember what they were opened on, such as a file that can seek.
    sys.stdout, sys.stderr = (open(number, "w", closefd=False) for number in (1, 2))  # noqa: SIM115
    os.environ.clear()
    os.environ.update(env)
    sys.argv = command[2:]
    runpy.run_module(command[2], run_name="__main__")


def run(command, *, env, text, timeout):
    """As `subprocess.run` does, with the output captured."""
    readers, writers = zip(_server.Pipe(duplex=False), _server.Pipe(duplex=False), strict=True)
    (process := _server.Process(target=_become, args=(command, env, writers))).start()
    for writer in writers:
        writer.close()
    printed = {reader: bytearray() for reader in readers}
    while still_open := [reader for reader in readers if not reader.closed]:
        if not (ready := wait(still_open, timeout)):
            process.kill()
            raise subprocess.TimeoutExpired(command, timeout)
        for reader in ready:
            printed[reader] += (chunk := os.read(reader.fileno(), 1 << 16))
            if not chunk:
                reader.close()
    process.join()
    read = [bytes(each) for each in printed.values()]
    outputs = [io.TextIOWrapper(io.BytesIO(each)).read() for each in read] if text else read
    return subprocess.CompletedProcess(command, process.exitcode, *outputs)
