"""Where one aircraft has been, packed so that thousands of them stay small."""

import math
from array import array
from collections import deque

from decode import Event
from decode.cockpit import dialled_altitude
from decode.tracking.aircraft import Aircraft

STEP_SECONDS = 3.0
MOST_POINTS = 400  # then the older ones are thinned, so that a whole flight fits
MOST_EVENTS = 40
TRAIL_POINTS, TRAIL_STRIDE = 10, 4
COLUMNS = ("time", "altitude", "selected", "latitude", "longitude")
_WIDTH = len(COLUMNS)


class History:
    """Rows of COLUMNS. NaN is unknown."""

    def __init__(self) -> None:
        self.events: deque[Event] = deque(maxlen=MOST_EVENTS)
        self.last = -math.inf
        self._values = array("d")

    def add(self, aircraft: Aircraft, now: float) -> None:
        intent = aircraft.intent(now)
        selected = intent.selected_altitude_ft if intent else None
        row = (
            now,
            aircraft.shown_altitude_ft(now),
            None if selected is None else dialled_altitude(selected),
            *(aircraft.position.get(now) or (None, None)),
        )
        self._values.extend([math.nan if value is None else value for value in row])
        self.last = now
        if len(self._values) > MOST_POINTS * _WIDTH:
            self._thin()

    def _thin(self) -> None:
        """Evenly in time, but for the latest, which make the trail."""
        values, recent = self._values, len(self._values) - TRAIL_POINTS * TRAIL_STRIDE * _WIDTH
        least_gap = (values[recent] - values[0]) / (MOST_POINTS / 2)
        kept = values[:_WIDTH]
        for start in range(_WIDTH, recent, _WIDTH):
            if values[start] - kept[-_WIDTH] >= least_gap:
                kept += values[start : start + _WIDTH]
        self._values = kept + values[recent:]

    def column(self, name: str, rows: slice = slice(None)) -> list[float | None]:
        values = self._values[COLUMNS.index(name) :: _WIDTH][rows]
        return [None if math.isnan(value) else value for value in values]

    def trail(self) -> list[tuple[float, float]]:
        latest_first = slice(None, -TRAIL_POINTS * TRAIL_STRIDE, -TRAIL_STRIDE)
        points = zip(
            self.column("latitude", latest_first),
            self.column("longitude", latest_first),
            strict=True,
        )
        return [
            (round(lat, 4), round(lon, 4))
            for lat, lon in points
            if lat is not None and lon is not None
        ]
