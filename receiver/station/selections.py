"""How each selected altitude was flown. What was not heard is None."""

from collections import deque
from typing import Any, Final

from decode.cockpit import dialled_altitude
from decode.conditions import LEVEL_FPM, LEVEL_SECONDS
from decode.events.event import Event
from decode.events.selections import FORGOTTEN_SECONDS
from decode.freshness import NEVER, SLOW
from decode.record import Record
from decode.tracking.aircraft import Aircraft
from decode.tracking.phase import is_low_for_an_approach, may_be_on_approach, rate_of

SELECTION_KEYS: Final = (
    *("flight_id", "icao", "timestamp", "from_ft", "to_ft", "altitude_ft"),
    *("response_s", "reached_s", "overshoot_ft", "time", "callsign"),
)
GAP_SECONDS: Final = 10.0  # what happened in a longer one was not heard
SHORT_GAP_SECONDS: Final = 5.0  # a longer one can hide a brief selection, or a pause in a climb
SAME_MOMENT_SECONDS: Final = 0.05
STOOD_SECONDS: Final = 3.0
SAMPLE_SECONDS: Final = 0.4
MOST_SAMPLES: Final = 180  # more than the longest --settle-seconds
MOST_STANDS: Final = 64
AT_FT: Final = 100
LEFT_FT: Final = 150  # until then, a rate may be only a gust
DIP_FT: Final = 300  # an arrival that goes further below its selection is on the glide path
LEVELLING_SECONDS: Final = 180.0  # after reaching it


class _Sample:
    """The aircraft's vertical state at one of its altitudes."""

    def __init__(self, aircraft: Aircraft, now: float, intent_at: float) -> None:
        self.time = now
        self.intent_at = intent_at  # when its intent was last heard
        self.feet: int = aircraft.altitude_ft.value or 0
        self.crew_ft = aircraft.altimeter.in_use().shown_ft(self.feet)
        self.is_level = aircraft.has_levelled_off(now)
        # Only a rate that it sends will do: its altitudes show a climb some seconds late.
        self.rate_at = max(aircraft.baro_rate_fpm.time, aircraft.gnss_rate_fpm.time)
        self.rate_fpm = rate_of(aircraft, now) if now - self.rate_at <= GAP_SECONDS else None
        self.may_be_on_approach = (
            (rate_of(aircraft, now) or 0.0) <= 0
            and is_low_for_an_approach(aircraft, self.feet, now)
            and may_be_on_approach(aircraft, aircraft.intent(now), now)
        )
        # Low down, its crew's altimeter may be hundreds of feet from its pressure altitude.
        self.is_setting_unknown = aircraft.altimeter.setting_hpa is None and is_low_for_an_approach(
            aircraft, self.feet, now
        )


class _Stand:
    """A stretch in which one selected altitude was heard, with no gap."""

    def __init__(self, feet: int, now: float, is_after_gap: bool) -> None:
        self.feet = feet
        self.since = now
        self.until = now
        self.is_after_gap = is_after_gap


class _Response:
    """Finds when an aircraft began to move one way, if it was heard all the while."""

    def __init__(self, way: int) -> None:
        self.is_over = False
        self.began_at: float | None = None  # set once it is over, if it was heard
        self._way = way
        self._moving_since = NEVER
        self._moved_from_ft = 0

    def add(self, sample: _Sample, last: _Sample) -> None:
        rate = sample.rate_fpm
        is_moving = rate is not None and rate * self._way >= LEVEL_FPM
        is_near_start = is_moving or self._moving_since > NEVER
        unheard = sample.time - min(last.time, last.rate_at)
        if unheard > (SHORT_GAP_SECONDS if is_near_start else GAP_SECONDS):
            self.is_over = True
        elif not is_moving:
            self._moving_since = NEVER
        elif self._moving_since == NEVER:
            self._moving_since, self._moved_from_ft = sample.time, last.feet
        elif (sample.feet - self._moved_from_ft) * self._way >= LEFT_FT:
            self.is_over, self.began_at = True, self._moving_since


