"""How old the store is, and the deleting of old hours.

Its age is the time for which stations have run on it, by the monotonic clock. No frame, log or
step of the wall clock adds to that.
"""

import logging
import math
import sqlite3
import time
import zlib

from receiver.outputs.store.schema import DAY, HOUR
from receiver.station.flights import LONGEST_SECONDS

log = logging.getLogger(__name__)

USUAL_DAYS = 30.0
SAVE_SECONDS = 600.0  # a kill loses that much of the age, and so history is kept that much longer

_ITS_HOUR = {
    "points": "timestamp >= :hour AND timestamp < :next",
    "events": "timestamp >= :hour AND timestamp < :next",
    "marks": "timestamp >= :hour AND timestamp < :next",
    "inputs": "last >= :hour AND last < :next",
    **dict.fromkeys(("coverage", "hours", "heard", "ages"), "hour = :hour"),
    # With the last of its hours.
    "flights": f"""start >= :hour - {2 * LONGEST_SECONDS} AND start < :next AND "end" >= :hour
        AND NOT EXISTS (SELECT 1 FROM ages WHERE hour > start - {HOUR} AND hour <= "end")""",
}
_CANNOT_GO_ON = f"""DELETE FROM unfinished WHERE NOT EXISTS (SELECT 1 FROM flights, ages
    WHERE id = flight AND hour = CAST("end" / {HOUR} AS INTEGER) * {HOUR} AND age_s >= ?)"""


def _checksum(keep_days: object, age_s: object) -> int:
    return zlib.crc32(repr((keep_days, age_s)).encode())


class Keeping:
    """`keep_days` is None where the user gave none."""

    def __init__(self, db: sqlite3.Connection, keep_days: float | None, *, is_live: bool) -> None:
        self._is_live, self._opened = is_live, time.monotonic()
        row = db.execute("SELECT keep_days, age_s, checksum FROM keeping WHERE id = 1").fetchone()
        self._saved: tuple[float, float] | None = None
        if row and _checksum(*row[:2]) == row[2]:
            self._saved = row[:2]
        remembered, age_s = self._saved or _enough_for_all(db)
        self._age_s: float = age_s
        self.keep_days = float(keep_days or remembered)
        if row and not self._saved:
            log.warning("The store's --keep-days was damaged. It is now %g.", self.keep_days)
        self._tidied = -math.inf

    @property
    def age_s(self) -> float:
        return float(round(self._age_s + (time.monotonic() - self._opened) * self._is_live))

    def is_unsaved(self) -> bool:
        saved = self._saved
        return not saved or saved[0] != self.keep_days or self.age_s - saved[1] >= SAVE_SECONDS

    def save(self, db: sqlite3.Connection) -> None:
        """Commits, with whatever its caller has written."""
        kept = self.keep_days, self.age_s
        db.execute("REPLACE INTO keeping VALUES (1, ?, ?, ?)", (*kept, _checksum(*kept)))
        db.commit()
        self._saved = kept

    def prune(self, db: sqlite3.Connection) -> bool:
        """Deletes one hour that has expired. False if there is none.

        The wall clock can only put that off: it saves an hour that it takes to be recent.
        """
        if not self._is_live:
            return False
        seconds, now = self.keep_days * DAY, time.time()
        expired = db.execute(
            "SELECT hour FROM ages WHERE age_s < ? AND hour NOT BETWEEN ? AND ? LIMIT 1",
            (self.age_s - seconds, now - seconds - HOUR, now),
        ).fetchone()
        with db:
            for table, condition in _ITS_HOUR.items() if expired else ():
                span = {"hour": expired[0], "next": expired[0] + HOUR}
                db.execute(f"DELETE FROM {table} WHERE {condition}", span)
            if expired or self.age_s - self._tidied >= HOUR:
                db.execute(_CANNOT_GO_ON, (self.age_s - HOUR,))
                self._tidied = self.age_s
        return bool(expired)


def _enough_for_all(db: sqlite3.Connection) -> tuple[float, float]:
    """For a store that does not say: the days that keep all that it has, and its age."""
    query = "SELECT coalesce(min(age_s), 0), coalesce(max(age_s), 0) FROM ages WHERE age_s < 1e10"
    oldest, newest = db.execute(query).fetchone()
    days = math.ceil(min((newest - oldest - HOUR) / DAY, 36_500))
    return max(USUAL_DAYS, days), newest
