"""The one comparison of two logs."""

import numpy as np
import pytest

from receiver.overlap import MOST_PAIRS, Sample, overlap

KEYS = np.arange(100, dtype=np.uint64)
SECONDS = 1.7e9 + np.cumsum(np.random.default_rng(1).uniform(0.4, 0.6, 100))
LOG = Sample(KEYS, SECONDS)


@pytest.mark.parametrize(
    ("shift", "is_zone"), [(0, False), (-7200, True), (20_700, True), (40, False), (86_400, False)]
)
def test_a_part_that_was_shifted_and_rounded_gives_its_shift_and_share(shift, is_zone):
    found = overlap(LOG, Sample(KEYS[60:], np.round(SECONDS[60:] + shift, 3)))
    assert found.shift == pytest.approx(shift, abs=0.001)
    assert (found.share, found.is_by_a_zone) == (0.4, is_zone)


def test_the_commonest_shift_within_reach_is_taken():
    other = Sample(KEYS, SECONDS + np.where(KEYS < 30, 0, 3600))
    assert overlap(LOG, other)[:2] == (pytest.approx(3600), 0.7)
    assert overlap(LOG, other, within=65)[:2] == (0, 0.3)


def test_without_times_only_the_frames_count():
    assert overlap(LOG, Sample(KEYS[::-4])).share == 0.25
    assert overlap(LOG, Sample(KEYS + np.uint64(100), SECONDS)).share == 0


def test_one_frame_sent_without_end_does_not_hide_the_others():
    count = MOST_PAIRS // 100
    keys = np.r_[KEYS, np.full(count, 999, np.uint64)]
    ours, theirs = np.random.default_rng(2).uniform(0, 1e6, (2, count))
    found = overlap(Sample(keys, np.r_[SECONDS, ours]), Sample(keys, np.r_[SECONDS + 5, theirs]))
    assert (found.shift, set(found.keys) >= set(KEYS)) == (pytest.approx(5), True)
