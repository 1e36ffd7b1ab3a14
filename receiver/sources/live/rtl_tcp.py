"""A dongle behind an rtl_tcp server."""

import contextlib
import socket
import struct

import numpy as np

from receiver.errors import ReceiverError, cause_of
from receiver.sources.live.tuner import BUFFER_BYTES, Deliver, Tuning
from receiver.stream import MODE_S_HZ
from receiver.system.address import Address

FREQUENCY, RATE, GAIN_MODE, GAIN, PPM, BIAS_TEE = 1, 2, 3, 4, 5, 14
BANDWIDTH = 0x40  # of the librtlsdr fork's server; others ignore it

# The protocol gives the tuner's type but not its steps. The server takes the nearest it has.
_R820T_GAINS = (
    *(0, 9, 14, 27, 37, 77, 87, 125, 144, 157, 166, 197, 207, 229, 254, 280, 297, 328, 338, 364),
    *(372, 386, 402, 421, 434, 439, 445, 480, 496),
)
_GAINS_BY_TUNER = {1: (-10, 15, 40, 65, 90, 115, 140, 165, 190, 215, 240, 290, 340, 420)}  # E4000


class RtlTcp:
    def __init__(self, address: Address, tuning: Tuning) -> None:
        self.name = f"rtl_tcp at {address}"
        self.model, self.rate, self._bias_tee = "RTL-SDR", tuning.rate, tuning.bias_tee
        try:
            with contextlib.ExitStack() as on_failure:
                self._socket = on_failure.enter_context(address.connect())
                self.gains_db = [
                    gain / 10 for gain in _GAINS_BY_TUNER.get(self._greeting(), _R820T_GAINS)
                ]
                self._tune(tuning)
                on_failure.pop_all()
        except OSError as error:
            remedy = "Is it running, and free of other clients?"
            raise ReceiverError(f"cannot reach {self.name}: {cause_of(error)}. {remedy}") from None
        self._socket.settimeout(None)

    def _greeting(self) -> int:
        greeting = b""
        while len(greeting) < 12 and (part := self._socket.recv(12 - len(greeting))):
            greeting += part
        if len(greeting) < 12 or not greeting.startswith(b"RTL0"):
            raise ReceiverError(f"{self.name} did not greet as rtl_tcp does. Check the port")
        return int.from_bytes(greeting[4:8])

    def _tune(self, tuning: Tuning) -> None:
        """The server keeps its own correction, filter and bias tee unless they were asked for."""
        self._command(RATE, int(tuning.rate))
        if tuning.ppm is not None:
            self._command(PPM, tuning.ppm)
        self._command(FREQUENCY, MODE_S_HZ)
        if tuning.bandwidth_hz:
            self._command(BANDWIDTH, tuning.bandwidth_hz)
        self._command(GAIN_MODE, 1)
        if tuning.bias_tee:
            self._command(BIAS_TEE, 1)

    def _command(self, code: int, value: int) -> None:
        self._socket.sendall(struct.pack(">BI", code, value % 2**32))

    def set_gain(self, gain_db: float) -> float:
        try:
            self._command(GAIN, round(10 * gain_db))
        except OSError as error:
            raise ReceiverError(f"{self.name}: {cause_of(error)}") from None
        return gain_db

    def stream(self, deliver: Deliver) -> None:
        rest = b""
        try:
            while data := self._socket.recv(BUFFER_BYTES):
                data = rest + data
                whole = len(data) - len(data) % 2  # a read may end between an I and its Q
                rest = data[whole:]
                if whole:
                    deliver(np.frombuffer(data, np.uint8, whole))
        except OSError as error:
            raise ReceiverError(cause_of(error)) from None

    def cancel(self) -> None:
        with contextlib.suppress(OSError):
            if self._bias_tee:
                self._bias_tee = False
                self._command(BIAS_TEE, 0)
            self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._socket.close()
