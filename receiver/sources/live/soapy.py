"""Any SoapySDR radio, through the library's C interface: PyPI has no binding for it."""

import ctypes
import functools
import math
import threading
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_long, c_size_t, c_void_p
from typing import Any

import numpy as np

from demod.frame import RATES
from receiver.errors import ReceiverError
from receiver.sources.live.tuner import BUFFER_BYTES, SOAPY, Deliver, Tuning
from receiver.sources.samples.resample import HIGHEST_RATE, LOWEST_RATE, Resampler
from receiver.stream import MODE_S_HZ

RX, TIMEOUT, OVERFLOW = 1, -1, -4
WAIT_US = 100_000
_BIAS_TEE_KEYS = (b"biastee", b"bias_tx", b"biastee_rx")  # RTL-SDR and Airspy; HackRF; bladeRF
_PACKAGES = "`sudo apt install libsoapysdr0.8`, with soapysdr0.8-module-airspy or the radio's own"


class _Range(ctypes.Structure):
    _fields_ = (("minimum", c_double), ("maximum", c_double), ("step", c_double))


_CHANNEL = c_void_p, c_int, c_size_t
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, and then the arguments
    "lastError": (c_char_p,),
    "makeStrArgs": (c_void_p, c_char_p),
    "unmake": (c_int, c_void_p),
    "getHardwareKey": (c_void_p, c_void_p),
    "getNativeStreamFormat": (c_void_p, *_CHANNEL, c_void_p),
    "getSampleRateRange": (POINTER(_Range), *_CHANNEL, c_void_p),
    "getSampleRate": (c_double, *_CHANNEL),
    "getGainRange": (_Range, *_CHANNEL),
    **dict.fromkeys(
        ("setSampleRate", "setGain", "setBandwidth", "setFrequencyCorrection"),
        (c_int, *_CHANNEL, c_double),
    ),
    "setFrequency": (c_int, *_CHANNEL, c_double, c_void_p),
    "setGainMode": (c_int, *_CHANNEL, c_bool),
    "writeSetting": (c_int, c_void_p, c_char_p, c_char_p),
    "setupStream": (c_void_p, c_void_p, c_int, c_char_p, c_void_p, c_size_t, c_void_p),
    "activateStream": (c_int, c_void_p, c_void_p, c_int, ctypes.c_longlong, c_size_t),
    "deactivateStream": (c_int, c_void_p, c_void_p, c_int, ctypes.c_longlong),
    "closeStream": (c_int, c_void_p, c_void_p),
    "readStream": (c_int, c_void_p, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p, c_long),
}


class _Api:
    def __init__(self, library: ctypes.CDLL) -> None:
        self._library, self.free = library, library.SoapySDR_free
        self.free.argtypes = (c_void_p,)

    def __getattr__(self, name: str) -> Any:
        function = getattr(self._library, f"SoapySDRDevice_{name}")
        function.restype, function.argtypes = _SIGNATURES[name][0], _SIGNATURES[name][1:]
        setattr(self, name, function)
        return function

    def text(self, pointer: int | None) -> str:
        """Take over a string that the library made."""
        text = ctypes.string_at(pointer).decode("latin-1") if pointer else ""
        self.free(pointer)
        return text

    def cause(self) -> str:
        return str((self.lastError() or b"no cause given").decode("latin-1").strip())


@functools.cache
def load_soapy() -> _Api:
    try:
        return _Api(ctypes.CDLL("libSoapySDR.so.0.8"))
    except OSError:
        raise ReceiverError(f"SoapySDR 0.8 is not installed. Run {_PACKAGES}") from None


def choose_rate(ranges: list[tuple[float, float, float]], wanted: float) -> float:
    """The radio's lowest rate that is at least the one wanted, or else its highest."""
    nearest = []
    for lowest, highest, step in ranges:
        rate = max(wanted, lowest)
        if step:
            rate = lowest + step * math.ceil((rate - lowest) / step - 1e-9)
        if LOWEST_RATE <= min(rate, highest) <= HIGHEST_RATE:
            nearest.append(min(rate, highest))
    if not nearest:
        raise ReceiverError("the radio has no sample rate from 2 to 20 MS/s")
    return min((rate for rate in nearest if rate >= wanted), default=max(nearest))


