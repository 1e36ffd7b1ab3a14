"""Where an aircraft will be, from its motion and its intent. For study, not for control."""

from typing import Final

from decode.prediction import Prediction
from decode.tracking import fitted
from decode.tracking.aircraft import Aircraft
from decode.tracking.course import course_of
from decode.tracking.margins import altitude_margin_ft, radius_nm
from decode.tracking.profile import profile_of

LONGEST_SECONDS: Final = 120.0  # past this, the crew's next choice matters more than their last


def path_of(aircraft: Aircraft, now: float, ahead: list[float]) -> list[Prediction]:
    """At each of these rising numbers of seconds."""
    intent = aircraft.intent(now)
    course, profile = course_of(aircraft, now), profile_of(aircraft, intent, now)
    points, feet = course.points(ahead) if course else [], aircraft.altitude_ft.get(now) or 0
    has_turned = now - aircraft.trend.turned_at < fitted.TURNED_SECONDS
    has_selection = aircraft.altimeter.selection_ft(intent) is not None
    return [
        Prediction(
            points[index][0] if course else None,
            points[index][1] if course else None,
            float(round(profile.altitude_ft(seconds))) if profile else None,
            radius_nm(course, feet, has_turned, seconds) if course else None,
            altitude_margin_ft(profile, has_selection, seconds) if profile else None,
        )
        for index, seconds in enumerate(ahead)
    ]


def predict(aircraft: Aircraft, now: float, seconds: float) -> Prediction:
    if not seconds >= 0:
        raise ValueError(f"the seconds ahead must be 0 or more, not {seconds!r}")
    return path_of(aircraft, now, [seconds])[0] if seconds <= LONGEST_SECONDS else Prediction()
