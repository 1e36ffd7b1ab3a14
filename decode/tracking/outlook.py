"""Where an aircraft will be, from its motion and its intent. For study, not for control."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from decode.earth import Point
from decode.tracking.course import course_of
from decode.tracking.profile import profile_of

if TYPE_CHECKING:
    from decode.tracking.aircraft import Aircraft

LONGEST_SECONDS = 120.0  # past this, the crew's next choice matters more than their last


@dataclass(frozen=True, slots=True)
class Prediction:
    """None where it cannot be told."""

    latitude: float | None = None
    longitude: float | None = None
    altitude_ft: float | None = None  # pressure altitude


def path_of(aircraft: "Aircraft", now: float, ahead: list[float]) -> list[Prediction]:
    """At each of these rising numbers of seconds."""
    course, profile = course_of(aircraft, now), profile_of(aircraft, aircraft.intent(now), now)
    points: list[Point | tuple[None, None]] = [(None, None)] * len(ahead)
    if course:
        points = list(course.points(ahead))
    return [
        Prediction(point[0], point[1], profile and float(round(profile.altitude_ft(seconds))))
        for point, seconds in zip(points, ahead, strict=True)
    ]


def predict(aircraft: "Aircraft", now: float, seconds: float) -> Prediction:
    if not seconds >= 0:
        raise ValueError(f"the seconds ahead must be 0 or more, not {seconds!r}")
    return path_of(aircraft, now, [seconds])[0] if seconds <= LONGEST_SECONDS else Prediction()