class _Selection:
    """Fills in one row, as the aircraft flies to its selected altitude."""

    def __init__(self, row: dict[str, Any], before: _Sample | None, is_timed: bool) -> None:
        self.row = row
        self._is_timed = is_timed  # if it was made in a gap, there is no moment to count from
        self.target_ft = dialled_altitude(row["to_ft"])
        self._time: float = row["time"]
        self._last = before
        self._way = 0
        self._response: _Response | None = None
        self._reached_at = NEVER
        self._levelled_at = NEVER
        self._furthest_ft = 0
        self._unconfirmed_s: float | None = None  # `reached_s`, until a level-off bears it out
        self._is_over = False
        if before is not None:
            row["altitude_ft"] = before.feet
            self._set_out(before)
        if before is not None and row["from_ft"] is not None:  # it was heard being made
            if self._is_over:
                row["reached_s"] = 0.0
            elif before.rate_fpm is not None and before.rate_fpm * self._way < LEVEL_FPM:
                self._response = _Response(self._way)

    def _set_out(self, sample: _Sample) -> None:
        self._way = 1 if self.target_ft > sample.crew_ft else -1
        self._is_over = abs(self.target_ft - sample.crew_ft) <= AT_FT

    def _beyond_ft(self, sample: _Sample) -> int:
        return (sample.crew_ft - self.target_ft) * self._way

    def add(self, sample: _Sample) -> None:
        last, self._last = self._last, sample
        if last is None:
            self._set_out(sample)
        if last is None or self._is_over:
            return
        # It still stood, as far as is known, only while the intent was being heard.
        is_standing = sample.time - sample.intent_at <= SLOW
        if (response := self._response) is not None:
            response.add(sample, last)
            if response.began_at is not None and is_standing:
                self.row["response_s"] = round(max(response.began_at - self._time, 0.0), 1)
            if response.is_over:
                self._response = None
        is_heard = is_standing and sample.time - last.time <= GAP_SECONDS
        if self._reached_at == NEVER:
            self._await_arrival(sample, last, is_heard)
        if self._reached_at > NEVER:
            self._await_level(sample, is_heard)

    def _await_arrival(self, sample: _Sample, last: _Sample, is_heard: bool) -> None:
        beyond = self._beyond_ft(sample)
        if beyond >= -AT_FT:
            self._reached_at = sample.time
            # If it is the altimeter's setting that brought it there, it got there at no one time.
            has_jumped = abs(sample.crew_ft - sample.feet - last.crew_ft + last.feet) > AT_FT
            is_known = is_heard and self._is_timed and not has_jumped
            seconds = round(sample.time - self._time, 1) if is_known else None
            if sample.is_setting_unknown:
                self._unconfirmed_s = seconds
            else:
                self.row["reached_s"] = seconds
        elif sample.time - last.time > SHORT_GAP_SECONDS:
            # So near, it may have been there and drifted off again.
            self._is_over = min(beyond, self._beyond_ft(last)) >= -AT_FT - LEFT_FT

    def _await_level(self, sample: _Sample, is_heard: bool) -> None:
        beyond, since = self._beyond_ft(sample), sample.time - self._reached_at
        self._furthest_ft = max(self._furthest_ft, beyond)
        is_landing = self._way < 0 and beyond > DIP_FT and sample.may_be_on_approach
        if not is_heard or is_landing or since > LEVELLING_SECONDS:
            self._is_over = True
        elif sample.is_level and since >= LEVEL_SECONDS:
            self._is_over, self._levelled_at = True, sample.time
            if sample.is_setting_unknown and abs(beyond) > AT_FT // 2:
                return
            self.row["overshoot_ft"] = self._furthest_ft
            if self._unconfirmed_s is not None:
                self.row["reached_s"] = self._unconfirmed_s

    def end(self, last_heard_at: float) -> None:
        """Take back what happened after it was last heard, as another may have stood by then."""
        if self._reached_at > last_heard_at + SAME_MOMENT_SECONDS:
            self.row["reached_s"] = self.row["overshoot_ft"] = None
        if self._levelled_at - LEVEL_SECONDS > last_heard_at:
            self.row["overshoot_ft"] = None


