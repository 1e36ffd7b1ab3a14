"""The checks, with their limits, and the paragraphs that they come from."""

from typing import NamedTuple

from decode.interval import REQUIRED_SECONDS

FAA, EASA = "faa", "easa"
OURS = "our tolerance"
STANDARD = "DO-260B"
# When a check must be known to pass, for the flight to: always, in the air, or on the ground.
ALWAYS, AIR, GROUND = "always", "air", "ground"


class Rule(NamedTuple):
    title: str
    limit: str
    faa: str | None  # a paragraph of 14 CFR 91.227, or another source
    easa: str | None  # one of CS ACNS.D.ADSB.020
    needed: str | None = None
    every_seconds: float | None = None  # how often it is sent, if its absence is a failure
    most_share: float = 0.02  # that may fail

    def source(self, rules: str) -> str | None:
        paragraph = self.faa if rules == FAA else self.easa
        if not paragraph or not paragraph.startswith("("):
            return paragraph
        return ("14 CFR 91.227" if rules == FAA else "CS ACNS.D.ADSB.020") + paragraph


def _ours(title: str, limit: str, needed: str | None = None, most_share: float = 0.02) -> Rule:
    return Rule(title, limit, OURS, OURS, needed, most_share=most_share)


RULES = {
    "version": Rule("ADS-B version", "2 or 3", "(b)(1)", "(a)(8)*", ALWAYS, 2.5),
    "nac_p": Rule("NACp", "8 or more", "(c)(1)(i)", "(a)(4c)*", ALWAYS),
    "nac_v": Rule("NACv", "1 or more", "(c)(1)(ii)", "(a)(9b)*", ALWAYS),
    "nic": Rule("NIC", "7 or more", "(c)(1)(iii)", "(a)(4b), (12b)*", ALWAYS),
    "sda": Rule("SDA", "2 or more", "(c)(1)(iv)", "(a)(4e)*", ALWAYS),
    "sil": Rule("SIL", "3", "(c)(1)(v)", "(a)(4d)*", ALWAYS),
    "position": Rule("Position", "sent", "(d)(2)", "(a)(4a), (12a)", ALWAYS, 0.5),
    "altitude": Rule("Pressure altitude", "sent", "(d)(3)", "(a)(5)", AIR),
    "velocity": Rule("Velocity", "sent, over the ground", "(d)(4)", "(a)(9a)", AIR, 0.5),
    "squawk": Rule("Squawk", "sent", "(d)(7)", "(a)(2)", ALWAYS, 5.0),
    "callsign": Rule("Callsign", "2 to 8 letters and digits", "(d)(8)", "(a)(1)", ALWAYS, 5.0),
    "address": Rule("Address", "one that ICAO gives out", "(d)(11)", "(a)(3)", ALWAYS),
    "category": Rule("Emitter category", "given, and fits its speed", "(d)(12)", "(a)(10)", ALWAYS),
    "gnss_altitude": Rule("Geometric altitude", "sent", "(d)(14)", "(a)(17a)", AIR),
    "air_ground": _ours("Air or ground state", "fits its speed", most_share=0.05),
    "motion": _ours("Position against velocity", "within 0.3 NM and 10 % in 20 s", AIR, 0.1),
    "layout": Rule("Target state layout", "one layout, and its rules", STANDARD, STANDARD),
    "intent_and_comm_b": _ours("TC 29 against BDS 4,0", "within 48 ft and 0.85 hPa", None, 0.1),
    "intent_and_status": _ours("TC 29 against TC 31", "the same NACp and SIL", None, 0.1),
    "level_off": _ours("Levels off as selected", "within 200 ft"),
    "size": Rule("Length and width", "given, and fit its category", "(d)(1)", "(a)(15)", GROUND),
    "acas": Rule("ACAS operational", "sent", "(d)(5)", None, AIR),
    "advisory": Rule("Resolution advisory", "sent, and not stuck", "(d)(6)", "(b)(3)", ALWAYS),
    "emergency": Rule("Emergency state", "fits its squawk", "(d)(9)", "(a)(7a), (7b)", ALWAYS),
    "ident": Rule("IDENT", "sent, and not stuck", "(d)(10)", "(a)(6)", ALWAYS),
    "adsb_in": Rule("ADS-B In", "sent", "(d)(13)", None, ALWAYS),
    "vertical_rate": Rule("Vertical rate", "sent", "(d)(4)", "(a)(11)", AIR),
    "surface_motion": Rule(
        "Taxi position and speed",
        "sent, and fit its positions within 30 %",
        "(d)(4)",
        "(a)(13), (14)",
        GROUND,
    ),
    "nic_baro": Rule("NICbaro", "sent", None, "(a)(5)", AIR),
    "gva": Rule("GVA", "1 or more", None, "(a)(17b)*", AIR),
    "antenna_offset": Rule("GNSS antenna offset", "given", None, "(a)(16)", GROUND),
    "selected_altitude": Rule("Selected altitude", "in TC 29, if it has one", None, "(b)(1)"),
    "baro_setting": Rule("Baro setting", "in TC 29, if it has one", None, "(b)(2)"),
    "altitude_plausible": _ours("Altitude plausibility", "fits its height and climb", AIR, 0.01),
    "position_jumps": _ours("Position continuity", "under 1 % are 0.2 NM aside", AIR, 0.01),
    "registration": _ours("N-number against address", "the address that it gives"),
    "squawk_and_replies": _ours("Squawk against replies", "the same", None, 0.1),
    "callsign_and_replies": _ours("Callsign against BDS 2,0", "the same", None, 0.1),
    "altitude_and_replies": _ours("Altitude against replies", "within 100 ft", None, 0.1),
    "velocity_and_replies": _ours(
        "Velocity against Comm-B", "within 20 kt, 8° and 1,000 ft/min", None, 0.1
    ),
    "position_accuracy": _ours("Scatter against NACp", "within twice its claim", None, 0.1),
    "velocity_accuracy": _ours("Velocity against NACv", "within twice its claim", None, 0.25),
    "baro_plausible": _ours("Baro setting plausibility", "870 to 1085 hPa"),
}
PART_SHARES = {"altitude_plausible:climb": 0.1, "surface_motion:legs": 0.15}  # of few samples
# What a test set or a forced air state makes untrue, in an aircraft that stands still.
OF_FLYING = (
    *("air_ground", "motion", "level_off", "altitude_plausible", "position_jumps"),
    *("velocity_and_replies", "velocity_accuracy"),
)
NOT_CHECKED = {
    FAA: "Not checked: 14 CFR 91.227(c)(2), (c)(3) and (e), the delays, since a receiver cannot "
    "see when a value changed on board; nor the power in (b). (d)(15), (d)(16), (d)(17), (d)(18) "
    "and (d)(19) are NACp, NACv, NIC, SDA and SIL above",
    EASA: "Not checked: CS-ACNS Subpart D on data sources, antennas, latency, integrity and "
    "continuity, which a receiver cannot see. * The element is from that paragraph. We have not "
    "read its limit in Appendix H, so a value passes at the FAA's limit, fails if it is 0, which "
    "means no data, and is unknown in between",
}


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
    "check fails when over 2 % of its frames do (1 to 25 % for some), or all of them for 12 s."
)
