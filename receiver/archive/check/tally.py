"""How often one thing was right, and when it was wrong."""

from typing import Final

from decode.record import Record

MOST_VALUES: Final = 32
LEAST_SAMPLES: Final = 3
LASTING_SECONDS: Final = 12.0
IN_A_ROW_SECONDS: Final = 60.0  # nothing is known of a longer silence
SHARED_SHARE: Final = 0.3  # of a failure, for it to be put down to the GNSS of the whole area


class Failure:
    """Wrong samples in a row."""

    def __init__(self, record: Record, value: object) -> None:
        self.record, self.value = record, value
        self.seconds = 0.0
        self.faded_seconds = 0.0  # of those, in which nothing was heard from the aircraft
        self.samples = 0
        self.shared = 0  # while aircraft nearby had lost GNSS too


class Tally:
    def __init__(self) -> None:
        self.samples = 0
        self.failed = 0
        self.excused = 0
        self.values: dict[object, int] = {}
        self.first: Failure | None = None
        self.longest: Failure | None = None
        self.has_lasted = False
        self.may_have_lasted = False  # if a fade hid the rest of a failure
        self._going_on: Failure | None = None
        self._faded = 0.0  # the flight's seconds of fades, at the latest sample
        self._faded_beside = 0.0  # just before and after the failure that is going on

    def add(
        self, is_right: bool, value: object, record: Record, is_shared: bool, faded: float
    ) -> None:
        """`faded` is for how many seconds of the flight so far nothing was heard."""
        fade, self._faded = faded - self._faded, faded
        if value in self.values or len(self.values) < MOST_VALUES:
            self.values[value] = self.values.get(value, 0) + 1
        failure = self._going_on
        if failure and (
            is_right or record.now - failure.record.now - failure.seconds > IN_A_ROW_SECONDS
        ):
            self._faded_beside += fade
            self.settle()
        if is_right:
            self.samples += 1
            return
        if (failure := self._going_on) is None:
            failure = self._going_on = Failure(record, value)
            self._faded_beside = fade
        else:
            failure.faded_seconds += fade
        failure.seconds, failure.samples = record.now - failure.record.now, failure.samples + 1
        failure.shared += is_shared

    def settled(self) -> "Tally":
        """As it would be if no more came."""
        copy = Tally()
        copy.samples, copy.failed, copy.excused = self.samples, self.failed, self.excused
        copy.values, copy.first, copy.longest = self.values, self.first, self.longest
        copy.has_lasted, copy.may_have_lasted = self.has_lasted, self.may_have_lasted
        copy._going_on, copy._faded_beside = self._going_on, self._faded_beside
        copy.settle()
        return copy

    def settle(self) -> None:
        failure, self._going_on = self._going_on, None
        if failure is None:
            return
        if failure.shared > SHARED_SHARE * failure.samples:
            self.excused += failure.samples
            return
        self.samples, self.failed = self.samples + failure.samples, self.failed + failure.samples
        self.first = self.first or failure
        if failure.samples >= LEAST_SAMPLES:
            self.has_lasted |= failure.seconds - failure.faded_seconds >= LASTING_SECONDS
            self.may_have_lasted |= failure.seconds + self._faded_beside >= LASTING_SECONDS
        if self.longest is None or failure.seconds > self.longest.seconds:
            self.longest = failure
