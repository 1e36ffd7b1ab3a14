"""Law 3: more never gives less. Law 4: less gives the same, or unknown."""

import json
import random

import pytest

import intent1090
from decode.earth import distance_nm
from tests.laws import mishaps, routes
from tests.laws.cases import departures, simulated
from tests.laws.trial import real_case, seeds, uphold
from tests.support.skies import sky

PLACES = "departure", "departure_runway", "arrival", "arrival_runway"
SELECTIONS = {"altitude_selected", "heading_selected", "baro_set", "mode_changed"}
FLOWN = "icao", "timestamp", "from_ft", "to_ft", "response_s", "reached_s", "overshoot_ft"
NEAR_SECONDS = 60


def _without_match(events, among, seconds):
    """The events that have none of their aircraft and kind within so many seconds."""
    return [
        (event["icao"], event["event"], event["timestamp"])
        for event in events
        if not any(
            (other["icao"], other["event"]) == (event["icao"], event["event"])
            and abs(other["timestamp"] - event["timestamp"]) <= seconds
            for other in among
        )
    ]


def _same_flights(these, those):
    return [
        (one, other)
        for one in these
        for other in those
        if one["icao"] == other["icao"]
        and abs(one["start"] - other["start"]) < NEAR_SECONDS
        and abs(one["end"] - other["end"]) < NEAR_SECONDS
    ]


def _results(logs, **options):
    tables = intent1090.tables(*logs, kinds=("flights", "events", "selections"), **options)
    return {kind: routes.in_seconds(table) for kind, table in tables.items()}


def _lost(fewer_logs, more_logs, **more_options):
    fewer, more = _results(fewer_logs), _results(more_logs, **more_options)
    for before, after in _same_flights(fewer["flights"], more["flights"]):
        for key in PLACES:
            if before[key] not in (None, after[key]):
                yield before["flight_id"], key, before[key], after[key]
    kinds = SELECTIONS | routes.ALERTS - {"conflict"}
    kept = [each for each in fewer["events"] if each["event"] in kinds]
    yield from _without_match(kept, more["events"], NEAR_SECONDS)
    # Another station may hear a selection sooner, which changes its times.
    keys = ("icao", "to_ft") if len(more_logs) > len(fewer_logs) else FLOWN
    for row in fewer["selections"]:
        if not any(
            all(row[key] in (None, each[key]) for key in keys) for each in more["selections"]
        ):
            yield "selection", row["icao"], row["timestamp"], row["to_ft"]


def an_antenna_loses_nothing(case):
    yield from _lost([case.log], [case.log], antenna=case.antenna)


def another_station_loses_nothing(case):
    chance = case.chance
    north, south = (
        routes.write_log(case.folder / f"{name}.csv", mishaps.faded(case.rows, chance))
        for name in ("north", "south")
    )
    yield from _lost([north], [north, south])


def mlat_results_lose_nothing(case):
    yield from _lost([case.log], [routes.write_log_with_mlat(case.folder / "log.jsonl", case.rows)])


def a_database_loses_nothing(case):
    database = case.folder / "aircraft.csv"
    addresses = mishaps.addresses_in(case.rows)
    database.write_text("".join(f"{each:06X};D-TEST;A320;00;;;;\n" for each in addresses))
    plain, known = (
        routes.command(case.folder, "replay", case.log, "--show", "events", "-o", "json", *options)
        for options in ([], ["--db-file", database])
    )
    yield from routes.event_keys(plain) - routes.event_keys(known)


def _thinner_logs(case):
    kind = case.chance.choice(sorted(mishaps.KINDS))
    yield (
        "fades",
        routes.write_log(case.folder / "a/log.csv", mishaps.faded(case.rows, case.chance)),
    )
    yield kind, routes.write_log(case.folder / "b/log.csv", mishaps.filtered(case.rows, kind))


def less_gives_no_other_alert_or_place(case):
    events, flights = (routes.table(kind, case.log) for kind in ("events", "flights"))
    for name, log in _thinner_logs(case):
        alerts = [each for each in routes.table("events", log) if each["event"] in routes.ALERTS]
        yield from ((name, *each) for each in _without_match(alerts, events, NEAR_SECONDS))
        for whole, part in _same_flights(flights, routes.table("flights", log)):
            for key in PLACES:
                if None not in (whole[key], part[key]) and whole[key] != part[key]:
                    yield name, whole["flight_id"], key, whole[key], part[key]


