"""The checks, with their limits and where each limit comes from."""

from typing import NamedTuple

from decode.tracking.interval import REQUIRED_SECONDS

OURS = "our tolerance"
STANDARD = "DO-260B"


def _rule(paragraph: str) -> str:
    return f"14 CFR 91.227{paragraph}"


class Rule(NamedTuple):
    title: str
    limit: str
    source: str
    every_seconds: float | None = None  # how often it is sent, if its absence is a failure
    most_share: float = 0.02  # that may fail


RULES = {
    "version": Rule("ADS-B version", "2 or later", _rule("(b)(1)"), 2.5),
    "nac_p": Rule("NACp", "8 or more", _rule("(c)(1)(i)")),
    "nac_v": Rule("NACv", "1 or more", _rule("(c)(1)(ii)")),
    "nic": Rule("NIC", "7 or more", _rule("(c)(1)(iii)")),
    "sda": Rule("SDA", "2 or more", _rule("(c)(1)(iv)")),
    "sil": Rule("SIL", "3", _rule("(c)(1)(v)")),
    "position": Rule("Position", "sent", _rule("(d)(2)"), 0.5),
    "altitude": Rule("Pressure altitude", "sent", _rule("(d)(3)")),
    "velocity": Rule("Velocity", "sent, over the ground", _rule("(d)(4)"), 0.5),
    "squawk": Rule("Squawk", "sent", _rule("(d)(7)"), 5.0),
    "callsign": Rule("Callsign", "2 to 8 letters and digits", _rule("(d)(8)"), 5.0),
    "address": Rule("Address", "one that ICAO gives out", _rule("(d)(11)")),
    "category": Rule("Emitter category", "given", _rule("(d)(12)")),
    "gnss_altitude": Rule("Geometric altitude", "sent", _rule("(d)(14)")),
    "air_ground": Rule("Air or ground state", "fits its speed", OURS, most_share=0.05),
    "motion": Rule(
        "Position against velocity", "within 0.3 NM and 10 % in 20 s", OURS, most_share=0.1
    ),
    "layout": Rule("Target state layout", "one layout, and its rules", STANDARD),
    "intent_and_comm_b": Rule(
        "TC 29 against BDS 4,0", "within 48 ft and 0.85 hPa", OURS, most_share=0.1
    ),
    "intent_and_status": Rule("TC 29 against TC 31", "the same NACp and SIL", OURS, most_share=0.1),
    "level_off": Rule("Levels off as selected", "within 200 ft", OURS),
}
# A flight passes only if these are known to.
ESSENTIAL = ("version", "nac_p", "nac_v", "nic", "sda", "sil", "callsign")


class Rate(NamedTuple):
    title: str
    seconds: tuple[float, ...]  # the least and the most
    also: tuple[float, float] | None = None  # for a while after a change


RATES = {
    "position": Rate("Position interval", (0.4, 0.6)),
    "velocity": Rate("Velocity interval", (0.4, 0.6)),
    "identification": Rate("Identification interval", (4.8, 5.2)),
    "status": Rate("Status interval", (2.4, 2.6), (0.7, 0.9)),
    "target_state": Rate("Target state interval", REQUIRED_SECONDS),
}
DISCLAIMER = (
    "This is no certification. Limits marked 'our tolerance' are ours, and so is the rule that a "
    "check fails when over 2 % of its frames do (5 or 10 % for some), or all of them for 12 s."
)
