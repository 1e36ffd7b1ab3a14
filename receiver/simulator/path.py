"""A flight, flown to its end and written down second by second."""

import bisect
import copy
import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from receiver.simulator.flight import Flight

Floats = NDArray[np.float64]

MOTION = (
    *("time", "latitude", "longitude", "altitude_ft"),
    *("track_deg", "speed_kt", "vertical_fpm", "turn_dps"),
)
_motion_of = operator.attrgetter(*MOTION)
# All else that a crew can change and a frame can show.
_settings_of = operator.attrgetter(
    *("selected_ft", "selected_deg", "altitude_source", "baro_hpa", "stale_baro_hpa", "vnav"),
    *("approach", "squawk", "emergency", "advisory", "ident", "alert", "on_ground", "is_moving"),
)


class Path:
    """`motion` has a column for each of MOTION, and `states` the flight at each new setting."""

    def __init__(self, flight: Flight, until: float) -> None:
        self.flight = flight
        self.start = flight.time
        self.states: list[Flight] = []
        rows, settings = [], None
        flight.fly_until(flight.time)
        while True:
            rows.append(_motion_of(flight))
            if (now := _settings_of(flight)) != settings:
                settings = now
                self.states.append(copy.copy(flight))
            if flight.over or flight.time >= until:
                break
            flight.fly_until(min(flight.time + 1, until))
        self.end = flight.time
        self.motion = dict(zip(MOTION, np.array(rows, float).T.copy(), strict=True))
        self.motion["track_deg"] = np.unwrap(self.motion["track_deg"], period=360)

    def at(self, times: Floats | float, *keys: str) -> dict[str, Any]:
        """These columns of its motion at these times, or all of them."""
        flown = self.motion["time"]
        return {key: np.interp(times, flown, self.motion[key]) for key in keys or MOTION}

    def state_at(self, time: float) -> Flight:
        """A copy of the flight as it was then."""
        latest = bisect.bisect_right(self.states, time, key=lambda state: state.time) - 1
        state = copy.copy(self.states[latest])
        vars(state).update({key: float(value) for key, value in self.at(time).items()})
        return state

    def is_on_ground(self, times: Floats) -> NDArray[np.bool_]:
        changes = [state.time for state in self.states]
        grounded = np.array([state.on_ground for state in self.states])
        return grounded[np.searchsorted(changes, times, "right") - 1]
