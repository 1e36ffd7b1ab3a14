"""An export that is run again loses nothing, and has nothing twice."""

import gzip
import random
import shutil
import sys

import pyarrow.parquet as pq
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import receiver
from tests.conftest import ROOT
from tests.support import meddled
from tests.support.archive import exported, in_order
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import run, saved

SKY = flown(flight(), 240)
OTHER = flown(flight(address=7, latitude=50), 400)


def as_avr(frames):
    return "".join(f"@{round((t + 1) * 12e6):012X}{data.hex()};\n" for t, data in frames)


def export(*paths, to, **how):
    return run("export", *paths, "--to", to, "--messages", "--workers", 1, **how)


def frames_in(folder):
    """By the flights, which must agree with the messages."""
    flights = sorted(pq.read_table(folder / "flights")["frames"].to_pylist())
    assert sum(flights) == len(pq.read_table(folder / "messages"))
    return flights


def is_as_fresh(folder, *paths):
    made = exported(folder)
    return made == {kind: in_order(receiver.table(*paths, kind=kind)) for kind in made}


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def out(tmp_path):
    export(saved(tmp_path, as_csv(SKY[:1000]), "adsb.csv"), to=tmp_path / "out")
    return tmp_path / "out"


def test_tables_without_their_hidden_folder_are_not_touched(out, tmp_path):
    shutil.rmtree(out / ".intent1090")
    before = exported(out)
    for log in (saved(tmp_path, as_csv(OTHER)), tmp_path / "mistyped.csv"):
        assert "Copy .intent1090 along" in export(log, to=out, status=1).stderr
        assert exported(out) == before


def test_inputs_that_cannot_be_read_change_nothing(out, tmp_path):
    before = files_in(out)
    saved(tmp_path, "No frames.", "adsb.csv")
    said = export(
        tmp_path / "adsb.csv", tmp_path / "mistyped", "--every=9", to=out, status=1
    ).stderr
    assert "mistyped: no such file" in said
    assert files_in(out) == before


AGAIN = {
    "grown and gzipped": {"adsb.csv.gz": gzip.compress(as_csv(SKY).encode())},
    "without its first row": {"adsb.csv": as_csv(SKY[1:1000])},
    "in another zone": {"adsb.csv": as_csv(SKY[:1000], HOUR - 7200)},
    "in another zone, grown and renamed": {"utc.csv": as_csv(SKY, HOUR + 1800)},
    "half in another zone": {"adsb.csv": as_csv(SKY[:500]) + as_csv(SKY[500:1000], HOUR + 3600)},
    "partly in another zone, and renamed": {
        "utc.csv": as_csv(SKY[:600]) + as_csv(SKY[600:1000], HOUR + 3600)
    },
    "in another year": {"adsb.csv": as_csv(SKY[:1000], HOUR + 365 * 86_400)},
    "to the millisecond": {"adsb.csv": as_csv((round(t, 3), d) for t, d in SKY[:1000])},
    "renamed and grown": {"roof.txt": as_csv(SKY)},
    "cut in two": {"roof-1.csv": as_csv(SKY[:400]), "roof-2.csv": as_csv(SKY[400:1000])},
}


@pytest.mark.parametrize("how", AGAIN)
def test_a_log_that_comes_again_gives_what_a_fresh_export_gives(how, out, tmp_path):
    (tmp_path / "adsb.csv").unlink()
    logs = [saved(tmp_path, content, name) for name, content in AGAIN[how].items()]
    export(*logs, to=out)
    assert is_as_fresh(out, *logs)


@pytest.mark.parametrize(
    ("name", "frames", "total"),
    [
        ("copy.csv", SKY[:1000], 1000),
        ("part.csv", SKY[300:600], 1000),
        ("later.csv", SKY[600:], len(SKY)),
        ("adsb.csv", SKY[50:], len(SKY)),
        ("adsb.csv", SKY[:300], 1000),
        ("adsb.csv.gz", SKY, len(SKY)),
    ],
    ids=range(6),
)
def test_a_copy_a_part_or_a_log_that_rolls_over_counts_once(name, frames, total, out, tmp_path):
    export(saved(tmp_path, as_csv(frames), name), to=out)
    assert frames_in(out) == [total]


def test_a_dated_log_again_on_standard_input(out):
    export("-", to=out, input=as_csv(SKY[100:900]))
    assert frames_in(out) == [1000]


def test_another_log_under_its_name_is_added(out, tmp_path):
    said = export(saved(tmp_path, as_csv(OTHER, HOUR - 60), "adsb.csv"), to=out).stderr
    assert "They stay in the tables" in said
    assert frames_in(out) == [1000, len(OTHER)]


