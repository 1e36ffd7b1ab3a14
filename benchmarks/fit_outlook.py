"""Fit decode/outlook/fitted.py again, on the first half of the Bangladesh stations' hours.

The logs are replayed once. What was known of each aircraft is kept every 5 s, and each trial
predicts from that. The search starts at the shipped values, and nothing is written.
"""

import os
from collections import defaultdict
from copy import copy
from typing import NamedTuple
from unittest.mock import patch

os.environ["INTENT1090_INTERPRETED"] = "1"  # compiled code has the constants built in

import numpy as np

import receiver
from benchmarks.measuring import table
from benchmarks.real_data import bangladesh, real, rows_of
from decode import Thresholds
from decode.bds62.layouts import STANDARD
from decode.earth import distance_nm
from decode.outlook import fitted, margins
from decode.outlook.course import course_of
from decode.outlook.path import path_of
from decode.outlook.profile import profile_of
from decode.tracking.aircraft import Aircraft
from decode.tracking.motion import horizontal_motion, vertical_motion
from decode.tracking.site import Site
from decode.tracking.sky import Sky
from decode.tracking.snapshots import snapshot_of
from decode.tracking.trend import Trend
from decode.traffic.stage import Traffic
from tests.support.outlook import reckoned

SHIPPED = {name: copy(value) for name, value in vars(fitted).items() if name.isupper()}
AHEAD = [30.0, 60.0, margins.MEASURED_SECONDS]
EVERY_SECONDS = 5
LONGEST_GAP_SECONDS = 10  # the truth is not guessed across more
STEPS = [1.5, 1.2, 1.05]  # each constant is multiplied or divided by these in turn
LEAST_GAIN = 0.001  # a constant that hardly matters stays as it is
FEWEST_CASES = 30  # a margin with fewer stays as it is

SMOOTHING = ["GUST_SECONDS", "PHASE_SECONDS", "ENERGY_SECONDS", "ROLL_SECONDS", "THRUST_SECONDS"]
OF_POSITION = [
    *SMOOTHING[3:],
    *["STRAIGHT_DPS", "TURN_SECONDS", "SPEED_CHANGE_SECONDS", "STEADY_KT_S", "REACTION_SECONDS"],
]
TABLES = [name for name, value in SHIPPED.items() if isinstance(value, list)]
GROWTHS = ["ALTITUDE_GROWTH", "POSITION_GROWTH"]
OF_ALTITUDE = [n for n in SHIPPED if n not in [*OF_POSITION, *TABLES, *GROWTHS, "TURNED_SECONDS"]]


class Case(NamedTuple):
    aircraft: Aircraft
    now: float
    velocities: list  # the whole flight's
    heard: int  # how many of them had come
    truth: list  # latitude, longitude and feet, at each of AHEAD


def as_it_is(aircraft):
    """A copy of the tracker's aircraft, whose trend can be worked out again."""
    kept = Aircraft(aircraft.address, Site())
    for name in dir(kept):
        is_property = isinstance(getattr(Aircraft, name, None), property)
        if name[0] != "_" and name != "data" and not (is_property or callable(getattr(kept, name))):
            setattr(kept, name, copy(getattr(aircraft, name)))
    return kept


def vertical(aircraft, now):
    return vertical_motion(aircraft, aircraft.intent(now), now)


