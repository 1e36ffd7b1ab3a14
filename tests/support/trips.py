"""Flights that follow a script over real airports, on the ground too."""

import math

from pyModeS.position import cprNL

from decode.frame import squitter
from receiver.simulator import transponder
from tests.support.frames import flight, pack

DHAKA_14, FIELD_FT = (23.8553, 90.3888, 144), 25  # the threshold, and the true direction


def surface_position(plane, odd):
    height = 90 / (60 - odd)
    width = 90 / max(cprNL(plane.latitude) - odd, 1)
    cpr = [
        round(2**17 * (v % s) / s) % 2**17
        for v, s in ((plane.latitude, height), (plane.longitude, width))
    ]
    knots = plane.speed_kt
    movement = (
        13 + 2 * (knots - 2)
        if knots < 15
        else 24 + knots
        if knots < 70
        else 94 + (min(knots, 99) - 70) / 2
    )
    track = round(plane.track_deg * 128 / 360) % 128
    fields = (7, 5), (round(movement), 7), (1, 1), (track, 7), (odd, 2), (cpr[0], 17), (cpr[1], 17)
    return squitter(plane.address, pack(*fields))


def trip(legs, along_nm=0.0, feet=FIELD_FT, runway=DHAKA_14, **changes):
    """Along a runway's line. A leg is seconds, knots and ft/min, which is None on the ground.

    A fourth value has changes to the aircraft, of which `is_heard` is one.
    """
    plane, frames, step = flight(track_deg=runway[2], **changes), [], 0
    north, east = math.cos(math.radians(runway[2])), math.sin(math.radians(runway[2]))
    for seconds, knots, fpm, *more in legs:
        vars(plane).update({"is_heard": True}, **(more[0] if more else {}))
        for _ in range(2 * seconds):
            step, along_nm, feet = step + 1, along_nm + knots / 7200, feet + (fpm or 0) / 120
            plane.latitude = runway[0] + along_nm * north / 60
            plane.longitude = runway[1] + along_nm * east / 60 / math.cos(math.radians(runway[0]))
            plane.altitude_ft, plane.speed_kt, plane.vertical_fpm = feet, knots, fpm or 0
            made = [transponder.identification(plane)] * (step % 10 == 1)
            if fpm is None:
                made.append(surface_position(plane, step % 2))
            else:
                made += [transponder.position(plane, step % 2), transponder.velocity(plane)]
                made += [transponder.target_state(plane)] * (step % 2)
            frames += [(step / 2 + i / 100, each) for i, each in enumerate(made) if plane.is_heard]
    return frames
