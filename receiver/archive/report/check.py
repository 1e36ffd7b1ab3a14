"""What one transponder did with its target state over a flight."""

import statistics
from collections import Counter, deque
from collections.abc import Iterator
from typing import NamedTuple

from decode import Message, bds62
from decode.frames.header import me_field
from decode.message import INTENT_BDS, TARGET_TYPE_CODE
from decode.tracking.interval import REQUIRED_SECONDS, is_as_required
from receiver.outputs.words import LAYOUT_NAMES

TOGETHER_SECONDS = 2.0
LEAST_AGREEMENT = 0.98  # the two differ for a moment at each turn of a knob
MOST_RULES, MOST_INTERVALS = 20, 20_000
_COMPARED = {
    "Selected altitude": ("selected_altitude_ft", 48),
    "Baro setting": ("baro_setting_hpa", 0.85),
}


class Finding(NamedTuple):
    subject: str
    text: str
    is_fault: bool = False


class TransponderCheck:
    def __init__(self, reading: str) -> None:
        self._reading = reading
        self._layouts: Counter[str | None] = Counter()
        self._versions: set[int] = set()
        self._intervals: deque[float] = deque(maxlen=MOST_INTERVALS)
        self._values: dict[str, set[object]] = {}  # up to two of each field
        self._rules: Counter[str] = Counter()
        self._compared: Counter[tuple[str, bool]] = Counter()
        self._latest: Message | None = None
        self._replies = self._doubtful = self.frames = 0

    def interval(self, seconds: float | None) -> None:
        if seconds is not None:
            self._intervals.append(seconds)

    def add(self, message: Message) -> None:
        self.frames += 1
        self._doubtful += message.doubtful
        if message.adsb_version is not None:
            self._versions.add(message.adsb_version)
        if message.tc == TARGET_TYPE_CODE:
            self._add_target_state(message)
        elif message.bds == INTENT_BDS:
            self._replies += 1
            self._compare(message)

    def _add_target_state(self, message: Message) -> None:
        self._layouts[message.layout] += 1
        self._latest = message
        for field in bds62.LAYOUTS[message.layout].fields if message.layout else ():
            if field.key:
                seen = self._values.setdefault(field.label, set())
                if len(seen) < 2 and (value := getattr(message, field.key)) is not None:
                    seen.add(value)
        for rule in bds62.breaches(me_field(bytes.fromhex(message.hex)), self._reading):
            if rule in self._rules or len(self._rules) < MOST_RULES:
                self._rules[rule] += 1

    def _compare(self, reply: Message) -> None:
        sent = self._latest
        if sent is None or (reply.time or 0) - (sent.time or 0) > TOGETHER_SECONDS:
            return
        for label, (key, slack) in _COMPARED.items():
            one, other = getattr(sent, key), getattr(reply, key)
            if key == "selected_altitude_ft" and sent.altitude_source != reply.altitude_source:
                other = reply.fms_altitude_ft if sent.altitude_source == "fms" else None
            if one is not None and other is not None:
                self._compared[label, abs(one - other) <= slack] += 1

    def findings(self) -> Iterator[Finding]:
        yield Finding("ADS-B version", ", ".join(map(str, sorted(self._versions))) or "not sent")
        if self._layouts:
            yield from self._of_target_states()
        else:
            yield Finding("Target state", "No TC 29 was heard")
        yield Finding(
            "BDS 4,0", f"{self._replies:,} replies" if self._replies else "No reply was heard"
        )
        for label in _COMPARED:
            if total := self._compared[label, True] + self._compared[label, False]:
                share = self._compared[label, True] / total
                text = f"{label} agrees in {share:.1%} of {total:,} pairs"
                yield Finding("TC 29 against BDS 4,0", text, share < LEAST_AGREEMENT)
        yield Finding("Doubtful replies", f"{self._doubtful:,} of {self.frames:,} frames")

    def _of_target_states(self) -> Iterator[Finding]:
        layouts = (
            f"{LAYOUT_NAMES.get(name or '', 'no fields')} in {count:,} frames"
            for name, count in self._layouts.most_common()
        )
        yield Finding("Layout", ", ".join(layouts), len(self._layouts) > 1)
        required = "{} to {} s".format(*REQUIRED_SECONDS)
        if self._intervals:
            seconds = statistics.median(self._intervals)
            verdict = "within" if is_as_required(seconds) else "outside"
            yield Finding(
                "Interval", f"{seconds:.2f} s, {verdict} {required}", verdict == "outside"
            )
        else:
            yield Finding("Interval", f"Too few frames to compare with {required}")
        never = [label for label, seen in self._values.items() if not seen]
        still = [
            f"{label} ({_plain(*seen)})" for label, seen in self._values.items() if len(seen) == 1
        ]
        yield Finding("Never sent", ", ".join(never) or "none")
        yield Finding("Never changed", ", ".join(still) or "none")
        broken = "; ".join(
            f"{rule} ({count:,} frames)" for rule, count in self._rules.most_common()
        )
        yield Finding("Broken rules", broken or "none", bool(broken))


def _plain(value: object) -> str:
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else str(value)
