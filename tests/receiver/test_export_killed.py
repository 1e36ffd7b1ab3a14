"""Wherever an export is killed, each table has its old rows or its new ones."""

import errno
import os
import shutil

import pandas as pd
import pytest

from receiver.archive.export import swap
from tests.conftest import ROOT
from tests.support import meddled
from tests.support.archive import export_here, exported
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.kills import states_at_kills
from tests.support.running import run, saved

DAY = 86_400


def day_log(folder, day, name=None):
    frames = flown(flight(address=0xA00001 + day), 10)
    return saved(folder, as_csv(frames, HOUR + day * DAY), name or f"roof-{day}.csv")


def killed_exports(tmp_path, release):
    """The tables before and after two days are added, the logs, and each state in between."""
    out = shutil.copytree(ROOT / "tests/fixtures" / release / "export", tmp_path / "out")
    logs, before = [day_log(tmp_path, day) for day in (1, 2)], exported(out)
    with states_at_kills(out, tmp_path) as states:
        export_here(*logs, to=out)
    assert len(states) > 30
    return before, exported(out), logs, states


def with_distinct_tables(states):
    """Most steps change only the hidden folder, and reading tables is slow."""

    def contents(state):
        paths = [*state.glob("[!.]*"), *state.glob("[!.]*/*")]
        return frozenset((p.relative_to(state), p.is_file() and p.read_bytes()) for p in paths)

    return {contents(state): state for state in states}.values()


@pytest.mark.parametrize("release", ["1.1.0", "1.2.0", "1.3.0"])
def test_at_every_step_each_table_is_old_or_new(release, tmp_path):
    before, after, logs, states = killed_exports(tmp_path, release)
    for state in with_distinct_tables(states):
        tables = exported(state)
        assert tables.keys() >= before.keys()
        for kind, table in tables.items():
            assert table in (before.get(kind), after[kind]), (state.name, kind)
        assert len(pd.read_parquet(state / "states")) == len(tables["states"])
    for state in states[::6]:
        export_here(*logs, to=state)
        assert exported(state) == after


def test_with_no_swap_and_no_links_a_table_may_be_absent_until_the_next_run(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "no links here")

    monkeypatch.setattr(swap, "exchange", lambda *_: False)
    monkeypatch.setattr(os, "link", refuse)
    before, after, logs, states = killed_exports(tmp_path, "1.3.0")
    lacking = []
    for state in with_distinct_tables(states):
        tables = exported(state)
        assert all(table in (before.get(kind), after[kind]) for kind, table in tables.items())
        if before.keys() - tables.keys():
            lacking.append(state)
            export_here(*logs, to=state)
            assert exported(state) == after
    assert len(lacking) == len(before)


def test_other_files_in_a_table_stay(tmp_path):
    export_here(day_log(tmp_path, 0), to=tmp_path / "out")
    (own := tmp_path / "out/events/_notes").mkdir()
    saved(own, "Mine.")
    export_here(day_log(tmp_path, 1), to=tmp_path / "out")
    assert (own / "log").read_text() == "Mine."


def killed(*arguments):
    how = {"command": meddled.COMMAND, "env": {"KILL_AT": "1"}, "status": -9}
    run("export", *arguments, "--workers", 1, **how)


def test_a_killed_day_is_named_until_it_is_given_again(tmp_path, caplog):
    out, monday = tmp_path / "out", day_log(tmp_path, 0)
    killed(monday, "--to", out)
    for day, is_named in (1, True), (2, True), (0, False), (3, False):
        caplog.clear()
        export_here(day_log(tmp_path, day), to=out)
        assert (f"was stopped, so the tables may lack {monday}" in caplog.text) == is_named
    assert len(exported(out)["flights"]) == 4


def test_a_killed_log_that_gave_its_name_to_another_is_named_once(tmp_path, caplog):
    killed(day_log(tmp_path, 0, "roof.csv"), "--to", tmp_path / "out")
    for _ in range(2):
        export_here(day_log(tmp_path, 1, "roof.csv"), to=tmp_path / "out")
    assert caplog.text.count("was stopped") == 1


def test_a_killed_window_of_the_same_log_is_named(tmp_path, caplog):
    log = day_log(tmp_path, 0)
    killed(log, "--to", tmp_path / "out", "--end", HOUR + 5)
    export_here(log, to=tmp_path / "out", start=HOUR + 5)
    assert "(all aircraft until 2023-11-14T22:00:05Z)" in caplog.text
