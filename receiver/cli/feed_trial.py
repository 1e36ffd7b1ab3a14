"""Try feeds, and say what each one gives."""

import contextlib
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

from decode import FrameError, decode_frame
from receiver.errors import cause_of
from receiver.sources.live.doctor import DOUBTFUL, FAULT, GOOD, Finding
from receiver.sources.net.arrivals import EitherParser
from receiver.sources.net.feed import PIECE
from receiver.system.address import Address

AT_ONCE = 32
MOST_DECODED = 5000  # frames of each feed, to count its aircraft


def _try_feed(address: Address, name: str, seconds: float) -> Finding:
    try:
        connection = address.connect()
    except OSError as error:
        remedy = "Check the host and the port, and that its receiver runs with its network on"
        return Finding(FAULT, "feed", f"cannot connect to {name}: {cause_of(error)}", remedy)
    parser, count, frames, fault = EitherParser(), 0, list[bytes](), None
    deadline = time.monotonic() + seconds
    with connection:
        while not fault and (left := deadline - time.monotonic()) > 0:
            connection.settimeout(left)
            try:
                data = connection.recv(PIECE)
            except TimeoutError:
                break
            except OSError as error:
                data, fault = b"", cause_of(error)
            if not data:
                fault = fault or "it closed the connection"
            heard = parser.feed(data)
            count += len(heard)
            frames += [each.data for each in heard[: MOST_DECODED - len(frames)]]
    if not parser.kind and parser.unread > len(b"\r\n"):  # an SBS heartbeat is an empty line
        cause, _, remedy = parser.complaint.partition(". ")
        return Finding(FAULT, "feed", f"{name}: {cause}", remedy)
    if not count and fault:
        remedy = "Check that a receiver runs behind that port, and lets this machine in"
        return Finding(FAULT, "feed", f"{name}: {fault}", remedy)
    if not count:
        remedy = "If aircraft are about, check its antenna, and that this is an output port"
        seen = f"{name} is connected, but gave no frame in {seconds:g} s"
        return Finding(DOUBTFUL, "feed", seen, remedy)
    seen = f"{name} sends {parser.kind}: {count:,} frames from {_aircraft_in(frames)} aircraft"
    if fault:
        return Finding(DOUBTFUL, "feed", f"{seen}, and then {fault}", "See that receiver's log")
    return Finding(GOOD, "feed", f"{seen} in {seconds:g} s")


def _aircraft_in(frames: list[bytes]) -> int:
    """Noise can make up an address once, but hardly twice."""
    addresses: Counter[str] = Counter()
    for frame in frames:
        with contextlib.suppress(FrameError):
            addresses[decode_frame(frame).icao] += 1
    return sum(count > 1 for count in addresses.values())


def try_feeds(
    addresses: Sequence[Address], names: Mapping[Address, str], seconds: float
) -> Iterator[Finding]:
    """They are listened to at the same time."""
    shown = [f"{names[each]} ({each})" if each in names else str(each) for each in addresses]
    pool = ThreadPoolExecutor(AT_ONCE)
    try:
        yield from pool.map(lambda *feed: _try_feed(feed[0], feed[1], seconds), addresses, shown)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # so that Ctrl-C is obeyed at once