def cases_of(frames, taken):
    """`taken` holds the moments that another station already gave."""
    sky, flown, moments = (
        Sky(STANDARD, Site(), Traffic(Thresholds())),
        defaultdict(list),
        defaultdict(dict),
    )
    velocities, add = defaultdict(list), Trend.add

    def add_and_keep(trend, velocity):
        velocities[trend].append(velocity)
        add(trend, velocity)

    with patch.object(Trend, "add", add_and_keep):
        for time, frame in frames:
            record = sky.read(frame, time, False)
            aircraft, now = record and sky.take(record, False), sky.now
            if not aircraft or not aircraft.position.time == aircraft.altitude_ft.time == now:
                continue
            flown[aircraft].append((now, *aircraft.position.value, aircraft.altitude_ft.value))
            key = aircraft.address, now // EVERY_SECONDS
            if key not in taken and key not in moments[aircraft]:
                moments[aircraft][key] = as_it_is(aircraft), now, len(velocities[aircraft.trend])
    for aircraft, each in moments.items():
        times, *columns = np.array(flown[aircraft]).T.copy()
        for key, (kept, now, heard) in each.items():
            then = np.add(now, AHEAD)
            after = np.searchsorted(times, then)
            if then[-1] > times[-1] or max(times[after] - times[after - 1]) > LONGEST_GAP_SECONDS:
                continue
            if horizontal_motion(kept, now) and vertical(kept, now):
                taken.add(key)
                truth = np.transpose([np.interp(then, times, c) for c in columns]).tolist()
                yield Case(kept, now, velocities[aircraft.trend], heard, truth)


def smooth(cases):
    """Work out each trend again, with the present constants. A flight's cases are in order."""
    velocities = None
    for case in cases:
        if case.velocities is not velocities:
            velocities, trend, done = case.velocities, Trend(), 0
        for velocity in velocities[done : case.heard]:
            trend.add(velocity)
        done = case.heard
        kept = case.aircraft.trend
        kept.rate_fpm, kept.usual_rate_fpm = trend.rate_fpm, trend.usual_rate_fpm
        kept.swing_fpm, kept.energy_fpm = trend.swing_fpm, trend.energy_fpm
        kept.turn_dps, kept.turned_at = trend.turn_dps, trend.turned_at
        kept.acceleration_kt_s = trend.acceleration_kt_s


def feet_out(case):
    profile = profile_of(vertical(case.aircraft, case.now))
    return abs(profile.altitude_ft(AHEAD[-1]) - case.truth[-1][2])


def miles_out(case):
    snapshot = snapshot_of(case.aircraft, case.now)
    (point,) = course_of(snapshot.horizontal, snapshot.target_state).points(AHEAD[-1:])
    return distance_nm(point, tuple(case.truth[-1][:2]))


def fit_model(names, error_of, cases):
    """One constant at a time, for the least mean error."""

    def trial(name, value):
        setattr(fitted, name, value)
        if name in SMOOTHING:
            smooth(cases)
        return sum(map(error_of, cases))

    least = sum(map(error_of, cases))
    for step in STEPS:
        for name in names:
            best = start = getattr(fitted, name)
            for factor in step, 1 / step:
                while (error := trial(name, best * factor)) < least * (1 - LEAST_GAIN):
                    best, least = best * factor, error
                if best != start:
                    break
            setattr(fitted, name, best)
            if name in SMOOTHING:
                smooth(cases)


def outcomes(cases, ahead):
    """Errors and margins, each by case, by time ahead, and as feet and miles."""
    errors, allowed = [], []
    for case in cases:
        path = path_of(snapshot_of(case.aircraft, case.now), ahead)
        allowed.append([(p.altitude_margin_ft, p.radius_nm) for p in path])
        errors.append(
            [
                (abs(p.altitude_ft - feet), distance_nm((p.latitude, p.longitude), tuple(place)))
                for p, (*place, feet) in zip(path, case.truth[-len(ahead) :], strict=True)
            ]
        )
    return np.array(errors), np.array(allowed)


def cells_of(cases):
    """For each case, the two cells of the margins' tables that it reads: feet, and then miles."""
    cells, for_level = [], margins._for_level

    def note(values, feet):
        name = next(name for name in TABLES if getattr(fitted, name) is values)
        cells.append((name, for_level(range(3), feet)))
        return 0.0

    with patch.object(margins, "_for_level", note):
        for case in cases:
            path_of(snapshot_of(case.aircraft, case.now), AHEAD[-1:])
    return [[c for c in cells if c[0].endswith(unit)] for unit in ("_FT", "_NM")]


