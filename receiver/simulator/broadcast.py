"""All that a transponder sends on a whole flight, at DO-260B's rates, encoded by columns."""

import copy
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from receiver.simulator import messages
from receiver.simulator.faults import Fault
from receiver.simulator.flight import Flight
from receiver.simulator.frames import Frames, sealed
from receiver.simulator.messages import Packet
from receiver.simulator.path import Floats, Path

Interval = tuple[float, float] | None  # the shortest and longest, or None while it is not sent
TWICE_A_SECOND, URGENT, EVERY_5_S = (0.4, 0.6), (0.7, 0.9), (4.8, 5.2)
SWEEP = (4.0, 8.0)  # of a radar


class Message(NamedTuple):
    name: str
    encode: Callable[..., Packet]
    flying: Interval
    taxiing: Interval = None
    standing: Interval = None
    is_squitter: bool = True
    needs_intent: bool = False


MESSAGES = (
    Message("position", messages.position, TWICE_A_SECOND, TWICE_A_SECOND, EVERY_5_S),
    Message("velocity", messages.velocity, TWICE_A_SECOND),
    Message("identification", messages.identification, EVERY_5_S, EVERY_5_S, (9.8, 10.2)),
    Message("squawk", messages.squawk, EVERY_5_S, EVERY_5_S, EVERY_5_S),
    Message("advisory", messages.advisory, URGENT),
    Message("target_state", messages.target_state, (1.2, 1.3), needs_intent=True),
    Message("status", messages.operational_status, (2.4, 2.6), (2.4, 2.6), EVERY_5_S),
    Message("all_call", messages.all_call_reply, (0.8, 1.2), is_squitter=False),
    Message("altitude_reply", messages.altitude_reply, (2.0, 4.0), is_squitter=False),
    Message("squawk_reply", messages.squawk_reply, SWEEP, SWEEP, SWEEP, is_squitter=False),
    Message("bds20", messages.callsign_reply, (10.0, 20.0), is_squitter=False),
    Message("bds40", messages.intent_reply, SWEEP, is_squitter=False, needs_intent=True),
    Message("bds50", messages.track_reply, SWEEP, is_squitter=False, needs_intent=True),
    Message("bds60", messages.heading_reply, SWEEP, is_squitter=False, needs_intent=True),
)


class Stretch(NamedTuple):
    """A part of a flight in which no setting changes, and no fault begins or ends."""

    start: float
    end: float
    state: Flight
    faults: list[Fault]

    def as_told(self) -> Flight:
        """The state as the transponder has it, which decides what it sends and how often."""
        told = copy.copy(self.state) if self.faults else self.state
        for fault in self.faults:
            fault.falsify(told, is_squitter=True)
        return told


def stretches(path: Path, faults: Sequence[Fault]) -> list[Stretch]:
    changes = {state.time: state for state in path.states}
    edges = {path.start + edge for fault in faults for edge in fault.window}
    times = sorted({*changes, path.end, *(edge for edge in edges if path.start < edge < path.end)})
    found, state = [], path.states[0]
    for start, end in itertools.pairwise(times):
        state = changes.get(start, state)
        middle = (start + end) / 2 - path.start
        active = [fault for fault in faults if fault.is_active(middle, state.on_ground)]
        found.append(Stretch(start, end, state, active))
    return found


def _sound_interval(message: Message, state: Flight) -> Interval:
    if message.needs_intent and not state.avionics.has_intent:
        return None
    if message.name == "advisory" and not state.advisory:
        return None
    if message.name == "squawk" and (state.alert or state.emergency != "none"):
        return URGENT
    if not state.on_ground:
        return message.flying
    return message.taxiing if state.is_moving else message.standing


def _interval(message: Message, stretch: Stretch) -> Interval:
    interval = _sound_interval(message, stretch.as_told())
    slowing = math.prod(fault.slowing(message.name) for fault in stretch.faults)
    if interval is None or slowing == math.inf:
        return None
    return interval[0] * slowing, interval[1] * slowing


def _times(message: Message, parts: list[Stretch], chance: np.random.Generator) -> Floats:
    runs, last = [np.empty(0)], -math.inf
    for interval, group in itertools.groupby(parts, lambda part: _interval(message, part)):
        if interval is None:
            continue
        run = list(group)
        start, end = run[0].start, run[-1].end
        first = max(last + interval[0], start + chance.uniform(0, min(interval[1], 2)))
        gaps = chance.uniform(*interval, int((end - start) / interval[0]) + 1)
        times = first + np.cumsum(gaps) - gaps[0]
        runs.append(times[times < end])
        last = runs[-1][-1] if len(runs[-1]) else last
    return np.concatenate(runs)


def _packets(
    message: Message, path: Path, parts: list[Stretch], times: Floats
) -> Iterator[tuple[slice, Packet]]:
    motion = path.at(times)
    cuts = np.searchsorted(times, [part.start for part in parts] + [path.end]).tolist()
    for part, (first, last) in zip(parts, itertools.pairwise(cuts), strict=True):
        if first == last:
            continue
        sent = copy.copy(part.state)
        vars(sent).update({key: column[first:last] for key, column in motion.items()})
        for fault in part.faults:
            fault.falsify(sent, message.is_squitter)
        if message.name == "position":
            packet = message.encode(sent, np.arange(first, last) % 2)
        else:
            packet = message.encode(sent)
        for fault in part.faults:
            packet = fault.with_stuck_bits(packet, message.name, sent)
        yield slice(first, last), packet


def broadcast(path: Path, faults: Sequence[Fault], chance: np.random.Generator) -> Frames:
    """The flight's frames, in order."""
    parts = stretches(path, faults)
    all_times: list[Floats] = []
    all_words: list[NDArray[np.int64]] = []
    for message in MESSAGES:
        times = _times(message, parts, chance)
        words = np.zeros((3, len(times)), np.int64)
        for rows, packet in _packets(message, path, parts, times):
            words[0, rows] = packet.head
            words[1, rows] = 0 if packet.body is None else packet.body
            words[2, rows] = packet.overlay
        all_times.append(times)
        all_words.append(words)
        for part in parts:
            for fault in part.faults:
                if fault.kind.repeats and message.is_squitter:
                    repeated = (part.start <= times) & (times < part.end)
                    all_times.append(times[repeated] + fault.amount)
                    all_words.append(words[:, repeated])
    frames = Frames(np.concatenate(all_times), sealed(*np.concatenate(all_words, axis=1)))
    return frames.in_order().spaced()
