"""One aircraft at one moment: all that anything after the tracker may know of it.

A snapshot never changes. The tracker makes one for the present, and the store for the past.
"""

import dataclasses
from typing import Any, Final

from decode.cockpit import CrewAltimeter
from decode.conditions import APPROACH, DESCENT
from decode.contents.integrity import Integrity
from decode.contents.operational import OperationalStatus
from decode.earth import Point
from decode.events.event import Event
from decode.frames.origin import MLAT, TISB, Origin
from decode.freshness import BY_SATELLITE, MINUTE, NEVER
from decode.intent import Intent
from decode.interval import NO_GAPS, Gaps
from decode.outlook.motion import HorizontalMotion, VerticalMotion
from decode.outlook.profile import profile_of
from decode.reading import UNHEARD, Reading
from decode.record import Record
from decode.state import STATE_KEYS, State, state_from
from decode.taxi import SurfacePosition

WITHOUT_GNSS: Final = (MLAT, TISB)  # origins that no jammer or spoofer can mislead

AT: Final = {key: place for place, key in enumerate(STATE_KEYS)}
_HEARD: Final = [each for each in dataclasses.fields(State) if "of" in each.metadata]
_IN_STATE: Final = [each.name for each in _HEARD if not each.metadata["of"]]

# The names of a snapshot's readings. Those that State has as they are come first.
READINGS: Final[list[str]] = [
    *_IN_STATE,
    "position",  # deg: latitude and longitude
    "wind",  # kt, and the deg that it blows from
    "baro_rate_fpm",  # the rate of climb, by the altimeter
    "gnss_rate_fpm",  # the same, by GNSS or inertial sensors
    "mcp_altitude_ft",  # the latest selection on the MCP, from either kind of intent
    "fms_altitude_ft",  # the same, of the FMS
    "baro_setting_hpa",  # the latest altimeter setting, from either kind of intent
    "nac_v",  # the accuracy that it claims for its velocity
    "alert",  # whether its squawk has just changed, or is an emergency's
    "ident",  # whether the crew has pressed IDENT
]
_READING_AT: Final = {name: place for place, name in enumerate(READINGS)}
_COLUMN_OF_READING: Final = [AT[name] for name in _IN_STATE]
_BLANK_ROW: Final[list[Any]] = [None] * len(STATE_KEYS)


def readings_of(known: dict[str, tuple[Any, float]], origin: Origin) -> list[Reading]:
    """Make a snapshot's readings from some values by name, each with its time."""
    readings = [UNHEARD] * len(READINGS)
    for name, (value, time) in known.items():
        if value is not None:
            readings[_READING_AT[name]] = Reading(value, time, origin)
    return readings


class Link:
    """How an aircraft is being heard."""

    def __init__(
        self,
        *,
        heard_at: float,  # s: the time of its latest frame
        messages: int = 0,  # how many frames it has sent
        rssi_dbfs: float | None = None,  # their recent level
        squitter: Record | None = None,  # its latest extended squitter, however old
        target_gaps: Gaps = NO_GAPS,  # s: between its latest target states
        is_shared: bool = False,  # two aircraft seem to be using its address
        is_advisory_stuck: bool = False,  # its operational status always claims an advisory
        is_on_uat: bool = False,  # its frames stand for messages on 978 MHz
    ) -> None:
        self.heard_at: Final = heard_at
        self.messages: Final = messages
        self.rssi_dbfs: Final = rssi_dbfs
        self.squitter: Final = squitter
        self.target_gaps: Final = target_gaps
        self.is_shared: Final = is_shared
        self.is_advisory_stuck: Final = is_advisory_stuck
        self.is_on_uat: Final = is_on_uat


class Freshness:
    """For how long each part of a State is given: as State declares, or at least `least`."""

    def __init__(self, least: float) -> None:
        seconds: dict[str, float] = {}
        for each in _HEARD:
            declared: float = each.metadata["fresh_seconds"]
            is_raised = each.name != "advisory"  # an order to climb must not linger
            seconds[each.metadata["of"] or each.name] = (
                max(declared, least) if is_raised else declared
            )
        self.of_readings: Final = [seconds[name] for name in _IN_STATE]
        self.position: Final = seconds["position"]
        self.intent: Final = seconds["intent"]
        self.wind: Final = seconds["wind"]


AS_DECLARED: Final = Freshness(0.0)
ON_SCREEN: Final = Freshness(MINUTE)  # a value stays up for as long as its aircraft is listed
_ON_SCREEN_BY_SATELLITE: Final = Freshness(BY_SATELLITE)


