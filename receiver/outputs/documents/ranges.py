"""Find the stored ranges that were measured from a mistyped antenna, and measure them again."""

import contextlib
import logging
import sqlite3
import time

from decode.earth import Point, bearing_deg, distance_nm

log = logging.getLogger(__name__)

HOUR = 3600
LOOK_BACK_SECONDS = 24 * HOUR  # so that an antenna that really moved is remarked on for only a day
SLACK_NM = 1.0  # more than --location-accuracy moves an antenna
_ROWS = """SELECT hour, distance_nm, latitude, longitude, altitude_ft FROM coverage
    WHERE hour > ? ORDER BY hour"""


def _hours_from_elsewhere(db: sqlite3.Connection, antenna: Point, since: float) -> list[int]:
    rows = db.execute(_ROWS, (since - HOUR,))
    return sorted(
        {row[0] for row in rows if abs(distance_nm(antenna, (row[2], row[3])) - row[1]) > SLACK_NM}
    )


def _remeasure(db: sqlite3.Connection, antenna: Point, hour: int) -> None:
    query = "SELECT latitude, longitude, altitude_ft FROM coverage WHERE hour = ?"
    rows = [
        (distance_nm(antenna, (lat, lon)), int(bearing_deg(antenna, (lat, lon))), lat, lon, feet)
        for lat, lon, feet in db.execute(query, (hour,))
    ]
    rows.sort()  # the furthest on each bearing is written last
    db.execute("DELETE FROM coverage WHERE hour = ?", (hour,))
    db.executemany(
        """REPLACE INTO coverage (hour, distance_nm, bearing, latitude, longitude, altitude_ft)
        VALUES (?, ?, ?, ?, ?, ?)""",
        [(hour, *row) for row in rows],
    )
    db.execute("UPDATE hours SET range_nm = ? WHERE hour = ?", (round(rows[-1][0], 1), hour))


def review_ranges(path: str, antenna: Point | None, remeasure_since: float | None) -> None:
    """Only the owner knows if the antenna was mistyped or moved, so this warns until it is told."""
    if antenna is None:
        if remeasure_since is not None:
            log.warning("--remeasure-since has no effect without --lat and --lon.")
        return
    since = time.time() - LOOK_BACK_SECONDS if remeasure_since is None else remeasure_since
    try:
        with contextlib.closing(sqlite3.connect(path)) as db, db:
            hours = _hours_from_elsewhere(db, antenna, since)
            if remeasure_since is not None:
                for hour in hours:
                    _remeasure(db, antenna, hour)
    except (sqlite3.Error, TypeError, ValueError) as error:
        if remeasure_since is not None:  # otherwise the store itself says what is amiss
            log.warning("The store's ranges cannot be measured again: %s.", error)
        return
    if remeasure_since is not None:
        log.info("Hours whose range was measured again: %s.", len(hours))
    elif hours:
        log.warning(
            "Some of the store's ranges were measured from another place. If --lat or --lon was "
            "wrong then, start once with --remeasure-since %s.",
            time.strftime("%Y-%m-%dT%H:%M", time.gmtime(hours[0])),
        )
