"""Put the stand-in C library under the real pyrtlsdr, or under Debian's rtl_tcp."""

import os
import subprocess
from pathlib import Path

READ_ERROR, HANG, STUCK, LOSE = 1, 2, 3, 4
LOST_SAMPLES = 4 * 131_072
SERIAL = "00001090"
LOADER = """
import ctypes, pathlib
def load_librtlsdr():
    return ctypes.CDLL(str(pathlib.Path(__file__).with_name("librtlsdr.so.0")))
"""


def build(folder):
    source = Path(__file__).with_name("librtlsdr_standin.c")
    command = ["cc", "-O2", "-shared", "-fPIC", "-o", folder / "librtlsdr.so.0", source, "-lm"]
    subprocess.run(command, check=True)
    (folder / "pyrtlsdrlib.py").write_text(LOADER)  # pyrtlsdr asks this module first
    return folder


class StandIn:
    def __init__(self, library, folder, samples):
        self.folder = folder
        self.env = {
            "STANDIN_DIR": str(folder),
            "LD_LIBRARY_PATH": str(library),
            "PYTHONPATH": os.pathsep.join(filter(None, [str(library), os.getenv("PYTHONPATH")])),
        }
        self.play(samples)
        self.plug(SERIAL)

    def play(self, samples):
        (self.folder / "samples").unlink(missing_ok=True)
        (self.folder / "samples").symlink_to(samples)

    def set(self, name, value):
        draft = self.folder / "draft"
        draft.write_text(str(value))
        draft.replace(self.folder / name)

    def plug(self, *serials):
        self.set("devices", "\n".join(serials))

    def calls(self, name=""):
        log = self.folder / "log"
        lines = log.read_text().splitlines() if log.exists() else []
        return [line for line in lines if line.startswith(name)]
