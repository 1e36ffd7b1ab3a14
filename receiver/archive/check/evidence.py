"""What one flight's frames show of its transponder."""

import math
import re
from typing import Final

from decode.bds62.layouts import breaches, layout_of
from decode.contents.identification import CALLSIGN
from decode.contents.position import is_airborne_position, is_surface_position
from decode.contents.velocity import GNSS_ABOVE_BARO
from decode.earth import DEGREE, Point, offset_nm
from decode.fields.common import Callsign
from decode.frames.origin import ADSB_RANK
from decode.record import INTENT_BDS, TARGET_TYPE_CODE, Record
from decode.tracking.datum import NEVER
from decode.tracking.positions import GOOD_NAC_P, GOOD_NIC, JUMPING
from receiver.archive.check.tally import Tally

LEAST_VERSION: Final = 2
LEAST_NAC_V: Final = 1
LEAST_SDA: Final = 2
LEAST_SIL: Final = 3
OF_GNSS: Final = {"nac_p", "nac_v", "nic", "sil", "position", "velocity", "gnss_altitude", "motion"}

MOST_GAPS: Final = 4000  # of each squitter
COPY_SECONDS: Final = 0.1
PARKED_KT: Final = 3.0
SLOWEST_FLIGHT_KT: Final = 40.0  # of an aeroplane over 7 t
FASTEST_ROLL_KT: Final = 220.0
FASTEST_SURFACE_CODE_KT: Final = 175.0
AEROPLANES: Final = ("A2", "A3", "A4", "A5")
LEG_SECONDS: Final = 20.0
LEG_SLACK_NM: Final = 0.3  # and a share of its length; a log may have only whole seconds
LEG_SLACK_SHARE: Final = 0.1
VELOCITY_SECONDS: Final = 5.0
TOGETHER_SECONDS: Final = 2.0
SETTLED_SECONDS: Final = 5.0  # two messages may differ for a moment after a change
_A_CALLSIGN: Final = re.compile(r"(?!(.)\1*$)[A-Z0-9]{2,8}")
_LETTERS: Final = Callsign()


