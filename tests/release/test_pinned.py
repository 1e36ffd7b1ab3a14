"""Every output for one simulated sky, so that none changes unnoticed.

If a change is meant, `python -m tests.release.test_pinned` writes the digests anew.
"""

import json
import tempfile
from pathlib import Path

from tests.support.pinned import digests, simulated_log
from tests.support.running import saved

PINNED = Path(__file__).with_name("pinned.json")


def digests_now(folder):
    return digests(saved(folder, simulated_log(), "sim.csv"), folder)


def test_every_output_is_as_it_was(tmp_path):
    assert digests_now(tmp_path) == json.loads(PINNED.read_text())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        PINNED.write_text(json.dumps(digests_now(Path(scratch)), indent=2) + "\n")
