"""How each selected altitude was flown. What was not heard is None."""

from collections import deque
from typing import Any, Final

from decode.cockpit import dialled_altitude
from decode.conditions import LEVEL_FPM, LEVEL_SECONDS
from decode.events.event import Event
from decode.freshness import NEVER
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.phase import rate_of

SELECTION_KEYS: Final = (
    *("flight_id", "icao", "timestamp", "from_ft", "to_ft", "altitude_ft"),
    *("response_s", "reached_s", "overshoot_ft", "time"),
)
GAP_SECONDS: Final = 10.0  # what happened in a longer one was not heard
SAMPLE_SECONDS: Final = 0.4
MOST_SAMPLES: Final = 180  # more than the longest --settle-seconds
AT_FT: Final = 100
LEFT_FT: Final = 150  # until then, a rate may be only a gust
LEVELLING_SECONDS: Final = 180.0  # after reaching it. An approach goes on down through it


class _Sample:
    def __init__(self, time: float, feet: int, crew_ft: int, rate_fpm: float | None) -> None:
        self.time, self.feet, self.crew_ft, self.rate_fpm = time, feet, crew_ft, rate_fpm
        self.intent_at = NEVER  # when its intent was last heard
        self.is_level = False


class _Selection:
    def __init__(self, row: dict[str, Any], before: _Sample | None) -> None:
        self.row = row
        self.target_ft = dialled_altitude(row["to_ft"])
        self._time: float = row["time"]
        self._last = before
        self._way = 0
        self._may_respond = False
        self._moving_since = NEVER
        self._moved_from_ft = 0
        self._reached_at = NEVER
        self._furthest_ft = 0
        self._is_over = False
        if before is not None:
            row["altitude_ft"] = before.feet
            self._set_out(before)
            was_heard = row["from_ft"] is not None and self._time - before.intent_at <= GAP_SECONDS
            rate = before.rate_fpm
            self._may_respond = was_heard and rate is not None and rate * self._way < LEVEL_FPM
            if was_heard and self._is_over:
                row["reached_s"] = 0.0

    def _set_out(self, sample: _Sample) -> None:
        self._way = 1 if self.target_ft > sample.crew_ft else -1
        self._is_over = abs(self.target_ft - sample.crew_ft) <= AT_FT

    def add(self, sample: _Sample) -> None:
        last, self._last = self._last, sample
        if last is None:
            self._set_out(sample)
        if last is None or self._is_over:
            return
        is_heard = sample.time - last.time <= GAP_SECONDS
        if self._may_respond:
            self._await_response(sample, last, is_heard)
        beyond = (sample.crew_ft - self.target_ft) * self._way
        if self._reached_at == NEVER:
            if beyond < -AT_FT:
                return
            self._reached_at = sample.time
            # It still stood, as far as is known, only while the intent was being heard.
            if is_heard and sample.time - sample.intent_at <= 3 * GAP_SECONDS:
                self.row["reached_s"] = round(sample.time - self._time, 1)
        self._furthest_ft = max(self._furthest_ft, beyond)
        if not is_heard or sample.time - self._reached_at > LEVELLING_SECONDS:
            self._is_over = True
        elif sample.is_level and sample.time - self._reached_at >= LEVEL_SECONDS:
            self._is_over = True
            if self.row["reached_s"] is not None:
                self.row["overshoot_ft"] = self._furthest_ft

    def _await_response(self, sample: _Sample, last: _Sample, is_heard: bool) -> None:
        if self._moving_since == NEVER and not is_heard:
            self._may_respond = False
        elif (sample.rate_fpm or 0.0) * self._way < LEVEL_FPM:
            self._moving_since = NEVER
        elif self._moving_since == NEVER:
            self._moving_since, self._moved_from_ft = sample.time, last.feet
        elif (sample.feet - self._moved_from_ft) * self._way >= LEFT_FT:
            self.row["response_s"] = round(max(self._moving_since - self._time, 0.0), 1)
            self._may_respond = False


class FlightSelections:
    def __init__(self, flight_id: str) -> None:
        self.rows: list[dict[str, Any]] = []  # each is filled in as the flight goes on
        self._flight_id = flight_id
        self._samples: deque[_Sample] = deque(maxlen=MOST_SAMPLES)
        self._sampled_at = NEVER
        self._intent_at = NEVER
        self._current: _Selection | None = None
        self._aircraft: Aircraft | None = None  # the tracker forgets one after a long silence

    def add(self, aircraft: Aircraft, record: Record) -> None:
        now, selected = record.now, record.selected_altitude_ft
        if selected is not None and record.altitude_source != "holding":
            if aircraft.intent(now) is not record:
                return
            self._intent_at, current = now, self._current
            if aircraft is not self._aircraft:  # a first value raises no event
                self._aircraft = aircraft
                if current is None or current.target_ft != dialled_altitude(selected):
                    self._begin(aircraft.icao, now, record.timestamp, None, selected)
        elif record.on_ground:
            self._samples.clear()
        elif aircraft.altitude_ft.time == now and now - self._sampled_at >= SAMPLE_SECONDS:
            feet = aircraft.altitude_ft.value or 0
            shown = aircraft.altimeter.in_use().shown_ft(feet)
            sample = _Sample(now, feet, shown, rate_of(aircraft, now))
            sample.intent_at, sample.is_level = self._intent_at, aircraft.band.is_level()
            self._sampled_at = now
            self._samples.append(sample)
            if self._current is not None:
                self._current.add(sample)

    def change(self, event: Event) -> None:
        record, delay = event.to_record(), event.delay_s or 0.0
        timestamp = None if event.timestamp is None else round(event.timestamp - delay, 6)
        time = round((event.time or 0.0) - delay, 6)
        if self._current is not None:  # since then, it was no longer the selection
            old = self._current.row
            if old["reached_s"] is not None and old["time"] + old["reached_s"] > time + 0.05:
                old["reached_s"] = old["overshoot_ft"] = None
        self._begin(event.icao, time, timestamp, record["from"], record["to"])

    def _begin(
        self, icao: str, time: float, timestamp: float | None, before: int | None, after: int
    ) -> None:
        row: dict[str, Any] = dict.fromkeys(SELECTION_KEYS)
        row.update(flight_id=self._flight_id, icao=icao, timestamp=timestamp, time=time)
        row.update(from_ft=before, to_ft=after)
        earlier = [each for each in self._samples if time - GAP_SECONDS <= each.time < time]
        current = self._current = _Selection(row, earlier[-1] if earlier else None)
        for sample in self._samples:
            if sample.time >= time:
                current.add(sample)
        self.rows.append(row)