class Evidence:
    def __init__(self, reading: str) -> None:
        self.tallies: dict[str, Tally] = {}
        self.at_the_gate: dict[str, Tally] = {}  # failures before it moved, or after it parked
        self.gaps: dict[str, list[float]] = {}
        self.heard: dict[str, Record] = {}  # the latest squitter of each kind, in the air
        self.first_of: dict[str, Record] = {}
        self.first: Record | None = None
        self.airborne_squitters = 0  # positions and velocities, of which four come a second
        self.has_had_position = False
        self.is_gnss_shared = False
        self.replied_squawk: str | None = None
        self.intent_replies = 0
        self.doubtful = 0
        self.layouts: dict[str | None, int] = {}
        self.values_sent: dict[str, set[object]] = {}  # up to two of each field of TC 29
        self.level_seconds = 0
        self.level_at_selection_seconds = 0
        self._reading = reading
        self._on_ground = False
        self._speed_kt = 0.0
        self._category: str | None = None
        self._has_surface_status = False
        self._target: Record | None = None
        self._target_changed = NEVER
        self._breach: str | None = None
        self._reply: Record | None = None
        self._velocity: Record | None = None
        self._leg_start: Point | None = None
        self._leg_began = NEVER
        self._leg_east = 0.0
        self._leg_north = 0.0

    def judge(self, name: str, is_right: bool, value: object, record: Record) -> None:
        tallies = self.tallies
        if self._on_ground and not is_right and (name not in tallies or self._speed_kt < PARKED_KT):
            tallies = self.at_the_gate
        if (tally := tallies.get(name)) is None:
            tally = tallies[name] = Tally()
        tally.add(is_right, value, record, self.is_gnss_shared and name in OF_GNSS)

    def _at_least(self, name: str, value: int | None, least: int, record: Record) -> None:
        if value is not None:
            self.judge(name, value >= least, value, record)

    def add(self, record: Record) -> None:
        tc = record.type_code
        if tc < 0:
            self._add_reply(record)
            return
        if record.rank != ADSB_RANK or record.is_set_aside:  # others' frames are not its doing
            return
        self.first = self.first or record
        if record.on_ground is not None and ((tc <= 22 and tc >= 5) or not self.airborne_squitters):
            self._on_ground = record.on_ground
        self._at_least("nac_p", record.nac_p, GOOD_NAC_P, record)
        self._at_least("nac_v", record.nac_v, LEAST_NAC_V, record)
        self._at_least("sil", record.sil, LEAST_SIL, record)
        if is_airborne_position(tc) or is_surface_position(tc):
            self._add_position(record)
        elif tc == 19:
            self._add_velocity(record)
        elif tc == TARGET_TYPE_CODE:
            self._add_target_state(record)
        elif tc <= 4:
            self._add_identification(record)
        elif record.adsb_version is not None:
            self._add_status(record)
        elif tc == 28 and record.emergency is not None:
            self.judge("squawk", record.squawk is not None, record.squawk or "none", record)

    def _time(self, kind: str, record: Record) -> None:
        if record.time is None or self._on_ground:  # on the ground the rates are others
            return
        if (last := self.heard.get(kind)) is None:
            self.gaps[kind], self.first_of[kind] = [], record
        elif record.now - last.now < COPY_SECONDS:
            return
        elif len(self.gaps[kind]) < MOST_GAPS:
            self.gaps[kind].append(record.now - last.now)
        self.heard[kind] = record

    def _add_position(self, record: Record) -> None:
        tc, has_fix = record.type_code, record.nic is not None
        self.has_had_position = self.has_had_position or has_fix
        self.judge("position", has_fix, "sent" if has_fix else "none", record)
        if tc != 8 or self._has_surface_status:  # its NIC is in the supplements
            self._at_least("nic", record.nic, GOOD_NIC, record)
        if is_surface_position(tc):
            self._speed_kt, self._leg_start = record.speed_kt() or 0.0, None
            is_right = self._speed_kt < FASTEST_SURFACE_CODE_KT
            self.judge(
                "air_ground",
                is_right,
                "consistent" if is_right else "on the ground, too fast",
                record,
            )
            return
        if self._on_ground:
            return
        self.airborne_squitters += 1
        self._time("position", record)
        self.judge(
            "altitude",
            record.altitude_ft is not None,
            "none" if record.altitude_ft is None else "sent",
            record,
        )
        self._judge_leg(record)

    def _judge_leg(self, record: Record) -> None:
        velocity = self._velocity
        if record.gnss == JUMPING:
            self.judge("motion", False, "positions jump", record)
        if record.latitude is None or record.longitude is None or record.time is None:
            return
        point, start = (record.latitude, record.longitude), self._leg_start
        if (
            velocity is None
            or record.now - velocity.now > VELOCITY_SECONDS
            or record.gnss == JUMPING
        ):
            self._leg_start = None
            return
        if start is not None and record.now - self._leg_began < LEG_SECONDS:
            return
        east, north = _flown_nm(velocity, record.now - velocity.now)
        if start is not None:
            moved = offset_nm(start, point)
            off = math.hypot(moved[0] - self._leg_east - east, moved[1] - self._leg_north - north)
            is_right = off <= LEG_SLACK_NM + LEG_SLACK_SHARE * math.hypot(moved[0], moved[1])
            self.judge(
                "motion", is_right, "consistent" if is_right else f"{off:.1f} NM apart", record
            )
        self._leg_start, self._leg_began = point, record.now
        self._leg_east, self._leg_north = -east, -north

    def _add_velocity(self, record: Record) -> None:
        speed, last = record.speed_kt(), self._velocity
        if last is None and speed is not None and speed < PARKED_KT:
            # With no ground sensor, as in a helicopter, only its first speed shows it was parked.
            self.tallies = {k: tally for k, tally in self.tallies.items() if k not in OF_GNSS}
        self.airborne_squitters += 1
        self._time("velocity", record)
        self.judge("velocity", speed is not None, "none" if speed is None else "sent", record)
        has_height = record.me & GNSS_ABOVE_BARO.mask >> 1 & GNSS_ABOVE_BARO.mask != 0
        self.judge("gnss_altitude", has_height, "sent" if has_height else "none", record)
        if speed is None:
            return
        state = "consistent"
        if speed < SLOWEST_FLIGHT_KT and self._category in AEROPLANES:
            state = "airborne, too slow"
        elif speed > FASTEST_ROLL_KT and record.data[0] == 0x8C:  # DF17, capability 4
            state = "on the ground, too fast"
        self.judge("air_ground", state == "consistent", state, record)
        if last is None or record.now - last.now > VELOCITY_SECONDS:
            self._leg_start = None
        else:
            east, north = _flown_nm(last, record.now - last.now)
            self._leg_east, self._leg_north = self._leg_east + east, self._leg_north + north
        self._velocity = record

    def _add_identification(self, record: Record) -> None:
        self._time("identification", record)
        text, self._category = _LETTERS.letters(CALLSIGN.code(record.me)), record.category
        self.judge("callsign", _A_CALLSIGN.fullmatch(text) is not None, text or "blank", record)
        self.judge("category", not (record.category or "0").endswith("0"), record.category, record)

    def _add_status(self, record: Record) -> None:
        self._time("status", record)
        self._has_surface_status = record.nac_v is not None
        self._at_least("version", record.adsb_version, LEAST_VERSION, record)
        self._at_least("sda", record.sda, LEAST_SDA, record)
        sent = self._target
        if (
            sent
            and sent.nac_p is not None
            and record.nac_p is not None
            and self._is_beside(sent, record)
        ):
            differences = [
                f"{label} {one} in TC 29 and {other} in TC 31"
                for label, one, other in [
                    ("NACp", sent.nac_p, record.nac_p),
                    ("SIL", sent.sil, record.sil),
                ]
                if one != other
            ]
            self.judge(
                "intent_and_status", not differences, ", ".join(differences) or "consistent", record
            )

    def _is_beside(self, sent: Record, record: Record) -> bool:
        is_settled = record.now - self._target_changed >= SETTLED_SECONDS
        return is_settled and record.now - sent.now <= TOGETHER_SECONDS

    def _add_target_state(self, record: Record) -> None:
        self._time("target_state", record)
        last, self._target = self._target, record
        if last is None or last.me != record.me:
            self._note_values(record)
            self._breach = "; ".join(breaches(record.me, self._reading)) or None
            if last and (_knobs(last), last.nac_p, last.sil) != (
                _knobs(record),
                record.nac_p,
                record.sil,
            ):
                self._target_changed = record.now
        self.layouts[record.layout] = self.layouts.get(record.layout, 0) + 1
        breach = self._breach or (
            None if last is None or last.layout == record.layout else "a second layout"
        )
        self.judge("layout", breach is None, breach or "valid", record)

    def _note_values(self, record: Record) -> None:
        layout = layout_of(record.me, self._reading)
        for field in list(layout.by_key.values()) if layout else []:
            seen = self.values_sent.setdefault(field.label, set())
            if len(seen) < 2 and (value := field.value(record.me)) is not None:
                seen.add(value)

    def _add_reply(self, record: Record) -> None:
        self.doubtful += record.doubtful
        if record.squawk is not None and record.was_believed():
            self.replied_squawk = record.squawk
        if record.bds != INTENT_BDS:
            return
        sent, last, self._reply = self._target, self._reply, record
        self.intent_replies += 1
        # One that disagrees with TC 29 is doubtful for that alone. Said twice, it is no stray.
        if sent is None or (record.doubtful and (last is None or last.me != record.me)):
            return
        replied = (
            record.selected_altitude_ft if sent.altitude_source == record.altitude_source else None
        )
        replied = record.fms_altitude_ft if sent.altitude_source == "fms" else replied
        pairs = [
            (sent.selected_altitude_ft, replied, 48.0, "ft"),
            (
                sent.baro_setting_hpa,
                record.baro_setting_hpa,
                4.0 if sent.layout == "proposal-2009" else 0.85,
                "hPa",
            ),
        ]
        compared = [
            f"{one} {unit} in TC 29 and {other} in BDS 4,0" if abs(one - other) > slack else ""
            for one, other, slack, unit in pairs
            if one is not None and other is not None
        ]
        if compared and self._is_beside(sent, record):
            said = ", ".join([each for each in compared if each])
            self.judge("intent_and_comm_b", not said, said or "consistent", record)


def _knobs(sent: Record) -> tuple[object, object]:
    return sent.selected_altitude_ft, sent.baro_setting_hpa


def _flown_nm(velocity: Record, seconds: float) -> tuple[float, float]:
    miles, track = (
        (velocity.speed_kt() or 0.0) * seconds / 3600,
        (velocity.track_deg or 0.0) * DEGREE,
    )
    return miles * math.sin(track), miles * math.cos(track)
