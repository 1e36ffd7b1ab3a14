"""An RTL-SDR dongle on this machine, through pyrtlsdr.

On Debian's librtlsdr, or through SoapySDR, the chips end up as `rtl_sdr -g 49.6` leaves them,
except that the bias tee's pin is always driven. On the bundled fork, all three amplifiers are
fixed at the same codes, and these registers differ:

- Tuner 0x0A, 0x0B and 0x1E, the IF and the PLL. The fork has its own filters, and we take the
  first that is as wide as the rate: 2.2 and 3 MHz, where `rtl_sdr` has 2.05 and 2.43.
- RTL2832 page 1, 0x02-0x07, 0x12 and 0xC7-0xCE, and page 0, 0x11-0x12. The fork sets up the gain
  loop, which drives a pin that the tuner ignores while bit 4 of its 0x0C is clear.
- Tuner 0x05 bit 7, 0x0C bit 7 and 0x06. The fork turns off the loop-through output and a
  detector's converter, which are not used, and sets the LNA's power one step lower.
- On a Blog V4, tuner 0x14-0x17. Debian 12's library takes its crystal for 16 MHz, and so tunes
  far from 1090 MHz.
"""

import logging
import re

import numpy as np

from receiver.errors import BusyError, ReceiverError
from receiver.sources.live.librtlsdr import Library, UsbNames, load_library
from receiver.sources.live.tuner import BUFFER_BYTES, Deliver, Tuning
from receiver.sources.live.tv_driver import detach_tv_driver
from receiver.stream import MODE_S_HZ

log = logging.getLogger(__name__)

NO_DONGLE = "no RTL-SDR dongle found. Plug one in, or try `intent1090 demo`"
NO_DEVICE, NO_PERMISSION, BUSY = -1, -3, -6
_OPEN_ERRORS = {
    NO_DEVICE: NO_DONGLE,
    NO_PERMISSION: (
        "no permission to use the dongle. "
        "Install the udev rule as in docs/service.md, and plug it in again"
    ),
    BUSY: "the dongle is busy. Stop the other receiver (dump1090, readsb, rtl_tcp)",
}
_INDEX = re.compile("0|[1-9][0-9]{0,2}")  # 00001090 is a serial
_TUNERS = dict(enumerate(("E4000", "FC0012", "FC0013", "FC2580", "R820T", "R828D"), 1))
# The bundled fork leaves an R82xx's IF amplifier on automatic, whatever the gain. This fixes it
# at code 8, 16.3 dB, as osmocom's library does.
FIXED_IF_AMPLIFIER = 10_008
# The fork also takes the nearest IF filter, which is narrower than the rate. These are the next.
_FORK_FILTER_HZ = {2_000_000: 2_200_000, 2_400_000: 3_000_000}


class Dongle:
    def __init__(self, library: Library, index: int, usb: UsbNames | None, tuning: Tuning) -> None:
        self.name = f"dongle {index}" + (f" (serial {usb.serial})" if usb and usb.serial else "")
        self.rate, self._calls, self._bias_tee = tuning.rate, library.calls, tuning.bias_tee
        self._radio = library.radio_class.__new__(library.radio_class)  # kept if opening fails
        try:
            self._open(library, index)
            tuner = _TUNERS.get(self._radio.get_tuner_type(), "unknown")
            self._tune(tuning, is_r82xx=tuner.startswith("R82"))
        except OSError as error:
            opened = bool(self._radio.dev_p)
            self.close()
            known = None if opened else _OPEN_ERRORS.get(error.errno or 0)
            kind = BusyError if known and error.errno == BUSY else ReceiverError
            raise kind(known or f"cannot set up {self.name}: {error}. Plug it in again") from None
        self.model = f"{f'{usb.maker} {usb.product}' if usb else 'RTL-SDR'}, {tuner} tuner"
        self.gains_db: list[float] = self._radio.valid_gains_db

    def _open(self, library: Library, index: int) -> None:
        try:
            self._radio.open(index)
        except OSError as error:
            if error.errno != BUSY or self._radio.dev_p or not detach_tv_driver(library, index):
                raise
            log.info("Took %s from the kernel's TV driver.", self.name)
            self._radio.open(index)

    def _tune(self, tuning: Tuning, *, is_r82xx: bool) -> None:
        radio, bandwidth = self._radio, tuning.bandwidth_hz
        radio.set_sample_rate(tuning.rate)
        if tuning.ppm:  # setting it to its present value counts as a failure
            radio.set_freq_correction(tuning.ppm)
        radio.set_center_freq(MODE_S_HZ)
        radio.set_manual_gain_enabled(True)
        if is_r82xx and hasattr(self._calls, "rtlsdr_set_tuner_if_mode"):
            bandwidth = bandwidth or _FORK_FILTER_HZ[int(tuning.rate)]
            if self._calls.rtlsdr_set_tuner_if_mode(radio.dev_p, FIXED_IF_AMPLIFIER) < 0:
                raise OSError("its IF amplifier cannot be fixed")
        if bandwidth:
            radio.set_bandwidth(bandwidth)
        if tuning.bias_tee is not None:
            radio.set_bias_tee(tuning.bias_tee)  # an earlier program may have left it on

    def set_gain(self, gain_db: float) -> float:
        # pyrtlsdr's own call passes through a low gain on the way.
        if self._calls.rtlsdr_set_tuner_gain(self._radio.dev_p, round(10 * gain_db)) < 0:
            raise ReceiverError(f"{self.name} refused a gain of {gain_db} dB")
        return gain_db

    def stream(self, deliver: Deliver) -> None:
        try:
            # The buffer is used again as soon as the callback returns.
            self._radio.read_bytes_async(
                lambda buffer, _: deliver(np.frombuffer(bytes(buffer), np.uint8)), BUFFER_BYTES
            )
        except OSError as error:
            raise ReceiverError(f"a read failed with USB error {error.errno}") from None

    def cancel(self) -> None:
        self._calls.rtlsdr_cancel_async(self._radio.dev_p)

    def close(self) -> None:
        if device := self._radio.dev_p:
            if self._bias_tee:
                self._calls.rtlsdr_set_bias_tee(device, 0)  # it would stay on
            self._calls.rtlsdr_close(device)
            self._radio.dev_p = None


