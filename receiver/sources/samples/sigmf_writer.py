"""Write samples as SigMF that stays playable wherever the writing stops."""

import os
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

from receiver.errors import ReceiverError
from receiver.formats.sigmf_names import DATA, META, stem_of
from receiver.stream import MODE_S_HZ, Block
from receiver.system.atomic import replace_file

MOST_CAPTURES = 10_000
FORMAT_VERSION = "1.0.0"


class SigmfWriter:
    """The metadata is on disk before the samples that it describes, and holds no length."""

    def __init__(self, path: str, *, overwrite: bool) -> None:
        self.data_path, self.meta_path = (Path(stem_of(path) + suffix) for suffix in (DATA, META))
        existing = [each for each in (self.meta_path, self.data_path) if each.is_file()]
        if existing and not overwrite:
            raise ReceiverError(f"{existing[0]} exists. Choose another name, or add --overwrite")
        if not os.access(self.data_path.parent, os.W_OK):
            raise ReceiverError(
                f"cannot write {self.data_path}: its folder is missing or not writable"
            )
        self.about: dict[str, Any] = {}
        self.samples = 0
        self.seconds = 0.0
        self._captures: list[dict[str, Any]] = []
        self._file: IO[bytes] | None = None
        self._next: tuple[int, float | None, float | None] | None = None

    def write(self, block: Block, gain_db: float | None = None) -> None:
        index, count = round(block.time * block.rate), len(block.values) // 2
        if self._file is None:
            self._file = self.data_path.open("wb", buffering=0)
            datatype = "cu8" if block.values.itemsize == 1 else "cf32_le"
            self.about |= {"core:datatype": datatype, "core:sample_rate": float(block.rate)}
        if self._next != (index, block.epoch, gain_db):
            self._begin_capture(block, index, gain_db)
        self._next = index + count, block.epoch, gain_db
        data = memoryview(block.values.tobytes())
        while data:
            data = data[self._file.write(data) :]
        self.samples += count
        self.seconds = self.samples / block.rate

    def _begin_capture(self, block: Block, index: int, gain_db: float | None) -> None:
        if len(self._captures) == MOST_CAPTURES:
            raise OSError(f"it has reached the limit of {MOST_CAPTURES:,} gaps and changes of gain")
        capture: dict[str, Any] = {
            "core:sample_start": self.samples,
            "core:global_index": index,
            "core:frequency": float(MODE_S_HZ),
        }
        if block.epoch is not None:
            moment = datetime.fromtimestamp(block.epoch + block.time, UTC)
            capture["core:datetime"] = moment.strftime("%Y-%m-%dT%H:%M:%S.%fZ")
        if gain_db is not None:
            capture["intent1090:gain_db"] = gain_db
        self._captures.append(capture)
        self.write_metadata([])

    def write_metadata(self, annotations: list[dict[str, Any]]) -> None:
        from sigmf import SigMFFile

        about = self.about | {
            "core:recorder": "intent1090",
            "core:extensions": [
                {"name": "intent1090", "version": FORMAT_VERSION, "optional": True}
            ],
        }
        metadata = {"global": about, "captures": self._captures, "annotations": annotations}
        replace_file(self.meta_path, SigMFFile(metadata=metadata).dumps().encode() + b"\n")

    def close(self) -> None:
        if self._file:
            self._file.close()
