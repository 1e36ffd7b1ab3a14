"""What one flight's frames show of its transponder."""

import re
from collections.abc import Callable
from typing import Final

from decode.conditions import AEROPLANES, GOOD_NAC_P, GOOD_NIC, IMPLAUSIBLE
from decode.contents.cpr import Cpr, cpr_in, least_apart_nm
from decode.contents.identification import CALLSIGN
from decode.contents.position import SURFACE_ANGLE, is_airborne_position, is_surface_position
from decode.fields.common import Callsign
from decode.frames.origin import ADSB_RANK
from decode.freshness import NEVER
from decode.record import INTENT_BDS, TARGET_TYPE_CODE, Record
from receiver.archive.check import n_number
from receiver.archive.check.indications import Indications
from receiver.archive.check.intent import Intent
from receiver.archive.check.kinematics import Kinematics, height_above_ft
from receiver.archive.check.tally import Tally
from receiver.archive.check.timing import SWITCHED_OFF_SECONDS, Timing
from receiver.archive.check.witnesses import Witnesses

VERSIONS: Final = (2, 3)
LEAST_NAC_V: Final = 1
LEAST_SDA: Final = 2
LEAST_SIL: Final = 3
_HIGHEST_CODE: Final = {"nac_p": 11, "nac_v": 4}
OF_GNSS: Final = {
    *("nac_p", "nac_v", "nic", "sil", "position", "velocity", "gnss_altitude", "motion", "gva"),
    *("position_jumps", "surface_motion", "vertical_rate", "altitude_plausible:height"),
    *("altitude_plausible:climb", "antenna_offset", "surface_motion:legs"),
    *("position_accuracy", "velocity_accuracy"),
    *("velocity_and_replies:ground", "velocity_and_replies:air"),
}
ENTERED: Final = ("callsign", "squawk", "registration")  # by the crew, before they set off
_OF_INSTALLATION: Final = ("sil", "sda", "antenna_offset")  # right as soon as there is a fix
# Buildings shade the antenna of a parked aircraft, and its crew may not be ready.
_NOT_WHEN_PARKED: Final = {*OF_GNSS, *ENTERED} - {*_OF_INSTALLATION, "surface_motion:legs"}
_NOT_WHEN_STARTING: Final = {*OF_GNSS, *_OF_INSTALLATION}

MOST_VALUES: Final = 2000
PARKED_KT: Final = 3.0
PUSHBACK_KT: Final = 6.0
SPACE: Final = 32  # in a callsign
SLOWEST_FLIGHT_KT: Final = 40.0  # of an aeroplane over 7 t
FASTEST_ROLL_KT: Final = 220.0
FASTEST_SURFACE_CODE_KT: Final = 175.0
TAXIING_KT: Final = 20.0
TRACKED_KT: Final = 15.0  # slower than this, GNSS may give no track
LEVEL_FPM: Final = 128
CLIMBED_FT: Final = 300
HIGHEST_FIELD_FT: Final = 15_000
VEHICLE_KT: Final = 120.0
# Over the ground, with a strong wind behind. Some light jets are A1.
_FASTEST_KT: Final = {"A1": 600.0, "A7": 280.0, "B1": 280.0, "B2": 220.0, "B3": 250.0, "B4": 240.0}
_A_CATEGORY: Final = re.compile(r"A[1-7]|B[1-467]|C[1-5]")
_A_CALLSIGN: Final = re.compile(r"(?!(.)\1*$)[A-Z0-9]{2,8}")
_LETTERS: Final = Callsign()


