"""SoapySDR's C interface: PyPI has no binding for it."""

import ctypes
import functools
import logging
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_long, c_size_t, c_void_p
from typing import Any

from receiver.errors import ReceiverError

log = logging.getLogger(__name__)

PACKAGES = "`sudo apt install libsoapysdr0.8`, with soapysdr0.8-module-airspy or the radio's own"
WARNING_LEVEL = 4  # lower is worse
_NAMES = ("libSoapySDR.so.0.8", "libSoapySDR.so.0.8-3", "libSoapySDR.so.0.8-2")  # git adds to it


class _Range(ctypes.Structure):
    _fields_ = (("minimum", c_double), ("maximum", c_double), ("step", c_double))


class _Arguments(ctypes.Structure):
    _fields_ = (("size", c_size_t), ("keys", POINTER(c_char_p)), ("values", POINTER(c_char_p)))


_CHANNEL = c_void_p, c_int, c_size_t
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, and then the arguments
    "lastError": (c_char_p,),
    "enumerateStrArgs": (POINTER(_Arguments), c_char_p, c_void_p),
    "makeStrArgs": (c_void_p, c_char_p),
    "unmake": (c_int, c_void_p),
    "getHardwareKey": (c_void_p, c_void_p),
    "getNativeStreamFormat": (c_void_p, *_CHANNEL, c_void_p),
    "getSampleRateRange": (POINTER(_Range), *_CHANNEL, c_void_p),
    **dict.fromkeys(
        ("getSampleRate", "getGain", "getBandwidth", "getFrequencyCorrection"),
        (c_double, *_CHANNEL),
    ),
    "listGains": (POINTER(c_void_p), *_CHANNEL, c_void_p),
    "getGainRange": (_Range, *_CHANNEL),
    "getGainElementRange": (_Range, *_CHANNEL, c_char_p),
    "getGainElement": (c_double, *_CHANNEL, c_char_p),
    "setGainElement": (c_int, *_CHANNEL, c_char_p, c_double),
    **dict.fromkeys(
        ("setSampleRate", "setGain", "setBandwidth", "setFrequencyCorrection"),
        (c_int, *_CHANNEL, c_double),
    ),
    "setFrequency": (c_int, *_CHANNEL, c_double, c_void_p),
    "setGainMode": (c_int, *_CHANNEL, c_bool),
    "writeSetting": (c_int, c_void_p, c_char_p, c_char_p),
    "readSetting": (c_void_p, c_void_p, c_char_p),
    "setupStream": (c_void_p, c_void_p, c_int, c_char_p, c_void_p, c_size_t, c_void_p),
    "activateStream": (c_int, c_void_p, c_void_p, c_int, ctypes.c_longlong, c_size_t),
    "deactivateStream": (c_int, c_void_p, c_void_p, c_int, ctypes.c_longlong),
    "closeStream": (c_int, c_void_p, c_void_p),
    "readStream": (c_int, c_void_p, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p, c_long),
}


@functools.lru_cache(64)
def warn_once(text: str) -> None:
    """A radio that is opened again would say it all again."""
    log.warning("%s", text)


@ctypes.CFUNCTYPE(None, c_int, c_char_p)  # type: ignore[untyped-decorator]
def _to_our_log(level: int, text: bytes | None) -> None:
    if level <= WARNING_LEVEL and text:
        warn_once(f"SoapySDR: {text.decode('latin-1').strip()}")


class Api:
    def __init__(self, library: ctypes.CDLL) -> None:
        self._library, self.free = library, library.SoapySDR_free
        self.free.argtypes = (c_void_p,)
        library.SoapySDR_registerLogHandler(_to_our_log)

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

    def radios(self, arguments: str) -> list[dict[str, str]]:
        count = c_size_t()
        listed = self.enumerateStrArgs(arguments.encode(errors="replace"), byref(count))
        found = [
            {e.keys[i].decode("latin-1"): e.values[i].decode("latin-1") for i in range(e.size)}
            for e in listed[: count.value]
        ]
        self._library.SoapySDRKwargsList_clear(listed, count)
        return found


@functools.cache
def load_soapy() -> Api:
    for name in _NAMES:
        try:
            return Api(ctypes.CDLL(name))
        except OSError:
            continue
    raise ReceiverError(f"SoapySDR 0.8 is not installed. Run {PACKAGES}")
