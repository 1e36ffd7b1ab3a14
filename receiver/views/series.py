"""A track as the series that the charts and the maps draw."""

from typing import Any

from receiver.station.point import Point, crew_ft_of, place_of
from receiver.station.track import SILENCE_SECONDS

FIRST_INTENT_SECONDS = 30.0
TRAIL_SECONDS = 120.0
_AS_THEY_ARE = (
    *("track_deg", "magnetic_heading_deg", "selected_heading_deg"),
    *("ground_speed_kt", "tas_kt", "ias_kt"),
)


def _row(point: Point, epoch: float) -> dict[str, Any]:
    latitude, longitude = place_of(point) or (None, None)
    return {
        "time": round(point.timestamp - epoch, 6),
        "latitude": latitude,
        "longitude": longitude,
        "altitude": crew_ft_of(point),
        "selected": point.selected_altitude_ft,
        **{name: getattr(point, name) for name in _AS_THEY_ARE},
    }


def series_of(points: list[Point], epoch: float = 0) -> dict[str, list[Any]]:
    """A list for each quantity, with times counted from `epoch`. Nulls break it at a silence."""
    rows: list[dict[str, Any]] = []
    for point in points:
        row = _row(point, epoch)
        if rows and row["time"] - rows[-1]["time"] > SILENCE_SECONDS + 0.5:
            rows.append({"time": rows[-1]["time"]})
        rows.append(row)
    names = "time", "latitude", "longitude", "altitude", "selected", *_AS_THEY_ARE
    series: dict[str, list[Any]] = {name: [row.get(name) for row in rows] for name in names}
    # Until its first intent, a moment later, an aircraft seems to be on standard pressure.
    times = series["time"]
    first = next((i for i, feet in enumerate(series["selected"]) if feet is not None), 0)
    if first and times[first] - times[0] <= FIRST_INTENT_SECONDS:
        series["altitude"][:first] = [None] * first
    return series


def trail_of(points: list[Point], until: float) -> list[tuple[float, float]]:
    """Where it was in the last two minutes, latest first."""
    recent = [each for each in reversed(points) if 0 <= until - each.timestamp <= TRAIL_SECONDS]
    places = filter(None, map(place_of, recent))
    return [(round(north, 4), round(east, 4)) for north, east in places]
