"""The times, aircraft and area that an export's tables cover. A later run can only widen them."""

import dataclasses
import math
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from receiver.station.settings import Area, Settings

Span = tuple[float, float]  # in Unix time, from its start and before its end


def _span(start: float | None, end: float | None) -> Span:
    return -math.inf if start is None else float(start), math.inf if end is None else float(end)


def _finite(time: float) -> float | None:
    return time if math.isfinite(time) else None


def _joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return tuple(joined)


def _time_words(time: float) -> str:
    try:
        return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%SZ}"
    except (ValueError, OverflowError):  # beyond the years 1 to 9999
        return f"Unix time {time:.0f}"


def _span_words(span: Span) -> str:
    words = []
    for word, time in zip(("from", "until"), span, strict=True):
        if math.isfinite(time):
            words.append(f"{word} {_time_words(time)}")
    return " ".join(words) or "at all times"


def _is_within(inner: Area | None, outer: Area | None) -> bool:
    if inner is None or outer is None:
        return outer is None

    def width(area: Area) -> float:
        return area.east - area.west + (360 if area.west > area.east else 0)

    reach = (inner.west - outer.west) % 360 + width(inner)
    is_between = width(outer) == 360 or reach <= width(outer) + 1e-9
    return is_between and outer.south <= inner.south and inner.north <= outer.north


@dataclasses.dataclass(frozen=True)
class _SettingsWithGaps(Settings):
    spans: tuple[Span, ...] = ()

    def covers(self, timestamp: float | None) -> bool:
        return timestamp is not None and any(a <= timestamp < b for a, b in self.spans)

    @property
    def is_narrowed(self) -> bool:
        return True


@dataclasses.dataclass(frozen=True)
class Scope:
    spans: tuple[Span, ...]  # in order, and apart
    aircraft: tuple[str, ...]  # none is all
    area: Area | None

    @classmethod
    def asked_by(cls, settings: Settings) -> "Scope":
        spans = (_span(settings.start, settings.end),)
        return cls(spans, tuple(sorted(set(settings.only))), settings.area)

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Scope":
        """Formats 1 and 2 had one `start` and one `end`."""
        spans = saved.get("spans") or [(saved.get("start"), saved.get("end"))]
        aircraft = tuple(sorted(set(saved.get("aircraft", ()))))
        area = Area.of(saved["area"]) if saved.get("area") else None
        return cls(_joined(_span(*each) for each in spans), aircraft, area)

    def to_json(self) -> dict[str, Any]:
        spans = [[_finite(start), _finite(end)] for start, end in self.spans]
        return {"spans": spans, "aircraft": self.aircraft, "area": self.area}

    def joined_with(self, other: "Scope") -> "Scope | None":
        """The least that holds both, or None if neither's area holds the other's."""
        if _is_within(other.area, self.area):
            area = self.area
        elif _is_within(self.area, other.area):
            area = other.area
        else:
            return None
        aircraft = {*self.aircraft, *other.aircraft} if self.aircraft and other.aircraft else set()
        return Scope(_joined(self.spans + other.spans), tuple(sorted(aircraft)), area)

    def holds(self, other: "Scope") -> bool:
        return self.joined_with(other) == self

    def spans_within(self, first: float, last: float) -> list[Span]:
        return [(max(a, first), min(b, last)) for a, b in self.spans if a <= last and first < b]

    def applied_to(self, settings: Settings) -> Settings:
        start, end = _finite(self.spans[0][0]), _finite(self.spans[-1][1])
        settings = dataclasses.replace(
            settings, start=start, end=end, only=self.aircraft, area=self.area
        )
        if len(self.spans) == 1:
            return settings
        return _SettingsWithGaps(**vars(settings), spans=self.spans)

    def __str__(self) -> str:
        words = [", ".join(self.aircraft) or "all aircraft"]
        if self.area:
            words.append("within " + ",".join(f"{degrees:g}" for degrees in self.area))
        return " ".join([*words, " and ".join(map(_span_words, self.spans))])
