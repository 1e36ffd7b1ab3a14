"""A flight's frames one at a time, on any schedule, for callers that steer it as it flies.

broadcast.py makes all that a sound transponder sends, for a whole flight at once.
"""

import random
from collections.abc import Callable

from decode.frame import seal
from receiver.simulator import messages
from receiver.simulator.flight import Flight


def _sealed(packet: messages.Packet) -> bytes:
    body = b"" if packet.body is None else packet.body.to_bytes(7)
    return seal(packet.head.to_bytes(4) + body, packet.overlay)


def position(flight: Flight, odd: int) -> bytes:
    return _sealed(messages.position(flight, odd))


def velocity(flight: Flight) -> bytes:
    return _sealed(messages.velocity(flight))


def identification(flight: Flight) -> bytes:
    return _sealed(messages.identification(flight))


def status(flight: Flight) -> bytes:
    return _sealed(messages.advisory(flight) if flight.advisory else messages.squawk(flight))


def target_state(flight: Flight) -> bytes:
    return _sealed(messages.target_state(flight))


def all_call_reply(flight: Flight) -> bytes:
    return _sealed(messages.all_call_reply(flight))


def all_call_answer(flight: Flight) -> bytes:
    """To one of the radars in range, which change as it flies. Its code overlays the parity."""
    radar = int(flight.time * 1e6) % 4 + int(flight.time / 300) + flight.address % 3
    return _sealed(messages.all_call_reply(flight)._replace(overlay=1 + radar * 13 % 79))


def altitude_reply(flight: Flight) -> bytes:
    return _sealed(messages.altitude_reply(flight))


def comm_b_reply(flight: Flight) -> bytes:
    """BDS 4,0."""
    return _sealed(messages.intent_reply(flight))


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