def fit_margins(cases):
    errors, _ = outcomes(cases, AHEAD)

    def fill(turned_seconds):
        """Set the tables, and return the loss that a 90th percentile of the miles makes least."""
        fitted.TURNED_SECONDS = turned_seconds
        for name in TABLES:
            setattr(fitted, name, copy(SHIPPED[name]))
        for kind, cells in enumerate(cells_of(cases)):
            groups = defaultdict(list)
            for cell, error in zip(cells, errors[:, -1, kind], strict=True):
                groups[cell].append(error)
            for (name, level), group in groups.items():
                if len(group) >= FEWEST_CASES:
                    getattr(fitted, name)[level] = float(np.percentile(group, 90))
        over = errors[:, -1, 1] - [getattr(fitted, name)[level] for name, level in cells]
        return np.maximum(0.9 * over, -0.1 * over).mean()

    fill(min((SHIPPED["TURNED_SECONDS"] * share for share in (1, 0.5, 2, 4)), key=fill))
    # The power that keeps nine in ten within the margin at the shorter times too.
    shares = np.percentile(errors[:, :-1] / outcomes(cases, AHEAD[-1:])[1], 90, axis=0)
    times = np.log(np.divide(AHEAD[:-1], AHEAD[-1]))
    for name, power in zip(GROWTHS, times @ np.log(shares) / (times @ times), strict=True):
        setattr(fitted, name, float(power))


def scores(constants, sets):
    for name, cases in sets.items():
        smooth(cases)
        errors, allowed = (each[:, 0] for each in outcomes(cases, AHEAD[-1:]))
        (feet, miles), within = errors.mean(axis=0), (errors <= allowed).mean(axis=0)
        yield (
            *(name, f"{len(cases):,}", constants, f"{feet:.0f} ft", f"{miles:.3f} NM"),
            "{:.1%} and {:.1%}".format(*within),
            "{:.0f} ft and {:.2f} NM".format(*allowed.mean(axis=0)),
        )


def dead_reckoning(sets):
    def errors(case):
        own, (*place, feet) = case.aircraft, case.truth[-1]
        rate = max(own.baro_rate_fpm, own.gnss_rate_fpm, key=lambda datum: datum.time).value or 0
        motion = own.ground_speed_kt.value, own.track_deg.value, rate
        *point, height = reckoned(*own.position.value, own.altitude_ft.value, *motion, AHEAD[-1])
        return abs(height - feet), distance_nm(tuple(point), tuple(place))

    for name, cases in sets.items():
        feet, miles = np.mean(list(map(errors, cases)), axis=0)
        count = f"{len(cases):,}"
        yield name, count, "dead reckoning", f"{feet:.0f} ft", f"{miles:.3f} NM", None, None


def shown(value):
    return ", ".join(f"{float(f'{each:.3g}'):g}" for each in np.atleast_1d(value))


def main():
    # The station that hears most goes first, and the others fill its gaps.
    logs, taken = sorted(bangladesh(), key=lambda path: -path.stat().st_size), set()
    cases = [case for path in logs for case in cases_of(rows_of(path), taken)]
    middle = (min(case.now for case in cases) + max(case.now for case in cases)) / 2
    first = [case for case in cases if case.now + AHEAD[-1] < middle]
    guard = ((m.timestamp, bytes.fromhex(m.hex)) for m in receiver.replay(real("afr34zg.jsonl.gz")))
    sets = {
        "First half": first,
        "Second half": [case for case in cases if case.now >= middle],
        "afr34zg": list(cases_of(guard, set())),
    }
    rows = [*scores("shipped", sets), *dead_reckoning(sets)]
    few = first[::3]  # neighbours say much the same
    fit_model(OF_POSITION, miles_out, few)
    fit_model(OF_ALTITUDE, feet_out, few)
    smooth(first)
    fit_margins(first)
    rows += scores("found", sets)
    values = [(name, shown(value), shown(getattr(fitted, name))) for name, value in SHIPPED.items()]
    print(table(["Constant", "Shipped", "Found"], values))
    header = ["Two minutes ahead", "Cases", "Constants", "Altitude", "Position"]
    print(table([*header, "Within the margins", "Mean margins"], sorted(rows, key=lambda r: r[0])))


if __name__ == "__main__":
    main()
