"""Put a model of the USB device under the real librtlsdr. usb_dongle.c says how it is steered."""

import subprocess
from pathlib import Path
from typing import NamedTuple

READ_ERROR, HANG, STUCK, LOSE = 1, 2, 3, 4
LOST_SAMPLES = 4 * 131_072
SERIAL = "00001090"
R820T = "52\tRealtek\tRTL2838UHIDIR"
BLOG_V4 = "116\tRTLSDRBlog\tBlog V4"
BLOG_V4L = "52\tRTLSDRBlog\tBlog V4L"
HEADER = Path("/usr/include/libusb-1.0/libusb.h")
GPIO_OUT, GPIO_ENABLE = 1, 3


def build(folder, compiler="cc"):
    source, model = Path(__file__).with_name("usb_dongle.c"), folder / "usb_dongle.so"
    flags = ["-O2", "-shared", "-fPIC", "-idirafter", "/usr/include"]
    subprocess.run([compiler, *flags, "-o", model, source, "-lm"], check=True)
    return model


class Chips(NamedTuple):
    demod: bytes  # 16 pages of 256
    system: bytes
    tuner: bytes

    @classmethod
    def read(cls, path):
        data = path.read_bytes()
        return cls(data[:4096], data[4096:4352], data[4352:])

    @property
    def bias_tee(self):
        return bool(self.system[GPIO_OUT] & self.system[GPIO_ENABLE] & 1)

    @property
    def rate(self):
        ratio = int.from_bytes(self.demod[0x19F:0x1A3])
        return round(28.8e6 * 2**22 / (ratio | (ratio & 0x08000000) << 1))

    @property
    def ppm(self):
        offset = (self.demod[0x13E] & 0x3F) << 8 | self.demod[0x13F]
        return round(-((offset ^ 0x2000) - 0x2000) * 1e6 / 2**24)

    @property
    def if_hz(self):
        return -int.from_bytes(self.demod[0x119:0x11C]) % 2**22 * 28.8e6 / 2**22

    @property
    def frequency(self):
        """Where the tuner's oscillator and the demodulator's IF put the centre, on 28.8 MHz."""
        tuner = self.tuner
        whole = 4 * (tuner[0x14] & 0x3F) + (tuner[0x14] >> 6) + 13
        fraction = int.from_bytes(tuner[0x15:0x17], "little") / 2**16
        return 2 * 28.8e6 * (whole + fraction) / (2 << (tuner[0x10] >> 5)) - self.if_hz

    def differences(self, other):
        return {
            (chip, address)
            for chip, ours, theirs in zip(self._fields, self, other, strict=True)
            for address in range(len(ours))
            if ours[address] != theirs[address]
        }


class UsbDongle:
    def __init__(self, model, folder, samples):
        self.folder = folder
        self.env = {"DONGLE_DIR": str(folder), "LD_PRELOAD": str(model)}
        self.play(samples)
        self.plug(SERIAL)

    def play(self, samples):
        (self.folder / "samples").unlink(missing_ok=True)
        (self.folder / "samples").symlink_to(samples)
        self.set("floats", int(samples.suffix == ".cf32"))

    def set(self, name, value):
        draft = self.folder / "draft"
        draft.write_text(str(value))
        draft.replace(self.folder / name)

    def plug(self, *serials, model=R820T):
        self.set("devices", "".join(f"{serial}\t{model}\n" for serial in serials))

    def calls(self, name=""):
        log = self.folder / "log"
        lines = log.read_text().splitlines() if log.exists() else []
        return [line for line in lines if line.startswith(name)]

    def chips(self):
        return Chips.read(self.folder / f"{SERIAL}.chips")

    def streamed(self):
        """The registers as the last stream began."""
        return Chips.read(self.folder / "streamed.chips")