def misfit(library: Library, usb: UsbNames | None) -> str | None:
    """The Blog V4 family has its own crystal and switches, which a library must know of."""
    if usb and usb.product.startswith("Blog V4") and not library.knows(usb.product):
        return f"this librtlsdr does not know the {usb.product}, and may tune it wrongly"
    return None


def listing(dongles: list[UsbNames | None]) -> str:
    serials = ((usb and usb.serial) or "unknown" for usb in dongles)
    return ", ".join(f"{index} (serial {serial})" for index, serial in enumerate(serials))


class DongleOpener:
    """Finds the dongle by index or serial at first, and by serial ever after: indices shift.

    Dongles with one serial can be told apart only by their order, which follows their USB ports.
    So once ours is lost, none of them is opened until all are there again.
    """

    def __init__(self, device: str, *, by_part_of_serial: bool = False) -> None:
        self._device, self._by_part = device, by_part_of_serial
        self.usb: UsbNames | None = None
        self._rank, self._twins = 0, 1  # among the dongles that have its serial

    def __call__(self, tuning: Tuning) -> Dongle:
        library = load_library(tuning.library)
        present = library.dongles()
        index = self.find(present)
        dongle, usb = Dongle(library, index, present[index], tuning), present[index]
        if usb and self.usb is None:
            twins = _with_serial(present, usb.serial)
            self.usb, self._rank, self._twins = usb, twins.index(index), len(twins)
            if cause := misfit(library, usb):
                log.warning("%s: see --rtlsdr-library.", cause)
            if len(twins) > 1:
                remedy = "Give each its own with `rtl_eeprom -s`"
                log.warning("%s dongles share the serial %s. %s.", len(twins), usb.serial, remedy)
        return dongle

    def find(self, present: list[UsbNames | None]) -> int:
        if not present:
            raise ReceiverError(NO_DONGLE)
        if self.usb is None:
            index = self._first_choice(present)
        else:
            twins = _with_serial(present, self.usb.serial)
            index = twins[self._rank] if len(twins) == self._twins else None
        if index is not None:
            return index
        if None in present and not _INDEX.fullmatch(self._device):
            raise ReceiverError(_OPEN_ERRORS[NO_PERMISSION])
        raise ReceiverError(f"there is no dongle {self._device}. Plugged in: {listing(present)}")

    def _first_choice(self, present: list[UsbNames | None]) -> int | None:
        if _INDEX.fullmatch(self._device) and int(self._device) < len(present):
            return int(self._device)
        tests = (str.__eq__, str.startswith, str.endswith) if self._by_part else (str.__eq__,)
        for matches in tests:
            for index, usb in enumerate(present):
                if usb and matches(usb.serial, self._device):
                    return index
        return None


def _with_serial(present: list[UsbNames | None], serial: str) -> list[int]:
    return [index for index, usb in enumerate(present) if usb and usb.serial == serial]
