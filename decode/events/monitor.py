"""Messages in, events out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from decode.events.alerts import Alerts
from decode.events.event import Event, Finding, Thresholds
from decode.events.motion import Motion
from decode.events.passing import Passing
from decode.events.pressure import CHECK_SECONDS, LocalPressure, Mismatch, is_on_local_pressure
from decode.events.selections import Selections
from decode.message import INTENT_BDS, Message, was_believed
from decode.recent import Recent
from decode.tracking.aircraft import KEPT_SECONDS
from decode.tracking.datum import HOLD_SECONDS


@dataclass(slots=True)
class _Watch:
    callsign: str | None = None
    local_hpa: float | None = None
    pressure_checked: float = -math.inf
    target_heard: float = -math.inf  # TC 29 with an altitude, which outranks BDS 4,0
    motion: Motion = field(default_factory=Motion)
    alerts: Alerts = field(default_factory=Alerts)
    selections: Selections = field(default_factory=Selections)
    passing: Passing = field(default_factory=Passing)
    mismatch: Mismatch = field(default_factory=Mismatch)


def _new_watch(_icao: str) -> _Watch:
    return _Watch()


class Monitor:
    """Works out events from every message of a stream, by the messages' own times.

    Messages with no time give only emergencies and advisories.
    """

    def __init__(self, thresholds: Thresholds | None = None) -> None:
        self._limits = thresholds or Thresholds()
        self._watches: Recent[str, _Watch] = Recent(KEPT_SECONDS)
        self._pressure = LocalPressure(self._limits.nearby_nm)
        self._now = 0.0

    def update(self, message: Message) -> list[Event]:
        self._now = now = max(message.time or 0.0, self._now)
        watch = self._watches.keep(message.icao, _new_watch, now)
        findings: list[Finding] = []
        if message.squawk or message.emergency or message.tcas_ra_active is not None:
            findings += watch.alerts.update(message, now)
        if was_believed(message):
            watch.callsign = message.callsign or watch.callsign
            watch.motion.update(message, now)
            if message.layout and message.selected_altitude_ft is not None:
                watch.target_heard = now
            stands_in = message.bds == INTENT_BDS and now - watch.target_heard > HOLD_SECONDS
            if (message.layout or stands_in) and message.time is not None:
                findings += filter(None, self._judge_target_state(watch, message, now))
        elif message.tc is not None:  # another aircraft may be on this address
            watch.selections, watch.passing = Selections(), Passing()
        if not findings:
            return []
        return [
            Event(
                time=message.time,
                timestamp=message.timestamp,
                icao=message.icao,
                callsign=watch.callsign,
                origin=message.origin,
                **finding._asdict(),
            )
            for finding in findings
        ]

    def local_pressure_hpa(self) -> float | None:
        """The median baro setting of all low aircraft, if there are three or more."""
        return self._pressure.overall(self._now)

    def _judge_target_state(
        self, watch: _Watch, message: Message, now: float
    ) -> Iterator[Finding | None]:
        limits, motion, setting = self._limits, watch.motion, message.baro_setting_hpa
        yield from watch.selections.update(message, now, limits.settle_seconds)
        if now - watch.pressure_checked >= CHECK_SECONDS:
            watch.pressure_checked = now
            low = is_on_local_pressure(message, motion, now, limits)
            if low and setting is not None:
                self._pressure.report(message.icao, motion.point, setting, now)
            needed = low or setting is None
            watch.local_hpa = (
                self._pressure.around(message.icao, motion.point, now) if needed else None
            )
            judged = setting if low and not motion.may_be_climbing(now) else None
            yield watch.mismatch.check(judged, watch.local_hpa, limits.baro_margin_hpa)
        yield watch.passing.update(message, motion, now, watch.local_hpa, limits)
