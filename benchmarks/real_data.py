"""The public data that docs/development.md lists."""

import gzip
import os
from pathlib import Path

from decode.frame import seal


def real(name):
    if not os.getenv("REAL_RECORDINGS"):
        raise SystemExit("Set REAL_RECORDINGS to the folder that docs/development.md describes.")
    if not (path := Path(os.environ["REAL_RECORDINGS"], name)).exists():
        raise SystemExit(f"{path} is missing. docs/development.md says where it comes from.")
    return path


def bangladesh():
    return [real(f"bangladesh/{name}.csv.gz") for name in ("chittagong", "dhaka", "khulna")]


def rows_of(station):
    """Each frame of a Bangladesh log, with its Unix time."""
    with gzip.open(station, "rt") as lines:
        return [
            (float(time), bytes.fromhex(frame)) for time, frame in (x.split(",") for x in lines)
        ]


def readdressed(squitter, address):
    return seal(squitter[:1] + address.to_bytes(3) + squitter[4:11])