class Snapshot:
    """One aircraft at one moment. `state` gives its values under their public names."""

    def __init__(
        self,
        *,
        icao: str,  # the address in hex
        time: float,  # s: the moment, on the source's clock
        timestamp: float | None,  # Unix s: the same, if the source has dates
        flight_id: str | None,  # the flight that it is on, where flights are followed
        readings: list[Reading],  # each value in READINGS, with its time and origin
        intent: Intent | None,  # the crew's selections, from TC 29 or else from Comm-B
        target_state: Intent | None,  # its latest TC 29, even if Comm-B is preferred
        altimeter: CrewAltimeter,  # what the crew's altimeter adds to a pressure altitude
        gnss: str | None,  # the verdict on its own GNSS, even while MLAT gives its position
        is_trusted: bool,  # its position owes nothing to a GNSS that is jumping or implausible
        phase: str | None,  # the phase of flight, with the final approach told apart
        vertical: VerticalMotion | None,  # for predicting its altitude
        horizontal: HorizontalMotion | None,  # for predicting its position
        link: Link,  # how it is being heard
        alerts: list[Event],  # those that are active, most urgent first
        is_level: bool = False,  # its altitudes alone show level flight
        selection_ft: float | None = None,  # its selected altitude, as a pressure altitude
        status: OperationalStatus | None = None,  # what its TC 31 says of its equipment
        integrity: Integrity | None = None,  # how far its position can be relied on
        unplaced: SurfacePosition | None = None,  # where it is taxiing, before it has any fix
        taxi_reference: Point | None = None,  # deg: where it took off, which places those
        is_by_satellite: bool = False,  # its reports are minutes apart, so screens keep them longer
    ) -> None:
        self.icao: Final = icao
        self.time: Final = time
        self.timestamp: Final = timestamp
        self.flight_id: Final = flight_id
        self.readings: Final = readings
        self.intent: Final = intent
        self.target_state: Final = target_state
        self.altimeter: Final = altimeter
        self.gnss: Final = gnss
        self.is_trusted: Final = is_trusted
        self.phase: Final = phase
        self.vertical: Final = vertical
        self.horizontal: Final = horizontal
        self.link: Final = link
        self.alerts: Final = alerts
        self.is_level: Final = is_level
        self.selection_ft: Final = selection_ft
        self.status: Final = status
        self.integrity: Final = integrity
        self.unplaced: Final = unplaced
        self.taxi_reference: Final = taxi_reference
        self.is_by_satellite: Final = is_by_satellite

    def value(self, reading: str, within_s: float = MINUTE) -> Any:
        """A reading's value, or None if it is older than this."""
        if self.is_by_satellite and within_s >= MINUTE:
            within_s = max(within_s, BY_SATELLITE)
        heard = self.readings[_READING_AT[reading]]
        return heard.value if self.time - heard.time <= within_s else None

    def age_s(self, reading: str) -> float:
        """How long ago a reading was heard, which is infinite if it never was."""
        return self.time - self.readings[_READING_AT[reading]].time

    def origin_of(self, reading: str) -> Origin:
        return self.readings[_READING_AT[reading]].origin

    def last_point(self) -> Point | None:
        """Its latest position, however old."""
        point: Point | None = self.readings[_READING_AT["position"]].value
        return point

    def name(self) -> str:
        """Its callsign, or else its address."""
        callsign: str | None = self.readings[_READING_AT["callsign"]].value
        return callsign or self.icao

    def silent_s(self) -> float:
        """How long ago its latest frame was heard."""
        return self.time - self.link.heard_at

    def state(self, fresh: Freshness = AS_DECLARED) -> State:
        return state_from(self.row(fresh))

    def row(self, fresh: Freshness = AS_DECLARED) -> list[Any]:
        """The values of its State, in the order of STATE_KEYS."""
        if self.is_by_satellite and fresh is ON_SCREEN:
            fresh = _ON_SCREEN_BY_SATELLITE
        row = _BLANK_ROW.copy()
        row[AT["time"]] = self.time
        row[AT["timestamp"]] = self.timestamp
        row[AT["icao"]] = self.icao
        row[AT["flight_id"]] = self.flight_id
        row[AT["gnss"]] = self.gnss
        for place in range(len(_COLUMN_OF_READING)):
            heard = self.readings[place]
            if heard.time > NEVER and self.time - heard.time <= fresh.of_readings[place]:
                row[_COLUMN_OF_READING[place]] = heard.value
        if point := self.value("position", fresh.position):
            row[AT["latitude"]], row[AT["longitude"]] = point
            row[AT["origin"]] = self.origin_of("position")
            row[AT["nic"]] = self.integrity.nic if self.integrity else None
            row[AT["position_age_s"]] = round(1000 * max(self.age_s("position"), 0.0)) / 1000
        if self.intent is not None and self.time - self.intent.time <= fresh.intent:
            self._add_intent(row, self.intent)
            row[AT["fms_altitude_ft"]] = self.value("fms_altitude_ft", fresh.intent)
        if wind := self.value("wind", fresh.wind):
            row[AT["wind_speed_kt"]], row[AT["wind_from_deg"]] = wind
        if self.status:
            row[AT["adsb_version"]] = self.status.version
        if (feet := row[AT["altitude_ft"]]) is not None:
            row[AT["crew_altitude_ft"]] = self.crew_ft(feet)
        if row[AT["on_ground"]] or feet is not None:
            row[AT["phase"]] = DESCENT if self.phase == APPROACH else self.phase
        return row

    def crew_ft(self, altitude_ft: int) -> int:
        """A pressure altitude on the crew's setting, which is known only with their intent."""
        return altitude_ft if self.intent is None else self.altimeter.shown_ft(altitude_ft)

    def _add_intent(self, row: list[Any], intent: Intent) -> None:
        row[AT["layout"]] = intent.layout
        row[AT["selected_altitude_ft"]] = intent.selected_altitude_ft
        row[AT["altitude_source"]] = intent.altitude_source
        row[AT["baro_setting_hpa"]] = intent.baro_setting_hpa
        row[AT["selected_heading_deg"]] = intent.selected_heading_deg
        row[AT["heading_type"]] = intent.heading_type
        row[AT["autopilot"]] = intent.autopilot
        row[AT["vnav"]] = intent.vnav
        row[AT["altitude_hold"]] = intent.altitude_hold
        row[AT["approach"]] = intent.approach
        row[AT["lnav"]] = intent.lnav
        row[AT["intent_origin"]] = intent.origin
        if intent.selected_altitude_ft is not None and self.vertical is not None:
            row[AT["level_off_s"]] = profile_of(self.vertical).level_off_seconds()
