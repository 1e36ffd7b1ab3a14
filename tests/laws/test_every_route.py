"""Law 1: every route gives the same events, flights and verdicts, at the same times."""

from tests.laws import mishaps, routes
from tests.laws.cases import faulty_transponder, garbled_fleet, simulated, spoofed_together
from tests.laws.trial import differences, real_case, seeds, uphold

NEEDS_SIX_ROUNDS, ENDS_IN_LEVEL_FLIGHT = 613497039, 242766042  # seeds


def same_by_every_route(case):
    expected = routes.by_table(case.log)
    events = routes.only_events(expected)
    printed, stored = routes.by_replay(case.log, case.folder)
    yield from differences("replay", events, printed)
    yield from differences("store", expected, stored)
    yield from differences("export", expected, routes.by_export(case.log, case.folder))
    yield from differences("Monitor", events, routes.by_monitor(case.rows))


def same_from_a_feed(case):
    expected = routes.by_table(case.log)
    printed, stored = routes.by_feed(case.rows, case.folder)
    yield from differences("feed", routes.only_events(expected), printed)
    yield from differences("feed's store", expected, stored)


def same_in_an_export(case):
    yield from differences(
        "export", routes.by_table(case.log), routes.by_export(case.log, case.folder)
    )


def same_from_timestamps_alone(case):
    expected = routes.only_events(routes.by_table(case.log))
    yield from differences("Monitor", expected, routes.by_monitor(case.rows, gives_time=False))


def _outcomes(verdict):
    checks = {(verdict["icao"], each["name"], each["verdict"]) for each in verdict["checks"]}
    return checks | {(verdict["icao"], verdict["verdict"])}


def same_verdict_live(case):
    """An engineer may also stop listening at any moment, and a FAIL then is no pass later."""
    from_file = routes.verdicts(case.log, case.folder)
    for verdict in from_file:
        icao = verdict["icao"]
        if sum(each["icao"] == icao for each in from_file) > 1:
            continue
        (live,) = routes.live_verdict(case.rows, case.folder, icao)
        yield from differences("check", _outcomes(verdict), _outcomes(live))
        own = mishaps.of_aircraft(case.rows, {int(icao, 16)})
        for share in (0.1, 0.25) if verdict["verdict"] == "pass" else ():
            for early in routes.live_verdict(own[: int(share * len(own)) + 1], case.folder, icao):
                if early["verdict"] == "fail":
                    failed = [each["name"] for each in early["checks"] if each["verdict"] == "fail"]
                    yield "fails live, and passes from a file", icao, failed


def test_files_and_programs_on_simulated_skies():
    uphold(same_by_every_route, (simulated(seed) for seed in seeds(1)))


def test_files_and_programs_on_real_traffic(real):
    uphold(same_by_every_route, (real_case(real, seed) for seed in seeds(1)))


def test_a_feed():
    uphold(same_from_a_feed, (simulated(seed, aircraft=2, seconds=400) for seed in seeds(1)))


def test_an_export_of_a_fleet_whose_replies_go_astray():
    uphold(same_in_an_export, map(garbled_fleet, [*seeds(2), NEEDS_SIX_ROUNDS]))


def test_an_export_of_spoofed_aircraft():
    uphold(same_in_an_export, (spoofed_together(seed) for seed in seeds(1)))


def test_a_tracker_that_is_given_only_timestamps():
    uphold(same_from_timestamps_alone, (simulated(seed, seconds=400) for seed in seeds(1)))


def test_check_live_and_from_a_file():
    uphold(same_verdict_live, map(faulty_transponder, [*seeds(3), ENDS_IN_LEVEL_FLIGHT]))
