"""An RTL-SDR dongle on this machine, through pyrtlsdr."""

import contextlib
import ctypes
import functools
import re
import sys
from collections.abc import Callable
from typing import Any

from receiver.errors import ReceiverError
from receiver.sources.live.tuner import BUFFER_BYTES, Tuning
from receiver.stream import MODE_S_HZ

NO_DONGLE = "no RTL-SDR dongle found. Plug one in, or try `intent1090 demo`"
_OPEN_ERRORS = {
    -1: NO_DONGLE,
    -3: (
        "no permission to use the dongle. "
        "Install the udev rule in docs/service.md, and plug it in again"
    ),
    -6: (
        "the dongle is busy. Stop the other receiver (dump1090, readsb, rtl_tcp), "
        "or unload the TV driver with `sudo rmmod dvb_usb_rtl28xxu`"
    ),
}


@functools.cache
def load_library() -> Any:
    """pyrtlsdr, which loads the C library as it is imported."""
    try:
        with contextlib.redirect_stdout(sys.stderr):  # pyrtlsdrlib prints its failures
            import rtlsdr
    except (ImportError, AttributeError, OSError) as error:  # AttributeError: a library too old
        remedy = "Install libusb-1.0-0, and run `pip install --force-reinstall pyrtlsdrlib`"
        raise ReceiverError(f"cannot load librtlsdr ({error}). {remedy}") from None
    return rtlsdr


def serials() -> list[str | None]:
    """Each dongle's serial, by index. None for one that may not be opened to ask."""
    library, found = load_library().librtlsdr, []
    for index in range(library.rtlsdr_get_device_count()):
        text = (ctypes.c_ubyte * 256)()
        failed = library.rtlsdr_get_device_usb_strings(index, None, None, text)
        found.append(None if failed else bytes(text).partition(b"\0")[0].decode("latin-1"))
    return found


@functools.cache
def _radio_class() -> Any:
    class Radio(load_library().RtlSdr):  # type: ignore[misc]
        """pyrtlsdr closes the device when any call fails, under the feet of other threads."""

        def close(self) -> None:
            pass

    return Radio


class Dongle:
    def __init__(self, index: int, serial: str | None, tuning: Tuning) -> None:
        self.name = f"dongle {index}" + (f" (serial {serial})" if serial else "")
        self._library, self._bias_tee = load_library().librtlsdr, tuning.bias_tee
        self._radio = radio = _radio_class().__new__(_radio_class())  # kept even if opening fails
        try:
            radio.open(index)
            radio.set_sample_rate(tuning.rate)
            if tuning.ppm:  # setting it to its present value counts as a failure
                radio.set_freq_correction(tuning.ppm)
            radio.set_center_freq(MODE_S_HZ)
            radio.set_manual_gain_enabled(True)
            if tuning.bias_tee:
                radio.set_bias_tee(True)
        except OSError as error:
            opened = bool(radio.dev_p)
            self.close()
            known = None if opened else _OPEN_ERRORS.get(error.errno or 0)
            raise ReceiverError(
                known or f"cannot set up {self.name}: {error}. Plug it in again"
            ) from None
        self.gains_db: list[float] = radio.valid_gains_db

    def set_gain(self, gain_db: float) -> None:
        # pyrtlsdr's own call passes through a low gain on the way.
        if self._library.rtlsdr_set_tuner_gain(self._radio.dev_p, round(10 * gain_db)) < 0:
            raise ReceiverError(f"{self.name} refused a gain of {gain_db} dB")

    def stream(self, deliver: Callable[[bytes], None]) -> None:
        try:
            # The buffer is used again as soon as the callback returns.
            self._radio.read_bytes_async(lambda buffer, _: deliver(bytes(buffer)), BUFFER_BYTES)
        except OSError as error:
            raise ReceiverError(f"a read failed with USB error {error.errno}") from None

    def cancel(self) -> None:
        self._library.rtlsdr_cancel_async(self._radio.dev_p)

    def close(self) -> None:
        if device := self._radio.dev_p:
            if self._bias_tee:  # it would stay on
                self._library.rtlsdr_set_bias_tee(device, 0)
            self._library.rtlsdr_close(device)
            self._radio.dev_p = None


class DongleOpener:
    """Finds the dongle by index or serial at first, and by serial ever after: indices shift."""

    def __init__(self, device: str) -> None:
        self._device = device
        is_index = re.fullmatch("0|[1-9][0-9]{0,2}", device)  # 00001090 is a serial
        self._index = int(device) if is_index else None
        self._serial: str | None = None

    def __call__(self, tuning: Tuning) -> Dongle:
        present = serials()
        if not present:
            raise ReceiverError(NO_DONGLE)
        index = self._find(present)
        dongle = Dongle(index, present[index], tuning)
        self._index, self._serial = index, present[index]
        return dongle

    def _find(self, present: list[str | None]) -> int:
        index, serial = self._index, self._serial
        if index is not None and index < len(present) and serial in (None, present[index]):
            return index
        wanted = self._device if serial is None else serial
        if wanted in present:
            return present.index(wanted)
        if None in present and index is None:
            raise ReceiverError(_OPEN_ERRORS[-3])
        listed = ", ".join(f"{i} (serial {each or 'unknown'})" for i, each in enumerate(present))
        raise ReceiverError(f"no dongle has the index or serial {wanted}. Found: {listed}")
