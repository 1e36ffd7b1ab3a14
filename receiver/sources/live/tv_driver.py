"""Take a dongle from the kernel's TV driver, which the bundled librtlsdr cannot do."""

import contextlib
import ctypes
from collections.abc import Iterator
from ctypes import POINTER, byref, c_void_p
from typing import Any

from receiver.sources.live.librtlsdr import Library, UsbNames

DESCRIPTOR_BYTES, STRING_INDICES = 18, slice(14, 17)  # maker, product and serial


class _Libusb:
    """The functions that librtlsdr is bound to: global ones first, as the loader finds them."""

    def __init__(self, library: Library) -> None:
        self._places = ctypes.CDLL(None), library.calls

    def __getattr__(self, name: str) -> Any:
        first, second = self._places
        return getattr(first, f"libusb_{name}", None) or getattr(second, f"libusb_{name}")


def _handles(usb: _Libusb) -> Iterator[tuple[c_void_p, UsbNames]]:
    """Each device that may be opened, in the order that librtlsdr counts them."""
    context, devices = c_void_p(), POINTER(c_void_p)()
    if usb.init(byref(context)) < 0:
        return
    try:
        for i in range(usb.get_device_list(context, byref(devices))):
            device, handle = c_void_p(devices[i]), c_void_p()
            descriptor = ctypes.create_string_buffer(DESCRIPTOR_BYTES)
            if usb.get_device_descriptor(device, descriptor) or usb.open(device, byref(handle)):
                continue
            try:
                texts = [ctypes.create_string_buffer(256) for _ in UsbNames._fields]
                for index, text in zip(descriptor.raw[STRING_INDICES], texts, strict=True):
                    usb.get_string_descriptor_ascii(handle, index, text, len(text))
                yield handle, UsbNames(*(text.value.decode("latin-1") for text in texts))
            finally:
                usb.close(handle)
    finally:
        usb.free_device_list(devices, 1)
        usb.exit(context)


def detach_tv_driver(library: Library, index: int) -> bool:
    """False if no driver held it. libusb does not count another program as a driver."""
    usb, dongles, detached = _Libusb(library), library.dongles(), False
    with contextlib.suppress(AttributeError, IndexError):  # libusb is built in; it has just gone
        twins_before = dongles[:index].count(dongles[index])
        for handle, names in _handles(usb):
            if names == dongles[index]:
                if twins_before == 0 and usb.kernel_driver_active(handle, 0) == 1:
                    detached = usb.detach_kernel_driver(handle, 0) == 0
                twins_before -= 1
    return detached