class FlightSelections:
    """One flight's rows of the `selections` table."""

    def __init__(self, flight_id: str) -> None:
        self.rows: list[dict[str, Any]] = []  # each is filled in as the flight goes on
        self._flight_id = flight_id
        self._is_chosen = True
        self._first_heard: Record | None = None  # a first value that has no row yet
        self._callsign: str | None = None
        self._samples: deque[_Sample] = deque(maxlen=MOST_SAMPLES)
        self._stands: deque[_Stand] = deque(maxlen=MOST_STANDS)
        self._sampled_at = NEVER
        self._intent_at = NEVER
        self._current: _Selection | None = None
        self._aircraft: Aircraft | None = None  # the tracker forgets one after a long silence

    def add(self, aircraft: Aircraft, record: Record, is_chosen: bool) -> None:
        """Only a selection that is made while it `is_chosen` gets a row."""
        self._is_chosen = is_chosen
        now, selected = record.now, record.selected_altitude_ft
        if record.callsign is not None:
            self._name(aircraft.callsign.value)
        if selected is not None and record.altitude_source != "holding":
            if aircraft.intent(now) is record:
                self._take_intent(aircraft, record, selected)
        elif record.on_ground:
            self._samples.clear()
        elif aircraft.altitude_ft.time == now and now - self._sampled_at >= SAMPLE_SECONDS:
            sample = _Sample(aircraft, now, self._intent_at)
            self._sampled_at = now
            self._samples.append(sample)
            if self._current is not None:
                self._current.add(sample)

    def _name(self, callsign: str | None) -> None:
        """The first callsign also names the rows from before it was heard."""
        if self._callsign is None:
            for row in self.rows:
                row["callsign"] = callsign
        self._callsign = callsign or self._callsign

    def _take_intent(self, aircraft: Aircraft, record: Record, selected: int) -> None:
        now, feet = record.now, dialled_altitude(selected)
        silence, self._intent_at = now - self._intent_at, now
        # A radar asks only at each turn, and a new value is believed from the second reply.
        is_after_gap = silence > (SHORT_GAP_SECONDS if record.bds is None else GAP_SECONDS)
        if is_after_gap or self._stands[-1].feet != feet:
            self._stands.append(_Stand(feet, now, is_after_gap))
        self._stands[-1].until = now
        if aircraft is not self._aircraft or silence > FORGOTTEN_SECONDS:
            self._aircraft = aircraft  # to the rules it is a first value, which raises no event
            is_new = self._current is None or self._current.target_ft != feet
            self._first_heard = record if is_new else None
        first = self._first_heard
        if first is None or dialled_altitude(first.selected_altitude_ft or 0) != feet:
            return
        # After a silence it must stand like any change, or hearing more could take its row away.
        if self._current is None or now - first.now >= STOOD_SECONDS:
            self._begin(aircraft.icao, first.now, first.timestamp, None, selected)

    def change(self, event: Event, is_chosen: bool) -> None:
        self._is_chosen = is_chosen
        record, delay = event.to_record(), event.delay_s or 0.0
        timestamp = None if event.timestamp is None else round(event.timestamp - delay, 6)
        time = round((event.time or 0.0) - delay, 6)
        before: int | None = record["from"]
        was_heard = before is not None and self._was_heard_to_leave(dialled_altitude(before), time)
        self._begin(event.icao, time, timestamp, before if was_heard else None, record["to"])

    def _was_heard_to_leave(self, feet: int, time: float) -> bool:
        """Whether the intent had no gap from when it last had this value until this time."""
        for stand in reversed(self._stands):
            if stand.since > time + SAME_MOMENT_SECONDS:
                continue
            if stand.feet == feet:
                return True
            if stand.is_after_gap:
                return False
        return False

    def _begin(
        self, icao: str, time: float, timestamp: float | None, before: int | None, after: int
    ) -> None:
        self._first_heard = None
        if (old := self._current) is not None:
            heard = [each.until for each in self._stands if each.feet == old.target_ft]
            old.end(heard[-1] if heard else time)
        row: dict[str, Any] = dict.fromkeys(SELECTION_KEYS)
        row.update(flight_id=self._flight_id, icao=icao, timestamp=timestamp, time=time)
        row.update(from_ft=before, to_ft=after, callsign=self._callsign)
        earlier = [each for each in self._samples if time - GAP_SECONDS <= each.time < time]
        is_timed = before is not None or old is None
        current = self._current = _Selection(row, earlier[-1] if earlier else None, is_timed)
        for sample in self._samples:
            if sample.time >= time:
                current.add(sample)
        if self._is_chosen:
            self.rows.append(row)
