"""The outlook's errors on a real flight, beside those of dead reckoning."""

import math

import numpy as np

import receiver
from decode import Tracker
from decode.earth import distance_nm

FLIGHTS = {"klm1302.csv.gz": "486257", "afr34zg.jsonl.gz": "393322"}
HORIZONS = (60, 120)


def reckoned(latitude, longitude, feet, knots, track_deg, rate_fpm, seconds):
    arc, track = knots * seconds / 216_000, math.radians(track_deg)
    return (
        latitude + arc * math.cos(track),
        longitude + arc * math.sin(track) / math.cos(math.radians(latitude)),
        feet + rate_fpm * seconds / 60,
    )


def mean_errors(path, icao):
    """For each horizon: (ours, dead reckoning's) in feet, and the same in nautical miles."""
    tracker, velocity, flown, guesses, due = Tracker(), None, [], [], 0
    for heard in receiver.replay(path):
        if heard.icao != icao or not (message := tracker.update(heard.hex, heard.timestamp)):
            continue
        if message.tc == 19:
            velocity = message
        elif message.tc in range(9, 19) and message.latitude and velocity:
            flown.append((message.time, message.latitude, message.longitude, message.altitude_ft))
            if message.time >= due:
                due = message.time + 0.9
                motion = velocity.ground_speed_kt, velocity.track_deg, velocity.vertical_rate_fpm
                now = *flown[-1][1:], *motion
                guesses += [
                    (s, message.time + s, tracker.predict(icao, s), reckoned(*now, s))
                    for s in HORIZONS
                ]
    times, *truth = np.array(flown).T
    errors = {seconds: [] for seconds in HORIZONS}
    for seconds, time, ours, plain in guesses:
        if time < times[-1]:
            *place, feet = (np.interp(time, times, column) for column in truth)
            height = plain[2] if ours.altitude_ft is None else ours.altitude_ft
            point = plain[:2] if ours.latitude is None else (ours.latitude, ours.longitude)
            errors[seconds].append(
                (
                    abs(height - feet),
                    abs(plain[2] - feet),
                    distance_nm(point, tuple(place)),
                    distance_nm(plain[:2], tuple(place)),
                )
            )
    return {seconds: np.mean(rows, axis=0) for seconds, rows in errors.items()}