def less_gives_no_other_selection(case):
    whole = routes.table("selections", case.log)
    for name, log in _thinner_logs(case):
        for part in routes.table("selections", log):
            alike = [
                each
                for each in whole
                if (each["icao"], each["to_ft"]) == (part["icao"], part["to_ft"])
                and abs(each["timestamp"] - part["timestamp"]) < 30
            ]
            for seen in alike[:1]:
                late = part["timestamp"] - seen["timestamp"]
                slacks = ("response_s", 10, late), ("reached_s", 10, late), ("overshoot_ft", 100, 0)
                for key, slack, shift in (*slacks, ("from_ft", 50, 0)):
                    is_known = None not in (seen[key], part[key])
                    if is_known and abs(part[key] + shift - seen[key]) > slack:
                        yield name, part["icao"], part["timestamp"], key, seen[key], part[key]


def less_gives_no_fail(case):
    whole = {
        (each["icao"], each["callsign"]): each["verdict"]
        for each in routes.verdicts(case.log, case.folder)
    }
    for name, log in _thinner_logs(case):
        for part in routes.verdicts(log, case.folder):
            if part["verdict"] == "fail" and whole.get((part["icao"], part["callsign"])) == "pass":
                failed = [each["name"] for each in part["checks"] if each["verdict"] == "fail"]
                yield name, part["icao"], failed


LAWS = [
    an_antenna_loses_nothing,
    another_station_loses_nothing,
    mlat_results_lose_nothing,
    a_database_loses_nothing,
    less_gives_no_other_alert_or_place,
    less_gives_no_fail,
]


@pytest.mark.parametrize("law", LAWS)
def test_on_simulated_skies(law):
    uphold(law, (simulated(seed, seconds=600, fades=False) for seed in seeds(1)))


@pytest.mark.parametrize("law", LAWS)
def test_on_real_traffic(law, real):
    uphold(law, (real_case(real, seed, 15_000) for seed in seeds(1)))


def test_an_antenna_at_departures():
    uphold(an_antenna_loses_nothing, (departures(seed) for seed in seeds(1, first=3)))


def test_selections_of_a_simulated_sky():
    uphold(less_gives_no_other_selection, (simulated(seed, fades=False) for seed in seeds(1)))


def test_selections_of_real_traffic(real):
    uphold(less_gives_no_other_selection, (real_case(real, seed, 15_000) for seed in seeds(1)))


def _with_results(path, rows, results):
    records = [{"timestamp": when, "hex": data.hex()} for when, data in rows]
    records += [{"timestamp": when, "hex": data.hex(), "origin": "mlat"} for when, data in results]
    records.sort(key=lambda each: each["timestamp"])
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(json.dumps(each) + "\n" for each in records))
    return path


def _miles_out(state, true):
    nearest = min(true, key=lambda each: abs(each["timestamp"] - state["timestamp"]))
    return distance_nm(*((each["latitude"], each["longitude"]) for each in (state, nearest)))


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize(("fault", "gnss"), [("jamming", "lost"), ("spoofing", "implausible")])
def test_mlat_results_place_an_aircraft_whose_gnss_fails(fault, gnss, seed, tmp_path):
    """The results come from the same sky, with the trouble put off until it is over."""
    made, sound = (
        sky(seed, aircraft=1, seconds=300, faults=[f"{fault},{when}"], replaces=False)
        for when in ("start=60,seconds=120", "start=299,seconds=1")
    )
    alone = routes.write_log(tmp_path / "alone/log.csv", made.rows)
    events = routes.table("events", alone)
    troubled = {each["icao"] for each in events if each["event"] == "gnss_lost"}
    results = mishaps.mlat_results(sound.rows, {int(icao, 16) for icao in troubled})
    helped = _with_results(tmp_path / "helped/log.jsonl", made.rows, results)

    assert troubled
    assert not list(_lost([alone], [helped]))
    of_gnss = [each for each in events if each["event"].startswith("gnss")]
    assert not _without_match(of_gnss, routes.table("events", helped), 10)

    chance = random.Random(seed)
    thin = [mishaps.faded(each, chance) for each in (made.rows, results)]
    faded = _with_results(tmp_path / "faded/log.jsonl", *thin)
    alerts = [each for each in routes.table("events", faded) if each["event"] in routes.ALERTS]
    assert not _without_match(alerts, events, NEAR_SECONDS)

    start = made.rows[0][0]
    true = routes.table("states", routes.write_log(tmp_path / "true/log.csv", sound.rows))
    for log, may_be_unknown in ((helped, False), (faded, True)):
        for state in routes.table("states", log):
            if state["icao"] not in troubled or not 90 < state["timestamp"] - start < 175:
                continue
            if may_be_unknown and state["origin"] != "mlat":
                continue
            own = [each for each in true if each["icao"] == state["icao"] and each["latitude"]]
            assert state["origin"] == "mlat"
            assert _miles_out(state, own) < 2
            assert may_be_unknown or (state["gnss"], bool(state["layout"])) == (gnss, True)
