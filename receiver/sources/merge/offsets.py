"""How far apart the stations' clocks are, going by the frames that two of them heard."""

import heapq
import statistics
from collections import defaultdict

import numpy as np

from receiver.sources.merge.spool import Rows

FURTHEST_MICROS = 65_000_000
LEAST_MATCHES = 3
AGREE_MICROS = 1_500_000  # some logs have only whole seconds
LEAST_MICROS = 20_000  # a smaller offset does no harm, and GPS stamps are better left alone

Links = dict[int, dict[int, tuple[int, int]]]  # by two stations: matches, and the second's lead


def _links(sketch: Rows) -> Links:
    sketch = sketch[np.lexsort((sketch["station"], sketch["digest"]))]
    is_first = np.r_[True, np.diff(sketch["digest"]) != 0]
    firsts = sketch[np.flatnonzero(is_first)[np.cumsum(is_first) - 1]]
    leads = sketch["micros"] - firsts["micros"]
    shared = (sketch["station"] != firsts["station"]) & (np.abs(leads) <= FURTHEST_MICROS)
    pairs = (firsts["station"].astype(np.int64) << 32 | sketch["station"])[shared]
    order = np.argsort(pairs, kind="stable")
    keys, starts = np.unique(pairs[order], return_index=True)
    links: Links = defaultdict(dict)
    for key, found in zip(keys.tolist(), np.split(leads[shared][order], starts[1:]), strict=False):
        lead = int(np.median(found))
        matches = int((np.abs(found - lead) <= AGREE_MICROS).sum())
        if matches >= max(LEAST_MATCHES, len(found) / 2):
            one, other = divmod(key, 1 << 32)
            links[one][other], links[other][one] = (matches, lead), (matches, -lead)
    return links


def _leads_from(root: int, links: Links) -> dict[int, int]:
    """Each station is reached by the link with the most matches."""
    leads: dict[int, int] = {}
    waiting = [(0, root, 0)]
    while waiting:
        _, station, lead = heapq.heappop(waiting)
        if station not in leads:
            leads[station] = lead
            for other, (matches, step) in links[station].items():
                heapq.heappush(waiting, (-matches, other, lead + step))
    return leads


def leads_of(sketch: Rows) -> dict[int, int]:
    """The microseconds by which each station's clock is ahead of the middle one among them.

    Of two, the first is taken to be right.
    """
    links, found = _links(sketch) if len(sketch) else {}, dict[int, int]()
    for root in sorted(links):
        if root not in found:
            leads = _leads_from(root, links)
            middle = min(
                statistics.median_low(leads.values()),
                statistics.median_high(leads.values()),
                key=abs,
            )
            found |= {station: lead - middle for station, lead in leads.items()}
    return {
        station: round(lead, -3) for station, lead in found.items() if abs(lead) >= LEAST_MICROS
    }
