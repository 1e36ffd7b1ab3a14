"""Run a receiver on samples that are piped to it."""

import contextlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from receiver.errors import ReceiverError, cause_of
from receiver.formats import avr
from receiver.reception import TICKS_A_SECOND
from receiver.stream import Block

PEERS = ("readsb", "dump1090-fa", "dump1090-mutability")
PEER_RATE = 2_400_000  # all three demodulate at this rate alone
HELP_SECONDS = 10

Heard = tuple[float, bytes]  # seconds since the first sample, and the frame


def find_peer(command: str | None) -> list[str]:
    try:
        words = shlex.split(command or "") or [name for name in PEERS if shutil.which(name)][:1]
    except ValueError as error:
        raise ReceiverError(f"--peer: {error}") from None
    if not words:
        raise ReceiverError(
            f"there is no other receiver to compare with: none of {', '.join(PEERS)} is installed. "
            "Run `sudo apt install dump1090-mutability`, or name one with --peer"
        )
    if not shutil.which(words[0]):
        raise ReceiverError(f"--peer: there is no program {words[0]}")
    if any(word.startswith("--net") for word in words):
        raise ReceiverError("--peer: leave out its --net options, so that it opens no port")
    return words


class Receiver:
    """A process that reads samples on its standard input, and prints AVR lines with stamps."""

    def __init__(self, name: str, command: list[str], stack: contextlib.ExitStack) -> None:
        self.name, self.cpu_seconds = name, 0.0
        self._lines: IO[bytes] = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._log: IO[bytes] = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        settings = {k: v for k, v in os.environ.items() if not k.startswith("INTENT1090_")}
        try:
            self._process = subprocess.Popen(
                command, 0, None, subprocess.PIPE, self._lines, self._log, env=settings
            )
        except OSError as error:
            raise ReceiverError(f"cannot run {name}: {cause_of(error)}") from None
        assert self._process.stdin
        self._input = self._process.stdin
        stack.callback(self._process.kill)

    def give(self, block: Block) -> None:
        self._write(block.values)

    def _write(self, values: NDArray[Any]) -> None:
        data = memoryview(values.tobytes())
        try:
            while data:
                data = data[self._input.write(data) :]
        except BrokenPipeError:
            self._process.wait()
            raise self._failure() from None

    def _failure(self) -> ReceiverError:
        self._log.seek(0)
        last = self._log.read(65_536).decode(errors="replace").strip().rpartition("\n")[2]
        return ReceiverError(f"{self.name} stopped early, saying: {last or 'nothing'}")

    def finish(self) -> None:
        self._input.close()
        _, status, usage = os.wait4(self._process.pid, 0)
        self._process.returncode, self.cpu_seconds = status, usage.ru_utime + usage.ru_stime
        if status and not os.fstat(self._lines.fileno()).st_size:
            raise self._failure()

    def frames(self) -> Iterator[Heard]:
        self._lines.seek(0)
        for line in self._lines:
            for frame in avr.parse(line.decode("latin-1")):
                if len(frame.data) >= 7:
                    yield (frame.ticks or 0) / TICKS_A_SECOND, frame.data


def ours(first: Block, effort: str, stack: contextlib.ExitStack) -> Receiver:
    form = "cu8" if first.values.dtype == np.uint8 else "cf32"
    options = ["--format", form, "--rate", str(first.rate), "--effort", effort, "-o", "avr"]
    command = [sys.executable, "-P", "-m", "receiver", "replay", "-", *options]
    return Receiver("intent1090", command, stack)


class Peer(Receiver):
    """It gets a dongle's bytes as they are, and anything else at its own rate, in 16 bits."""

    def __init__(self, words: list[str], first: Block, stack: contextlib.ExitStack) -> None:
        import soxr

        self._as_it_is = first.values.dtype == np.uint8 and first.rate == PEER_RATE
        self._resampler = None
        if first.rate != PEER_RATE:
            self._resampler = soxr.ResampleStream(first.rate, PEER_RATE, 2, "float32")
        source = ["--device-type", "ifile"] if b"--device-type" in _help_of(words[0]) else []
        source += ["--ifile", "-", "--iformat", "UC8" if self._as_it_is else "SC16"]
        repair = [] if {"--no-fix", "--aggressive"} & set(words) else ["--fix"]
        name = " ".join([os.path.basename(words[0]), *(w for w in words if "fix" in w[:9])])
        super().__init__(name, [*words, *source, *repair, "--raw", "--mlat"], stack)

    def give(self, block: Block) -> None:
        values = block.values
        if not self._as_it_is:
            if values.dtype == np.uint8:
                values = (values.astype(np.float32) - 127.5) / 128
            if self._resampler:
                values = self._resampler.resample_chunk(values.reshape(-1, 2))
            values = np.clip(np.round(values * 32767), -32767, 32767).astype("<i2")
        self._write(values)


def _help_of(program: str) -> bytes:
    try:
        done = subprocess.run([program, "--help"], capture_output=True, timeout=HELP_SECONDS)
    except (OSError, subprocess.TimeoutExpired):
        raise ReceiverError(f"--peer: {program} does not answer --help as dump1090 does") from None
    return done.stdout + done.stderr
