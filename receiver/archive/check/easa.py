"""EASA's rules, as far as we have read them.

CS ACNS.D.ADSB.020 says which elements must be sent. Their least values are in Appendix H, Part 3,
which we have not read. So a value that meets the FAA's limit passes, an element that is not given
fails, and whatever lies between is unknown.
"""

import dataclasses

from receiver.archive.check.outcome import FAIL, UNKNOWN, Check
from receiver.archive.check.tally import Tally

UNREAD = ("version", "nac_p", "nac_v", "nic", "sda", "sil", "gva")
BETWEEN = "it is below the FAA's limit, and we have not read EASA's, which may be lower"


def under_easa(check: Check, tally: Tally | None) -> Check:
    """A check that was held to the FAA's limit, as it stands under EASA's rules."""
    if check.name not in UNREAD:
        return check
    check = dataclasses.replace(check, limit=f"given; passes at {check.limit}")
    failure = check.longest_failure
    if check.verdict != FAIL or tally is None or not failure or isinstance(failure["value"], str):
        return check
    not_given = tally.values.get(0, 0)  # in each of these, code 0 says that there is no data
    if 2 * not_given > tally.settled().failed:
        return check
    return dataclasses.replace(check, verdict=UNKNOWN, note=BETWEEN)
