"""Where an aircraft will be, from its snapshot alone."""

from typing import Final

from decode.outlook import fitted
from decode.outlook.course import course_of
from decode.outlook.margins import altitude_margin_ft, radius_nm
from decode.outlook.profile import profile_of
from decode.prediction import Prediction
from decode.snapshot import Snapshot

LONGEST_SECONDS: Final = 120.0  # past this, the crew's next choice matters more than their last


def path_of(snapshot: Snapshot, ahead: list[float]) -> list[Prediction]:
    """Predict it at each of these rising numbers of seconds."""
    horizontal, vertical = snapshot.horizontal, snapshot.vertical
    course = course_of(horizontal, snapshot.target_state) if horizontal else None
    profile = profile_of(vertical) if vertical else None
    points = course.points(ahead) if course else []
    feet: int = snapshot.value("altitude_ft") or 0
    has_turned = horizontal is not None and horizontal.turn_age_s < fitted.TURNED_SECONDS
    has_selection = snapshot.selection_ft is not None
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


def predict(snapshot: Snapshot, seconds: float) -> Prediction:
    if not seconds >= 0:
        raise ValueError(f"the seconds ahead must be 0 or more, not {seconds!r}")
    return path_of(snapshot, [seconds])[0] if seconds <= LONGEST_SECONDS else Prediction()
