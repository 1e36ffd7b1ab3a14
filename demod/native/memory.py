"""How much memory there is to compile in. It imports nothing of ours, as the build runs it too."""

import contextlib
import os
import re

_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def jobs_that_fit(megabytes_each: float, besides: float = 0.0) -> int:
    """At least one, and at most one for each core."""
    room = [float("inf")]
    with contextlib.suppress(OSError, IndexError), open("/proc/meminfo") as file:
        room.append(1024 * int(re.findall(r"MemAvailable: *(\d+)", file.read())[0]))
    for path in _LIMITS:
        with contextlib.suppress(OSError, ValueError), open(path) as file:
            room.append(int(file.read()))
    return max(
        int(min((min(room) / 1e6 - besides) / megabytes_each, len(os.sched_getaffinity(0)))), 1
    )