def test_a_part_at_other_times_is_refused(out, tmp_path):
    before = exported(out)
    log = saved(tmp_path, as_csv(SKY[:500], HOUR + 3600), "adsb.csv")
    assert "at other times. Nothing was changed" in export(log, to=out, status=1).stderr
    assert exported(out) == before


def test_logs_with_no_dates(tmp_path):
    out = tmp_path / "out"
    for name, frames in (
        ("a", SKY[:900]),
        ("b", SKY[:1200]),
        ("c", SKY[200:700]),
        ("b", SKY[1:1200]),
    ):
        export(saved(tmp_path, as_avr(frames), name), to=out)
    assert frames_in(out) == [1199]
    said = export(saved(tmp_path, as_avr(SKY[800:]), "d"), to=out, status=1).stderr
    assert "without dates they cannot be joined" in said
    export(saved(tmp_path, as_avr(SKY[:1] + OTHER), "b"), to=out)
    assert sorted(pq.read_table(out / "flights")["frames"].to_pylist()) == [1199, len(OTHER)]


@pytest.mark.parametrize(
    "harm",
    [lambda p: p.write_bytes(p.read_bytes()[:900]), lambda p: p.unlink()],
    ids=["cut", "gone"],
)
def test_lost_frames_are_read_again_or_asked_for(harm, out, tmp_path):
    (spool,) = out.glob(".*/frames/*")
    harm(spool)
    other, before = saved(tmp_path, as_csv(OTHER), "other.csv"), exported(out)
    moved = (tmp_path / "adsb.csv").rename(tmp_path / "moved.csv")
    assert "Give that log as it was" in export(other, to=out, status=1).stderr
    assert exported(out) == before
    moved.rename(tmp_path / "adsb.csv")
    assert "It is read again" in export(other, to=out).stderr
    assert frames_in(out) == [1000, len(OTHER)]


def test_any_flipped_bit_in_the_hidden_folder_is_mended_or_refused(out, tmp_path):
    chance, before = random.Random(1), exported(out)
    hidden = sorted(
        path.relative_to(out) for path, data in files_in(out / ".intent1090").items() if data
    )
    for number in range(60):
        path = shutil.copytree(out, tmp_path / f"flip{number}") / hidden[number % len(hidden)]
        damaged = bytearray(path.read_bytes())
        damaged[chance.randrange(len(damaged))] ^= 1 << chance.randrange(8)
        path.write_bytes(damaged)
    script = """import sys
from receiver.cli.main import run
for folder in sys.argv[2:]:
    print(run(["export", sys.argv[1], "--to", folder, "--workers", "1"]))"""
    folders, other = list(tmp_path.glob("flip*")), saved(tmp_path, as_csv(OTHER), "other.csv")
    statuses = run(other, *folders, command=[sys.executable, "-c", script]).stdout.split()
    export(other, to=out)
    assert [exported(each) for each in folders] == [
        {"0": exported(out), "1": before}[status] for status in statuses
    ]
    assert statuses.count("0") == 40  # all but those in its record


@pytest.mark.parametrize("kill", [0, 6, 9, 12])
def test_an_export_of_format_1_is_added_to_though_killed(kill, tmp_path):
    out = shutil.copytree(ROOT / "tests/fixtures/1.2.0/export", tmp_path / "out")
    later = flown(flight(address=0xA00001), 40)
    before, log = exported(out), saved(tmp_path, as_csv(later, HOUR + 86_400))
    if kill:
        export(log, to=out, command=meddled.COMMAND, env={"KILL_AT": str(kill)}, status=-9)
    export(log, to=out)
    assert len(exported(out)["selections"]) > 1  # the old frames give theirs too
    for kind, old in before.items():
        table = exported(out)[kind]
        assert table.select(old.schema.names)[: len(old)].to_pylist() == old.to_pylist() != []
    assert frames_in(out) == [len(before["messages"]), len(later)]


