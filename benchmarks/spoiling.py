"""Spoil each field of each squitter of a real flight that passes, and see what `check` says."""

from collections import Counter

import intent1090
from benchmarks.real_data import real
from decode.explain import explain
from tests.support.frames import with_bits
from tests.support.spoilings import code_of, verdict_on

SPEEDS, SURFACE = (
    "velocity motion position_jumps air_ground velocity_and_replies velocity_accuracy",
    "surface_motion air_ground",
)
HEIGHTS = "altitude vertical_rate gnss_altitude altitude_plausible level_off altitude_and_replies"
# The fields that 14 CFR 91.227 requires, each with the checks that may name it.
REQUIRED = {
    **dict.fromkeys(
        ("CPR latitude", "CPR longitude", "CPR format"), f"position {SPEEDS} {SURFACE}"
    ),
    **dict.fromkeys(("Speed east", "Speed north"), SPEEDS),
    **dict.fromkeys(("Movement", "Track"), SURFACE),
    **dict.fromkeys(("Pressure altitude", "Vertical rate", "GNSS height above baro"), HEIGHTS),
    **dict.fromkeys(("Receives 1090ES", "Receives UAT"), "adsb_in"),
    "Surveillance status": "ident emergency",
    "Length and width": "size",
    "TCAS operational": "acas",
    "Resolution advisory": "advisory",
    "Emergency": "emergency",
    "Ident": "ident",
    "Squawk": "squawk squawk_and_replies",
    "Callsign": "callsign callsign_and_replies",
    "Category": "category",
    "Version": "version",
    "NACp": "nac_p intent_and_status",
    "NACv": "nac_v",
    "SIL": "sil",
    "SDA": "sda",
}


def kind_of(data):
    code = data[4] >> 3 if data[0] >> 3 == 17 else -1
    if code in (28, 31):
        return f"TC {code} subtype {data[4] & 7}"
    names = {19: "velocity", 29: "TC 29", -1: None}
    return names.get(code, "identification" if code < 5 else "surface" if code < 9 else "position")


def spoilings(frames):
    """Stuck at its value in the middle of the flight, zero, and with its top bit wrong."""
    kinds = [kind_of(data) for _, data in frames]
    for kind in filter(None, dict.fromkeys(kinds)):
        own = [data for (_, data), each in zip(frames, kinds, strict=True) if each == kind]
        explained = explain(middle := own[len(own) // 2], "standard")
        for row in explained.target_state or explained.message:
            bits, top = (row.first, row.last), 1 << row.last - row.first
            stuck = code_of(middle, *bits)
            ways = {
                "stuck": lambda _, s=stuck: s,
                "zero": lambda _: 0,
                "wrong": lambda c, t=top: c ^ t,
            }
            for way, spoil in ways.items():
                made = {
                    data: with_bits(data, *bits, spoil(code_of(data, *bits))) for data in set(own)
                }
                if sum(made[data] != data for data in own) > len(own) / 10:
                    yield kind, row.label, way, [(t, made.get(data, data)) for t, data in frames]


if __name__ == "__main__":
    messages = intent1090.replay(real("klm1302.csv.gz"))
    flight = [
        (m.timestamp, bytes.fromhex(m.hex))
        for count, m in enumerate(messages)
        if m.icao == "486257" and (m.df == 17 or count % 20 == 0)
    ]
    assert verdict_on(flight).verdict == "pass"
    counts = Counter()
    for kind, label, way, spoilt in spoilings(flight):
        if label in REQUIRED:
            verdict = verdict_on(spoilt)
            named = {c.name for c in verdict.checks if c.verdict == "fail"} | set(verdict.missing)
            result = "named" if named & set(REQUIRED[label].split()) else "misnamed"
            counts[result := "slipped" if verdict.verdict == "pass" else result] += 1
            if result != "named":
                print(f"{result}: {kind}, {label}, {way}", *named)
    print(dict(counts))
