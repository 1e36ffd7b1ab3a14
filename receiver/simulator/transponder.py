"""The frames that a flight sends."""

import math
import random
from collections.abc import Callable

from pyModeS.position import cprNL

from decode import TargetState
from decode.bds62.layouts import LAYOUTS
from decode.fields.common import EMERGENCIES
from decode.frame import seal, squitter
from receiver.packing import identity_code, packed
from receiver.simulator.flight import Flight


def _altitude_code(flight: Flight, *, with_metric_bit: bool) -> int:
    steps = round((flight.altitude_ft + 1000) / 25)
    return packed((steps >> 5, 6), (0, with_metric_bit), (steps >> 4, 1), (1, 1), (steps, 4))


def position(flight: Flight, odd: int) -> bytes:
    zone = 360 / (60 - odd)
    row = round(flight.latitude / zone * 2**17)
    column = round(flight.longitude / 360 * max(cprNL(row * zone / 2**17) - odd, 1) * 2**17)
    altitude = _altitude_code(flight, with_metric_bit=False)
    return squitter(
        flight.address, packed((11, 5), (0, 3), (altitude, 12), (odd, 2), (row, 17), (column, 17))
    )


def velocity(flight: Flight) -> bytes:
    track = math.radians(flight.track_deg)
    east, north = (round(flight.speed_kt * part(track)) for part in (math.sin, math.cos))
    climb = round(flight.vertical_fpm / 64)
    speeds = (east < 0, 1), (abs(east) + 1, 10), (north < 0, 1), (abs(north) + 1, 10)
    me = packed(
        (19, 5), (1, 3), (2, 5), *speeds, (1, 1), (climb < 0, 1), (abs(climb) + 1, 9), (0, 10)
    )
    return squitter(flight.address, me)


def identification(flight: Flight) -> bytes:
    return squitter(
        flight.address, packed((4, 5), (3, 3), *((ord(c), 6) for c in f"{flight.callsign:8}"))
    )


def status(flight: Flight) -> bytes:
    if flight.advisory:
        return squitter(flight.address, packed((28, 5), (2, 3), (0b1100001, 7), (0, 41)))
    emergency = EMERGENCIES.index(flight.emergency)
    return squitter(
        flight.address,
        packed((28, 5), (1, 3), (emergency, 3), (identity_code(flight.squawk), 13), (0, 32)),
    )


def target_state(flight: Flight) -> bytes:
    steering = flight.selected_deg is not None
    state = TargetState(
        selected_altitude_ft=flight.selected_ft,
        altitude_source=flight.altitude_source,
        baro_setting_hpa=flight.stale_baro_hpa or flight.baro_hpa,
        selected_heading_deg=flight.selected_deg,
        tcas_operational=True,
        tcas_ra_active=flight.advisory,
        emergency=flight.emergency,
        nac_p=9,
        nic_baro=1,
        sil=3,
        altitude_reference="flight_level" if round(flight.baro_hpa) == 1013 else "msl",
        altitude_capability="fms",
    )
    if flight.tells_modes:
        state.autopilot, state.vnav, state.approach = True, flight.vnav, flight.approach
        state.altitude_hold, state.lnav = flight.is_level and not flight.approach, not steering
        state.vertical_mode = "capturing" if flight.is_level else "acquiring"
        state.horizontal_mode = "capturing" if steering else None
    return squitter(flight.address, LAYOUTS[flight.layout].encode(state))


def all_call_reply(flight: Flight) -> bytes:
    return seal(b"\x5d" + flight.address.to_bytes(3))


def all_call_answer(flight: Flight) -> bytes:
    """To one of the radars in range, which change as it flies. Its code overlays the parity."""
    radar = int(flight.time * 1e6) % 4 + int(flight.time / 300) + flight.address % 3
    return seal(b"\x5d" + flight.address.to_bytes(3), 1 + radar * 13 % 79)


def altitude_reply(flight: Flight) -> bytes:
    return seal(
        packed((4, 5), (_altitude_code(flight, with_metric_bit=True), 27)).to_bytes(4),
        flight.address,
    )


def comm_b_reply(flight: Flight) -> bytes:
    """BDS 4,0."""
    baro = round(10 * (flight.baro_hpa - 800))
    register = packed(
        (1, 1), (round(flight.selected_ft / 16), 12), (0, 13), (1, 1), (baro, 12), (0, 17)
    )
    head = packed((20, 5), (_altitude_code(flight, with_metric_bit=True), 27))
    return seal(head.to_bytes(4) + register.to_bytes(7), flight.address)


# Each kind of frame, with the shortest and the longest time between two of them.
Schedule = list[tuple[Callable[[Flight], bytes], float, float]]
SQUITTERS: Schedule = [
    (lambda flight: position(flight, 0), 0.9, 1.1),
    (lambda flight: position(flight, 1), 0.9, 1.1),
    (velocity, 0.4, 0.6),
    (target_state, 1.2, 1.3),
    (identification, 4.8, 5.2),
    (status, 4.8, 5.2),
    (all_call_reply, 0.8, 1.2),
]
RADAR_REPLIES: Schedule = [(altitude_reply, 2.0, 4.0), (comm_b_reply, 4.0, 8.0)]


class Transponder:
    def __init__(self, flight: Flight, schedule: Schedule, chance: random.Random) -> None:
        self.flight, self._schedule, self._chance = flight, schedule, chance
        self._due = [flight.time + chance.uniform(0, min(longest, 2)) for _, _, longest in schedule]

    def frames_until(self, end: float) -> list[tuple[float, bytes]]:
        frames = []
        while (time := min(self._due)) < end and not self.flight.over:
            kind = self._due.index(time)
            make, shortest, longest = self._schedule[kind]
            self.flight.fly_until(time)
            frames.append((time, make(self.flight)))
            self._due[kind] += self._chance.uniform(shortest, longest)
            # One transponder cannot send two frames at once.
            self._due = [max(due, time + 2e-4) for due in self._due]
        return frames