def test_after_any_runs_edits_copies_and_kills_nothing_is_gone_or_doubled(tmp_path_factory):
    skies = [flown(flight(address=8 * n + 8, latitude=40 + n), 100, seed=n) for n in range(3)]
    changes = ["grow", "pack", "rename", "lose a row", "zone", "wrong year", "touch", "excerpt"]

    class Researcher(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.folder, self.names = tmp_path_factory.mktemp("researcher"), iter(range(999))
            self.out, self.logs = self.folder / "out", {}

        def give(self, path, kill):
            if kill > 0:
                export(
                    path,
                    to=self.out,
                    command=meddled.COMMAND,
                    env={"KILL_AT": str(kill)},
                    status=None,
                )
            export(path, to=self.out)

        @rule(number=st.integers(0, 2), change=st.sampled_from(changes), kill=st.integers(-20, 20))
        def change_and_export(self, number, change, kill):
            path, first, end, start = self.logs.get(number) or (f"log{number}.csv", 0, 300, HOUR)
            if change == "excerpt" and number in self.logs:
                text = as_csv(skies[number][first + 50 : end - 50], start)
                self.give(excerpt := saved(self.folder, text, f"excerpt{next(self.names)}"), kill)
                excerpt.unlink()
                return
            (self.folder / path).unlink(missing_ok=True)
            path += ".gz" * (change == "pack" and not path.endswith(".gz"))
            path = f"moved{next(self.names)}.csv" if change == "rename" else path
            first, end = first + (change == "lose a row"), end + 40 * (change == "grow")
            start += {"zone": 3600, "wrong year": 365 * 86_400}.get(change, 0)
            text = as_csv(skies[number][first:end], start).encode()
            self.logs[number] = path, first, end, start
            self.give(
                saved(self.folder, gzip.compress(text) if ".gz" in path else text, path), kill
            )

        @precondition(lambda self: self.logs)
        @rule(is_whole=st.booleans())
        def copy(self, is_whole):
            hidden = None if is_whole else shutil.ignore_patterns(".*")
            copy = shutil.copytree(self.out, self.folder / f"out{next(self.names)}", ignore=hidden)
            export(self.folder / "mistyped", to=copy, status=1)
            assert exported(copy) == exported(self.out)
            self.out = copy if is_whole else self.out

        @precondition(lambda self: self.logs)
        @invariant()
        def holds_each_frame_once(self):
            rows = pq.read_table(self.out / "messages").to_pylist()
            found = [(round(row["timestamp"].timestamp(), 3), row["hex"].lower()) for row in rows]
            assert sorted(found) == sorted(
                (round(round(start + time, 6), 3), data.hex())
                for number, (_, first, end, start) in self.logs.items()
                for time, data in skies[number][first:end]
            )
            assert len(frames_in(self.out)) == len(self.logs)

    run_state_machine_as_test(Researcher, settings=settings(max_examples=6, stateful_step_count=8))


def test_a_copy_in_another_zone_is_named(out, tmp_path):
    log = saved(tmp_path, as_csv(SKY[:1000], HOUR + 7200), "adsb.fixed.csv")
    assert "in another time zone, and both are in the tables" in export(log, to=out).stderr


def test_a_part_that_was_overwritten_is_made_again(out, tmp_path):
    (part,), before = (out / "states").iterdir(), exported(out)
    part.write_bytes(part.read_bytes()[:50] + bytes(900) + part.read_bytes()[950:])
    export(tmp_path / "adsb.csv", to=out)
    assert exported(out) == before


def test_an_undated_log_beside_its_copies_counts_once(tmp_path):
    (logs := tmp_path / "logs").mkdir()
    saved(logs, gzip.compress(as_avr(SKY).encode()), "a.avr.gz")
    export(logs, to=tmp_path / "out")
    saved(logs, as_avr(SKY), "a.avr")
    saved(logs, as_avr(SKY), "a (1).avr")
    assert "is a copy of" in export(logs, to=tmp_path / "out").stderr
    assert frames_in(tmp_path / "out") == [len(SKY)]
    saved(logs, as_avr(SKY[:-1]), "b.avr")  # only its end tells it apart
    assert len(receiver.table(logs, kind="messages")) == 2 * len(SKY) - 1


def test_rows_of_1_1_0_that_give_way_or_may_be_doubled_are_named(tmp_path):
    old = ROOT / "tests/fixtures/1.1.0"
    heard = [(m.timestamp, bytes.fromhex(m.hex)) for m in receiver.replay(*old.glob("*.jsonl.gz"))]
    for name, shift, warning in (
        ("shed.csv", 0, "from 2023-11-14T22Z give way"),
        ("2023-11-14T22Z.csv", 3600, "The old rows stay"),
        ("2023-11-14T22Z.txt", 0, None),
    ):
        out = shutil.copytree(old / "export", tmp_path / f"out-{name}")
        said = run("export", saved(tmp_path, as_csv(heard, shift), name), "--to", out).stderr
        assert warning in said if warning else "warning" not in said
