"""Two feeds of one sky, of which one is late. The clock is passed in."""

import itertools
import math
import random
import socket

import pytest

from receiver.reception import FROM_UAT, Reception
from receiver.simulator.traffic import Traffic
from receiver.sources.clock.duplicates import Duplicates
from receiver.sources.net.inputs import ALONE, UAT, Inputs
from receiver.station.health import Health
from receiver.station.receivers import Receiver
from receiver.stream import Batch
from receiver.system.address import Address
from tests.support.frames import type_code
from tests.support.running import free_port, wait_for

FLUSH_SECONDS = 0.07  # a feed sends what it has gathered
SECONDS, MEASURED_WITHIN = 60, 3


@pytest.fixture(scope="module")
def sky():
    traffic = Traffic(1, 3)
    return [
        (each.time, each.data) for second in range(SECONDS) for each in traffic.until(second + 1)
    ]


def given(sky, delays, heard=0.7):
    """(arrival, time of sending, frame, feed) for what is kept. `delays` are functions of time."""
    chance, duplicates = random.Random(1), Duplicates()
    arrivals = sorted(
        (math.ceil((sent + delay(sent)) / FLUSH_SECONDS) * FLUSH_SECONDS, sent, data, feed)
        for feed, delay in delays.items()
        for sent, data in sky
        if chance.random() < heard
    )
    receivers = {feed: Receiver(feed) for feed in delays}
    return [
        (now, sent, data, feed)
        for now, sent, data, feed in arrivals
        if duplicates.fresh([Reception(data)], now, feed, receivers[feed])
    ]


def assert_once_and_forwards(kept, since, until=1e9):
    """Only what was sent after `since`, and by then the delay is known."""
    kept = [(sent, data) for now, sent, data, _ in kept if since < sent and now < until]
    assert len(set(kept)) == len(kept) > 100
    positions = [(data[1:4], sent) for sent, data in kept if 9 <= (type_code(data) or 0) <= 18]
    by_aircraft = sorted(positions, key=lambda each: each[0])
    assert by_aircraft == sorted(positions)


@pytest.mark.parametrize("late", [0.5, 1.5, 4, 10])
def test_no_frame_counts_twice_and_no_position_steps_back(sky, late, caplog):
    kept = given(sky, {"roof": lambda _: 0, "shed": lambda _: late})
    assert_once_and_forwards(kept, MEASURED_WITHIN)
    assert len(caplog.messages) == 1
    assert caplog.messages[0].startswith(f"The frames from shed come {late:.1f} s late.")


def test_an_aircraft_that_only_the_late_feed_hears_loses_nothing(sky):
    duplicates, far, kept = Duplicates(), sky[0][1][1:4], []
    own = [(sent, data) for sent, data in sky if type_code(data) and data[1:4] == far]
    near = [(sent, "roof", data) for sent, data in sky if data[1:4] != far and type_code(data)]
    for now, feed, data in sorted(near + [(sent + 5, "shed", data) for sent, data in sky]):
        kept += duplicates.fresh([Reception(data)], now, feed)
    assert [f.data for f in kept if type_code(f.data) and f.data[1:4] == far] == [d for _, d in own]


def test_three_feeds(sky):
    delays = {"roof": lambda _: 0, "shed": lambda _: 2, "hill": lambda _: 7}
    assert_once_and_forwards(given(sky, delays), MEASURED_WITHIN)


@pytest.mark.parametrize(("before", "after"), [(6, 0), (0, 6), (3, -3)])
def test_a_delay_that_changes_is_measured_again(sky, before, after):
    delays = {"roof": lambda _: 3, "shed": lambda sent: 3 + (before if sent < 20 else after)}
    assert_once_and_forwards(given(sky, delays), 35)


def test_the_same_uat_lines_on_two_feeds_count_once():
    def line(step):
        """A basic message in the air, moving north."""
        fields = [(0, 8), (0xA00001, 24), (1_864_135 + 40 * step, 23), (12_116_878, 24), (0, 1)]
        fields += [(221, 12), (8, 4), (0, 3), (101, 11), (1, 11), (1, 11), (0, 12)]
        bits = "".join(f"{value:0{size}b}" for value, size in fields)
        return b"-%036x;\n" % int(bits, 2)

    def frames_from(feeds):
        health, port, frames = Health(), free_port(), []
        inputs = Inputs(health, ALONE, Duplicates())
        inputs.listen(Address("127.0.0.1", port), UAT, "--uat-in")
        for _ in range(feeds):
            with socket.create_connection(("127.0.0.1", port)) as link:
                link.sendall(b"".join(map(line, range(5))))

        def has_all():
            frames.extend(inputs.network_frames(Batch([], 1.0)).frames)
            heard = sum(each.frames for each in health.receivers.by_name.values())
            return heard and not health.clients["in"]

        wait_for(has_all)
        inputs.close()
        return [frame.data for frame in frames if frame.marks & FROM_UAT], health.duplicates

    alone, _ = frames_from(1)
    assert len(alone) >= 4
    assert frames_from(2) == (alone, len(alone))


def test_a_reply_that_one_receiver_hears_twice_is_two_replies():
    duplicates, reply = Duplicates(), [Reception(bytes.fromhex("20001838ca3804"))]
    feeds = itertools.chain("aa", "bbb")
    assert [len(duplicates.fresh(reply, 1.0, feed)) for feed in feeds] == [1, 1, 0, 0, 1]