class SoapyRadio:
    def __init__(self, arguments: str, tuning: Tuning) -> None:
        self.name, self._api = SOAPY + arguments, load_soapy()
        self._cancelled = threading.Event()
        self._stream: int | None = None
        self._device = self._api.makeStrArgs(arguments.encode(errors="replace"))
        if not self._device:
            remedy = f"Check that it is plugged in and free, and run {_PACKAGES}"
            raise ReceiverError(f"cannot open {self.name}: {self._api.cause()}. {remedy}")
        self._channel = self._device, RX, 0
        try:
            self._tune(tuning)
            self._set_up_stream()
        except ReceiverError:
            self.close()
            raise

    def _set(self, name: str, what: str, *values: object) -> None:
        if getattr(self._api, name)(*self._channel, *values):
            raise ReceiverError(f"cannot set the {what} of {self.name}: {self._api.cause()}")

    def _tune(self, tuning: Tuning) -> None:
        api, count = self._api, c_size_t()
        listed = api.getSampleRateRange(*self._channel, byref(count))
        ranges = [(each.minimum, each.maximum, each.step) for each in listed[: count.value]]
        api.free(listed)
        self._set("setSampleRate", "rate", choose_rate(ranges, tuning.rate))
        self._own_rate = round(api.getSampleRate(*self._channel))
        self._resampler = Resampler(self._own_rate, 0.0)
        self.rate: float = self._resampler.rate
        self._set("setFrequency", "frequency", MODE_S_HZ, None)
        if tuning.ppm is not None:  # after tuning, which resets it in some modules
            self._set("setFrequencyCorrection", "crystal's error", tuning.ppm)
        if tuning.bandwidth_hz:
            self._set("setBandwidth", "bandwidth", tuning.bandwidth_hz)
        self._set("setGainMode", "gain mode", False)
        self._set_bias_tee(tuning.bias_tee)
        gains = api.getGainRange(*self._channel)
        whole = range(math.ceil(gains.minimum), math.ceil(gains.maximum))
        self.gains_db = [*map(float, whole), round(gains.maximum, 1)]
        hardware = api.text(api.getHardwareKey(self._device))
        self.model = f"{hardware} through SoapySDR, at {self._own_rate / 1e6:g} MS/s"

    def _set_bias_tee(self, on: bool) -> None:
        for key in _BIAS_TEE_KEYS:  # a module ignores or refuses a key that is not its own
            self._api.writeSetting(self._device, key, b"true" if on else b"false")

    def _set_up_stream(self) -> None:
        api = self._api
        native = api.text(api.getNativeStreamFormat(*self._channel, byref(c_double())))
        self._in_bytes = native == "CS8" and self._own_rate in RATES
        form = b"CS8" if self._in_bytes else b"CF32"
        self._stream = api.setupStream(self._device, RX, form, None, 0, None)
        if not self._stream:
            raise ReceiverError(f"cannot stream from {self.name}: {api.cause()}")

    def set_gain(self, gain_db: float) -> None:
        self._set("setGain", "gain", gain_db)

    def stream(self, deliver: Deliver) -> None:
        if self._api.activateStream(self._device, self._stream, 0, 0, 0):
            raise ReceiverError(f"its stream will not start: {self._api.cause()}")
        try:
            self._read(deliver)
        finally:
            self._api.deactivateStream(self._device, self._stream, 0, 0)

    def _read(self, deliver: Deliver) -> None:
        """Reads once before it looks for a cancellation: a stream not yet begun may not stop."""
        flags, time_ns, size = c_int(), ctypes.c_longlong(), BUFFER_BYTES // 2
        buffer, have = np.empty((size, 2), np.uint8 if self._in_bytes else np.float32), 0
        while True:
            room = c_void_p(buffer[have:].ctypes.data)
            count = self._api.readStream(
                *(self._device, self._stream, byref(room), size - have),
                *(byref(flags), byref(time_ns), WAIT_US),
            )
            if self._cancelled.is_set():
                return
            if count < 0 and count not in (TIMEOUT, OVERFLOW):  # the clock finds what was lost
                raise ReceiverError(f"a read failed with SoapySDR error {count}")
            have += max(count, 0)
            if have == size:
                values, have = buffer.reshape(-1), 0
                deliver(values ^ 128 if self._in_bytes else self._resampler.feed(values.copy()))

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        self._set_bias_tee(False)
        if self._stream:
            self._api.closeStream(self._device, self._stream)
        self._api.unmake(self._device)
