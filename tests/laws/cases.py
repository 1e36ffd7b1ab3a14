"""Seeded skies to try the laws on. Each has an hour beginning in it, where an export is cut."""

import dataclasses
import functools
import random

from tests.laws import mishaps
from tests.laws.trial import Case
from tests.support.skies import sky

INCIDENTS = "emergency", "advisory", "level_bust", "wrong_baro", "conflict", "jamming", "spoofing"
QUALITY_FAULTS = "nac_p,size=0", "nic,size=0", "nac_v", "sil", "sda"


def _case(name, seed, made, rows, within=0.4):
    """Moved in time, so that an hour begins within this share of it."""
    share = random.Random(f"hour {seed}").uniform(within / 4, within)
    moment = rows[0][0] + share * (rows[-1][0] - rows[0][0])
    shift = round(-moment % 3600)
    moved = [(round(when + shift, 6), data) for when, data in rows]
    return Case(f"{name}-{seed}", seed, moved, made.antenna)


@functools.lru_cache(4)
def simulated(seed, aircraft=3, seconds=900, fades=True):
    """A departure, an aircraft with an incident, and any others."""
    chance = random.Random(f"simulated {seed}")
    faults = [INCIDENTS[(seed + 4) % len(INCIDENTS)]]
    made = sky(seed, aircraft=aircraft, seconds=seconds, faults=faults, roles=["departure"])
    return _case("sky", seed, made, mishaps.faded(made.rows, chance) if fades else made.rows)


def departures(seed):
    """Aircraft from their gates, after taxi-outs of any length."""
    made = sky(seed, aircraft=3, seconds=800, roles=["departure"] * 3, replaces=False)
    return _case("departures", seed, made, made.rows)


def shaded_departures(seed):
    """Those, with their positions on the ground lost for 25 s in each 47. Other frames go on."""
    case = departures(seed)
    rows = [
        (when, data)
        for when, data in case.rows
        if when % 47 > 25 or not mishaps.KINDS["surface position"](data)
    ]
    return dataclasses.replace(case, name=f"shaded-{seed}", rows=rows)


def late_trouble(seed):
    """Incidents that begin long after the sky does."""
    chance = random.Random(f"late {seed}")
    faults = [f"{name},start={chance.randrange(850, 950)}" for name in ("conflict", "wrong_baro")]
    made = sky(seed, aircraft=2, seconds=1250, faults=faults, replaces=False)
    return _case("late", seed, made, mishaps.faded(made.rows, chance))


def garbled_fleet(seed):
    """Neighbouring addresses, one of them in an emergency, and replies with wrong bits."""
    chance = random.Random(f"fleet {seed}")
    options = {"faults": ["emergency,start=280"], "roles": ["overflight"] * 3, "replaces": False}
    made = sky(seed, aircraft=4, seconds=500, **options)
    rows = mishaps.coming_into_range(mishaps.as_one_fleet(made.rows), chance)
    rows = mishaps.with_old_transponders(rows, chance)
    half = len(rows) // 2
    rows = rows[:half] + mishaps.with_wrong_bits(rows[half:], chance)
    return _case("fleet", seed, made, rows, within=0.1)


def spoofed_together(seed):
    """Slow aircraft that all say they are at one point, each at its own altitude."""
    made = sky(seed, aircraft=1, seconds=900, roles=["light"], replaces=False)
    rows = mishaps.stacked(made.rows, 3)
    return _case("stack", seed, made, mishaps.coming_into_range(rows, random.Random(seed)))


def faulty_transponder(seed):
    """One flight whose position's quality is poor for a stretch, on the ground or anywhere."""
    chance = random.Random(f"transponder {seed}")
    fault = f"{QUALITY_FAULTS[seed % len(QUALITY_FAULTS)]},seconds={chance.randrange(100, 600)}"
    fault += chance.choice([",ground", ""])
    made = sky(seed, aircraft=1, seconds=900, faults=[fault], replaces=False)
    return _case("transponder", seed, made, made.rows)
