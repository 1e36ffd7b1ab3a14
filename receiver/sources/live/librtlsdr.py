"""pyrtlsdr, running on the librtlsdr that was asked for."""

import contextlib
import ctypes
import functools
import importlib
import os
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from receiver.errors import ReceiverError
from receiver.sources.live.tuner import BUNDLED, SYSTEM

_SYSTEM_NAMES = ("librtlsdr.so.2", "librtlsdr.so.0", "librtlsdr.so")
# pyrtlsdr binds these, which only the bundled fork has. Of them it calls only the first.
_FORK_ONLY = ("rtlsdr_set_dithering", "rtlsdr_set_gpio_", "rtlsdr_get_gpio_")


class UsbNames(NamedTuple):
    maker: str
    product: str
    serial: str


class _OtherLibrary(ctypes.CDLL):
    def __getitem__(self, name: str) -> Any:
        try:
            return super().__getitem__(name)
        except AttributeError:
            if not name.startswith(_FORK_ONLY):
                raise
            return lambda *_: 0


class Library:
    def __init__(self, choice: str, pyrtlsdr: Any) -> None:
        self.choice, self.calls = choice, pyrtlsdr.librtlsdr

        class Radio(pyrtlsdr.RtlSdr):  # type: ignore[misc]
            """pyrtlsdr closes the device when any call fails, under the feet of other threads."""

            def close(self) -> None:
                pass

        self.radio_class: Any = Radio

    @property
    def path(self) -> str:
        """The file that the loader took."""
        found = (ctypes.c_char_p * 4)()  # Dl_info, which starts with the file's name
        ctypes.CDLL(None).dladdr(ctypes.cast(self.calls.rtlsdr_open, ctypes.c_void_p), found)
        return os.path.realpath(os.fsdecode(found[0] or b""))

    def knows(self, product: str) -> bool:
        """A library recognises a special dongle by its product string, so it must hold that."""
        return product.encode() + b"\0" in Path(self.path).read_bytes()

    def dongles(self) -> list[UsbNames | None]:
        """By index. None for one that may not be opened to ask."""
        found: list[UsbNames | None] = []
        for index in range(self.calls.rtlsdr_get_device_count()):
            texts = [(ctypes.c_ubyte * 256)() for _ in UsbNames._fields]
            failed = self.calls.rtlsdr_get_device_usb_strings(index, *texts)
            names = (bytes(text).partition(b"\0")[0].decode("latin-1") for text in texts)
            found.append(None if failed else UsbNames(*names))
        return found


def _open_other(choice: str) -> ctypes.CDLL:
    failure = None
    for name in _SYSTEM_NAMES if choice == SYSTEM else (os.path.abspath(choice),):
        try:
            return _OtherLibrary(name)
        except OSError as error:
            failure = error
    raise OSError(failure)


@contextlib.contextmanager
def _in_place_of_bundled(library: ctypes.CDLL) -> Iterator[None]:
    """pyrtlsdr asks pyrtlsdrlib for its library as it is imported, so import a copy of its own."""

    def take_modules() -> dict[str, types.ModuleType]:
        names = [name for name in sys.modules if name.split(".")[0] in ("rtlsdr", "pyrtlsdrlib")]
        return {name: sys.modules.pop(name) for name in names}

    loader = types.ModuleType("pyrtlsdrlib")
    vars(loader)["load_librtlsdr"] = lambda: library
    others = take_modules()
    sys.modules["pyrtlsdrlib"] = loader
    try:
        yield
    finally:
        take_modules()
        sys.modules.update(others)


@functools.cache
def load_library(choice: str = BUNDLED) -> Library:
    try:
        with contextlib.ExitStack() as stack:
            stack.enter_context(contextlib.redirect_stdout(sys.stderr))  # pyrtlsdrlib prints
            if choice != BUNDLED:
                stack.enter_context(_in_place_of_bundled(_open_other(choice)))
            return Library(choice, importlib.import_module("rtlsdr"))
    except (ImportError, AttributeError, OSError) as error:  # AttributeError: a symbol is missing
        remedy = {
            BUNDLED: "Run `pip install --force-reinstall pyrtlsdrlib`",
            SYSTEM: "Run `sudo apt install rtl-sdr`",
        }.get(choice, "Give --rtlsdr-library the path of a librtlsdr.so")
        raise ReceiverError(f"cannot load librtlsdr ({error}). {remedy}") from None
