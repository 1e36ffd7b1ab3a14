"""Where an aircraft will be, from its motion and its intent. For study, not for control."""

from typing import Final

from decode.prediction import Prediction
from decode.tracking.aircraft import Aircraft
from decode.tracking.course import course_of
from decode.tracking.profile import profile_of

LONGEST_SECONDS: Final = 120.0  # past this, the crew's next choice matters more than their last


def path_of(aircraft: Aircraft, now: float, ahead: list[float]) -> list[Prediction]:
    """At each of these rising numbers of seconds."""
    course, profile = course_of(aircraft, now), profile_of(aircraft, aircraft.intent(now), now)
    points = course.points(ahead) if course else []
    return [
        Prediction(
            points[index][0] if course else None,
            points[index][1] if course else None,
            float(round(profile.altitude_ft(seconds))) if profile else None,
        )
        for index, seconds in enumerate(ahead)
    ]


def predict(aircraft: Aircraft, now: float, seconds: float) -> Prediction:
    if not seconds >= 0:
        raise ValueError(f"the seconds ahead must be 0 or more, not {seconds!r}")
    return path_of(aircraft, now, [seconds])[0] if seconds <= LONGEST_SECONDS else Prediction()
