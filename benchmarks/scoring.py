"""Write scenes, and score any receiver's AVR output against them."""

import bisect
import statistics
from collections import defaultdict
from dataclasses import dataclass, field

from receiver.formats import avr
from receiver.formats.ticks import seconds_of
from receiver.simulator.scenes import SWEEP_DB


def save(scene, path):
    """Write the samples, and return the frames that were sent."""
    truths = []
    with open(path, "wb") as file:
        for values, sent in scene:
            file.write(values.tobytes())
            truths += sent
    return truths


def parse_avr(text):
    return [
        (frame.ticks and seconds_of(frame.ticks), frame.data)
        for line in text.splitlines()
        for frame in avr.parse(line)
    ]


def is_df17(data):
    return data[0] >> 3 == 17


@dataclass
class Score:
    truths: list
    heard: set = field(default_factory=set)
    wrong: list = field(default_factory=list)
    repeats: int = 0
    lags: list = field(default_factory=list)

    @property
    def df17(self):
        return sum(is_df17(truth.data) for truth in self.heard)

    @property
    def wrong_df17(self):
        return sum(map(is_df17, self.wrong))

    @property
    def timing_ns(self):
        """The spread about the median lag, as a standard deviation that ignores outliers."""
        if not self.lags:
            return None
        middle = statistics.median(self.lags)
        return round(1.4826e9 * statistics.median(abs(lag - middle) for lag in self.lags))

    def shares(self, carrier=None):
        """The share of DF17 frames received at each SNR of a sweep."""
        sent = [t for t in self.truths if is_df17(t.data) and carrier in (None, t.carrier)]
        return [statistics.mean(t in self.heard for t in sent if t.snr_db == db) for db in SWEEP_DB]

    def snr50(self, carrier=None):
        shares = self.shares(carrier)
        for i in reversed(range(1, len(shares))):
            if shares[i - 1] < 0.5 <= shares[i]:
                return round(
                    SWEEP_DB[i - 1] + (0.5 - shares[i - 1]) / (shares[i] - shares[i - 1]), 1
                )
        return None


def score(truths, frames):
    """A frame is right if those bits were sent within 1 ms of its time, or ever if it has none."""
    result, by_data = Score(truths), defaultdict(list)
    for truth in truths:
        by_data[truth.data].append(truth)
    for time, data in frames:
        matches = by_data.get(data, [])
        if time is not None:
            start = bisect.bisect(matches, time - 1e-3, key=lambda truth: truth.time)
            matches = [truth for truth in matches[start : start + 4] if truth.time < time + 1e-3]
        if fresh := next((truth for truth in matches if truth not in result.heard), None):
            result.heard.add(fresh)
            if time is not None and len(data) == 14:
                result.lags.append(time - fresh.time)
        elif matches:
            result.repeats += 1
        else:
            result.wrong.append(data)
    return result
