"""Law 2: at every second that was heard, what is shown of the past agrees with the log."""

import bisect
import collections

import numpy as np
import pytest

from decode.cockpit import dialled_altitude, dialled_heading
from decode.earth import distance_nm
from tests.laws import routes
from tests.laws.cases import shaded_departures, simulated
from tests.laws.trial import real_case, seeds, uphold
from tests.support import store

MOST_FT, MOST_NM = 200, 0.5
MOMENTS = 40
ALERT_LABELS = {
    "emergency": "EMERG",
    "tcas_ra": "TCAS RA",
    "passed_selected_altitude": "BUST",
    "baro_mismatch": "BARO",
    "conflict": "CONFLICT",
}


def heard_states(case):
    """The log's rows for the seconds in which a good position was heard."""
    return [
        row
        for row in routes.table("states", case.log)
        if row["gnss"] == "good" and row["latitude"] is not None and row["position_age_s"] < 1
    ]


def _misplaced(state, feet, point, logged_ft):
    has_altitude = logged_ft is not None and not state["on_ground"]
    if has_altitude and (feet is None or not abs(feet - logged_ft) <= MOST_FT):
        yield "altitude", state["icao"], state["timestamp"], logged_ft, feet
    logged = state["latitude"], state["longitude"]
    if None in point or not distance_nm(point, logged) <= MOST_NM:
        yield "position", state["icao"], state["timestamp"], logged, point


def _selections(state):
    feet, degrees = state["selected_altitude_ft"], state["selected_heading_deg"]
    return {
        "selected_ft": None if feet is None else dialled_altitude(feet),
        "heading_deg": None if degrees is None else dialled_heading(degrees),
        "squawk": state["squawk"],
    }


def _active_alerts(events, state):
    active = set()
    for event in events:
        if event["flight_id"] == state["flight_id"] and event["timestamp"] <= state["timestamp"]:
            if event["event"] == "alert_ended":
                active.discard(ALERT_LABELS[event["from_text"]])
            elif event["event"] in ALERT_LABELS:
                active.add(ALERT_LABELS[event["event"]])
    return active


def _served(case):
    routes.command(case.folder, "replay", case.log, "-o", "none", "--state-dir", case.folder)
    return store.serving(case.folder)


def page_agrees_with_the_log(case):
    """At random moments, and at those that the events link to."""
    by_second, events = collections.defaultdict(list), routes.table("events", case.log)
    for state in heard_states(case):
        by_second[state["timestamp"]].append(state)
    linked = [int(event["timestamp"]) + 1 for event in events]
    moments = case.chance.sample(sorted(by_second), min(MOMENTS, len(by_second)))
    with _served(case) as station:
        for moment in sorted({*moments, *linked[:MOMENTS]}):
            page = station.json(f"page/past/state?at={moment}")
            shown = {each["icao"]: each for each in page["aircraft"]}
            for state in by_second[moment]:
                if (view := shown.get(state["icao"])) is None:
                    yield "not listed", state["icao"], moment
                    continue
                point = view["latitude"], view["longitude"]
                yield from _misplaced(state, view["altitude_ft"], point, state["crew_altitude_ft"])
                for key, value in _selections(state).items():
                    if value is not None and view[key] != value:
                        yield key, state["icao"], moment, value, view[key]
                alerts = {each["label"] for each in view["alerts"]}
                if alerts != _active_alerts(events, state):
                    yield "alerts", state["icao"], moment, alerts


def _line_through(times, values):
    """A function of time: straight from point to point, and None where the line is broken."""
    known = np.array([np.nan if each is None else each for each in values], float)

    def at(when):
        place = bisect.bisect_left(times, when - 1e-3)
        is_point = place < len(times) and times[place] < when + 1e-3
        value = known[place] if is_point else np.interp(when, times, known, np.nan, np.nan)
        return None if np.isnan(value) else float(value)

    return at


def _off_the_line(states, times, heights, latitudes, longitudes, altitude_key, selected):
    feet, north, east = (_line_through(times, each) for each in (heights, latitudes, longitudes))
    for state in states:
        when = state["timestamp"]
        logged_ft = state[altitude_key]
        yield from _misplaced(state, feet(when), (north(when), east(when)), logged_ft)
        latest = times[max(bisect.bisect(times, when + 1e-3) - 1, 0)]
        shown = selected[bisect.bisect_left(times, latest)]  # a break in the line has its time too
        if _selections(state)["selected_ft"] not in (None, shown):
            yield "selected", state["icao"], when, state["selected_altitude_ft"], shown


def traces_agree_with_the_log(case):
    by_aircraft = collections.defaultdict(list)
    for state in heard_states(case):
        by_aircraft[state["icao"]].append(state)
    with _served(case) as station:
        for icao, states in by_aircraft.items():
            trace = station.json(f"data/traces/{icao[-2:]}/trace_full_{icao}.json")
            if not (rows := trace["trace"]):
                yield "no trace", icao
                continue
            times = [trace["timestamp"] + row[0] for row in rows]
            heights = [None if row[3] == "ground" else row[3] for row in rows]
            latitudes, longitudes = ([row[column] for row in rows] for column in (1, 2))
            selected = [
                row[8].get("nav_altitude_mcp", row[8].get("nav_altitude_fms")) for row in rows
            ]
            yield from _off_the_line(
                states, times, heights, latitudes, longitudes, "altitude_ft", selected
            )


def report_agrees_with_the_log(case):
    states = heard_states(case)
    for icao, drawn in routes.report_data(case.log, case.folder):
        times = [drawn["epoch"] + each for each in drawn["time"]]
        own = [s for s in states if s["icao"] == icao and times[0] <= s["timestamp"] <= times[-1]]
        # Until its first intent, the chart leaves out an altitude that may be on another setting.
        first_intent = next((s["timestamp"] for s in own if s["selected_altitude_ft"]), times[0])
        for early in (each for each in own if each["timestamp"] < first_intent):
            early["crew_altitude_ft"] = None
        series = drawn["altitude"], drawn["latitude"], drawn["longitude"]
        yield from _off_the_line(own, times, *series, "crew_altitude_ft", drawn["selected"])


VIEWS = [page_agrees_with_the_log, traces_agree_with_the_log, report_agrees_with_the_log]


@pytest.mark.parametrize("law", VIEWS)
def test_on_simulated_skies(law):
    uphold(law, (simulated(seed) for seed in seeds(1)))


@pytest.mark.parametrize("law", VIEWS)
def test_on_taxi_outs_with_gaps_in_their_positions(law):
    uphold(law, (shaded_departures(seed) for seed in seeds(1)))


@pytest.mark.parametrize("law", VIEWS)
def test_on_real_traffic(law, real):
    uphold(law, (real_case(real, seed, 15_000) for seed in seeds(1)))