class Evidence:
    def __init__(self, reading: str, may_lack: Callable[[str], bool]) -> None:
        self.may_lack = may_lack  # whether the log may lack a message for every aircraft
        self.tallies: dict[str, Tally] = {}
        self.unjudged: dict[str, Tally] = {}  # what was wrong while parked, or as GNSS started
        self.first: Record | None = None
        self.airborne_squitters = 0  # positions and velocities, of which four come a second
        self.squitters = 0
        self.surface_positions = 0
        self.implausible = 0
        self.fastest_kt = 0.0
        self.has_transponder = False
        self.has_replied = False
        self.was_relayed = False  # as by MLAT, TIS-B or SBS
        self.has_stood_still = False  # on the ground, where it has no track
        self.indications = Indications(self.judge)
        self.intent = Intent(reading, self.judge, self._note)
        self.timing = Timing()
        self.seen: dict[str, dict[object, None]] = {}  # by the keys of --expect
        self.latest: dict[str, object] = {}
        self.latest_in: dict[str, Record] = {}
        self.has_had_position = False
        self.is_gnss_shared = False
        self.doubtful = 0
        self.level_seconds = 0
        self.level_at_selection_seconds = 0
        self._squittered_at = NEVER
        self._may_be_starting = False  # after a silence, until it gives a position or a speed
        self._on_ground = False
        self._speed_kt = 0.0
        self._has_surface_status = False
        self._witnesses = Witnesses(self.judge)
        self._kinematics = Kinematics(self.judge)
        self._stood_at: dict[int, Cpr] = {}  # by format
        self._has_had_speed = False
        self._has_set_off = False  # until then, with no position, its GNSS may be starting
        self._lowest_ft = 1_000_000
        self._highest_ft = -1_000_000

    def judge(self, name: str, is_right: bool, value: object, record: Record) -> None:
        """A check may have several tallies, as NAME:PART."""
        is_excused = not is_right and (
            (name in _NOT_WHEN_PARKED and self._on_ground and self._speed_kt < PUSHBACK_KT)
            or (name in _NOT_WHEN_STARTING and self._is_starting())
        )
        tallies = self.unjudged if is_excused else self.tallies
        if (tally := tallies.get(name)) is None:
            tally = tallies[name] = Tally()
        is_shared = self.is_gnss_shared and name in OF_GNSS
        tally.add(is_right, value, record, is_shared, self.timing.faded_seconds)

    def _is_starting(self) -> bool:
        return self._may_be_starting or not (self.has_had_position or self._has_set_off)

    def _note(self, key: str, value: object, record: Record) -> None:
        if value is not None:
            if self.latest.get(key) != value:
                self.latest_in[key] = record
            self.latest[key], seen = value, self.seen.setdefault(key, {})
            if value not in seen and len(seen) < MOST_VALUES:
                seen[value] = None

    def _at_least(self, name: str, value: int | None, least: int, record: Record) -> None:
        if value is not None and value > _HIGHEST_CODE.get(name, value):
            self.judge(name, False, f"{value}, a reserved code", record)
        elif value is not None:
            self.judge(name, value >= least, value, record)

    def add(self, record: Record) -> None:
        if record.type_code < 0 or record.rank == ADSB_RANK:
            self.timing.add_frame(record)
        self._witnesses.add(record)
        tc = record.type_code
        if tc < 0:
            self._add_reply(record)
            return
        if record.rank != ADSB_RANK:  # others' frames are not its doing
            self.was_relayed = True
            return
        if record.is_set_aside:
            if is_airborne_position(tc):
                self._kinematics.add_position(record)
                self._sent("position", record)
            return
        if self.squitters and record.now - self._squittered_at > SWITCHED_OFF_SECONDS:
            self._may_be_starting = True
        if record.nic or record.altitude_ft is not None or (tc == 19 and record.speed_kt()):
            self._may_be_starting = False
        self._squittered_at = record.now
        self.first, self.squitters = self.first or record, self.squitters + 1
        self.has_transponder = self.has_transponder or record.df == 17
        self.implausible += record.gnss == IMPLAUSIBLE
        if record.on_ground is not None and ((tc <= 22 and tc >= 5) or not self.airborne_squitters):
            self._on_ground = record.on_ground
        self._at_least("nac_p", record.nac_p, GOOD_NAC_P, record)
        self._at_least("nac_v", record.nac_v, LEAST_NAC_V, record)
        self._at_least("sil", record.sil, LEAST_SIL, record)
        if is_airborne_position(tc) or is_surface_position(tc):
            self._add_position(record)
            self._sent("position", record)
        elif tc == 19:
            self._add_velocity(record)
            self._sent("velocity", record)
        elif tc == TARGET_TYPE_CODE:
            self._time("target_state", record)
            self.indications.add_target_state(record)
            self.intent.add_target_state(record, self.airborne_squitters)
        elif tc <= 4:
            self._add_identification(record)
            self._sent("callsign", record)
        elif record.adsb_version is not None:
            self._add_status(record)
            self._sent("version", record)
        elif tc == 28 and record.emergency is not None:
            self._sent("squawk", record)
            self.judge("squawk", record.squawk is not None, record.squawk or "none", record)
            self.indications.add_emergency(record.emergency, record)
            if record.squawk is not None:
                self._note("squawk", record.squawk, record)
                self.indications.add_squawk(record.squawk, record)

    def _sent(self, name: str, record: Record) -> None:
        lacks_gnss = self.is_gnss_shared or self._is_starting()
        self.timing.add_sent(name, record, self._on_ground, lacks_gnss)

    def _witness(self, record: Record) -> None:
        if not self.is_gnss_shared:
            on_ground = self._on_ground if record.on_ground is None else record.on_ground
            self.timing.add_witness(record, on_ground)

    def _time(self, kind: str, record: Record) -> None:
        if not self._on_ground:  # there the rates are others
            self.timing.add_interval(kind, record)

    def _add_position(self, record: Record) -> None:
        tc, has_fix = record.type_code, record.nic is not None
        if not self.has_had_position and has_fix and (tc != 8 or bool(record.nic)):
            self.has_had_position = True
        self.judge("position", has_fix, "sent" if has_fix else "none", record)
        if tc != 8 or self._has_surface_status:  # its NIC is in the supplements
            self._at_least("nic", record.nic, GOOD_NIC, record)
        if is_surface_position(tc):
            self._add_surface_motion(record)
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
        self._kinematics.add_position(record)
        self.indications.add_position(record)
        if (feet := record.altitude_ft) is not None:
            self._note("altitude_ft", feet, record)
            self._lowest_ft, self._highest_ft = (
                min(self._lowest_ft, feet),
                max(self._highest_ft, feet),
            )
            has_climbed = self._highest_ft - self._lowest_ft >= CLIMBED_FT
            self._has_set_off = self._has_set_off or has_climbed or feet > HIGHEST_FIELD_FT

    def _add_surface_motion(self, record: Record) -> None:
        knots, last_kt = record.speed_kt(), self._speed_kt
        here = cpr_in(record.me, record.type_code)
        start = self._stood_at.setdefault(here.odd, here) if here else None
        has_moved = (
            here is not None and start is not None and max(least_apart_nm(start, here)) > 0.03
        )
        if knots is None and not (has_moved and self.has_had_position):  # some send none at rest
            return
        self._speed_kt, self.surface_positions = knots or 0.0, self.surface_positions + 1
        self.fastest_kt = max(self.fastest_kt, self._speed_kt)
        if self._speed_kt >= PUSHBACK_KT:
            self._has_set_off, self._may_be_starting = True, False
        self._kinematics.add_surface(record)
        is_right = self._speed_kt < FASTEST_SURFACE_CODE_KT
        said = "consistent" if is_right else "on the ground, too fast"
        self.judge("air_ground", is_right, said, record)
        has_angle = SURFACE_ANGLE.number(record.me) is not None
        if knots is None or has_angle or min(knots, last_kt) >= TRACKED_KT:
            said = "no speed" if knots is None else "sent" if has_angle else "no track"
            self.judge("surface_motion", said == "sent", said, record)
        elif knots < PARKED_KT and "surface_motion" not in self.tallies:
            self.has_stood_still = True

    def _add_velocity(self, record: Record) -> None:
        speed, category = record.speed_kt(), self.indications.category or ""
        if not self._has_had_speed and speed is not None and speed < PARKED_KT:
            # With no ground sensor, as in a helicopter, only its first speed shows it was parked.
            self.tallies = {k: tally for k, tally in self.tallies.items() if k not in OF_GNSS}
        self.airborne_squitters += 1
        self._time("velocity", record)
        self.judge("velocity", speed is not None, "none" if speed is None else "sent", record)
        has_height, has_rate = (
            height_above_ft(record) is not None,
            record.vertical_rate_fpm is not None,
        )
        self.judge("gnss_altitude", has_height, "sent" if has_height else "none", record)
        self.judge("vertical_rate", has_rate, "sent" if has_rate else "none", record)
        self._kinematics.add_velocity(record)
        if speed is None or record.gnss == IMPLAUSIBLE:
            return
        self._has_had_speed, self.fastest_kt = True, max(self.fastest_kt, speed)
        self._has_set_off = self._has_set_off or speed >= SLOWEST_FLIGHT_KT
        state, is_level = "consistent", abs(record.vertical_rate_fpm or 0) <= LEVEL_FPM
        if speed < SLOWEST_FLIGHT_KT and category in AEROPLANES:
            state = "airborne, too slow"
        elif speed < TAXIING_KT and category == "A1" and is_level:
            state = "airborne, at taxiing speed"
        elif speed > FASTEST_ROLL_KT and record.data[0] == 0x8C:  # DF17, capability 4
            state = "on the ground, too fast"
        self.judge("air_ground", state == "consistent", state, record)
        if category:
            fits = speed <= _FASTEST_KT.get(category, VEHICLE_KT if category[0] == "C" else 4000.0)
            self.judge(
                "category:speed",
                fits,
                category if fits else f"{category} at {speed:.0f} kt",
                record,
            )

    def _add_identification(self, record: Record) -> None:
        self._time("identification", record)
        text, category = _LETTERS.letters(CALLSIGN.code(record.me)), record.category or "A0"
        self.indications.category = category
        is_indented = bool(text) and CALLSIGN.code(record.me) >> 42 == SPACE
        is_right = _A_CALLSIGN.fullmatch(text) is not None and not is_indented
        said = f"a space, then {text}" if is_indented else text or "blank"
        self.judge("callsign", is_right, said, record)
        self.judge("category", _A_CATEGORY.fullmatch(category) is not None, category, record)
        self._note("callsign", text or None, record)
        self._note("category", category, record)
        if n_number.FIRST <= record.address <= n_number.LAST and (own := n_number.address_of(text)):
            said = text if own == record.address else f"{text} is {own:06x}"
            self.judge("registration", own == record.address, said, record)

    def _add_status(self, record: Record) -> None:
        self._time("status", record)
        self._has_surface_status = record.nac_v is not None
        self._witness(record)
        self.judge("version", record.adsb_version in VERSIONS, record.adsb_version, record)
        self._at_least("sda", record.sda, LEAST_SDA, record)
        self.indications.add_status(record)
        self.intent.add_status(record)

    def _add_reply(self, record: Record) -> None:
        self.has_replied = True
        self.doubtful += record.doubtful
        self.timing.add_reply(record)
        if (record.on_ground or record.altitude_ft is not None) and record.was_believed():
            self._witness(record)
        if record.squawk is not None and record.was_believed():
            self._note("squawk", record.squawk, record)
            self.indications.add_squawk(record.squawk, record)
        if record.bds == INTENT_BDS:
            self.intent.add_reply(record, self.airborne_squitters)
