"""Run `Tracker` with `Monitor` over a log of times and frames, for `benchmarks.station` to time.

It uses only the public API, so that any release's Python can run it.
"""

import gzip
import sys

import intent1090

if __name__ == "__main__":
    tracker, monitor = intent1090.Tracker(), intent1090.Monitor()
    events = 0
    with gzip.open(sys.argv[1], "rt") as lines:
        for line in lines:
            time, frame = line.rstrip().split(",")
            if message := tracker.update(frame, float(time)):
                events += len(monitor.update(message))
    print(events, "events")
