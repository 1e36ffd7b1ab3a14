"""The hourly log, tables and exports."""

import gzip
import resource
import signal

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

import receiver
from receiver.simulator import transponder
from receiver.simulator.traffic import Traffic
from tests.support.archive import cluster, exported, in_order, kill_a_worker_midway
from tests.support.frames import (
    DO260B,
    HOUR,
    MLAT_STAMP,
    as_csv,
    beast_record,
    flight,
    flown,
    mlat_result,
)
from tests.support.running import Running, records, run, saved, wait_for

SPARSE = [
    (make, 3 * least, 3 * most)
    for make, least, most in transponder.SQUITTERS + transponder.RADAR_REPLIES
]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Six hours as one log, and as the hourly files that replaying it writes."""
    folder, traffic = tmp_path_factory.mktemp("archive"), Traffic(1, 1, schedule=SPARSE)
    frames = [(e.time, e.data) for end in range(10, 6 * 3600, 10) for e in traffic.until(end)]
    whole = saved(folder, as_csv(frames))
    run("replay", whole, "-o", "none", "--log-dir", folder / "hours")
    kinds = "events", "flights", "messages", "selections", "states", "weather"
    kinds += "approaches", "encounters"
    tables = {kind: in_order(receiver.table(whole, kind=kind)) for kind in kinds}
    column = tables["messages"].schema.get_field_index("station")
    stations = pa.array(
        ["hours"] * len(tables["messages"])
    )  # hourly logs are named after their folder
    tables["messages"] = tables["messages"].set_column(column, "station", stations)
    return sorted((folder / "hours").iterdir()), tables


def test_the_hourly_log_is_read_by_other_tools(archive):
    files, tables = archive
    assert [file.name for file in files[:2]] == [
        "2023-11-14T22Z.jsonl.gz",
        "2023-11-14T23Z.jsonl.gz",
    ]
    frames = pd.concat(pd.read_json(file, lines=True, dtype={"frame": str}) for file in files)
    assert frames["frame"].str.upper().tolist() == tables["messages"]["hex"].to_pylist()
    assert duckdb.connect().execute(
        "select count(*) from read_json(?)", [list(map(str, files))]
    ).fetchone() == (len(frames),)


def test_the_hourly_log_keeps_what_a_frame_is(tmp_path):
    log = saved(
        tmp_path,
        beast_record(9, bytes.fromhex(DO260B)) + beast_record(MLAT_STAMP, mlat_result(flight())[0]),
    )
    first = records("replay", log, "--show", "all", "--log-dir", tmp_path / "hours")
    again = records("replay", *(tmp_path / "hours").iterdir(), "--show", "all")
    assert [(r["origin"], r["rssi_dbfs"]) for r in again] == [
        (r["origin"], r["rssi_dbfs"]) for r in first
    ]


def test_a_kill_loses_seconds_and_a_restart_carries_on(tmp_path):
    with Running("replay", "-", "--log-dir", tmp_path, "-o", "none") as command:
        wait_for(
            lambda: (
                command.send(f"{HOUR},{DO260B}\n".encode())
                or any(f.stat().st_size for f in tmp_path.iterdir())
            )
        )
        command.stop(signal.SIGKILL)
    (path,) = tmp_path.iterdir()
    kept = gzip.decompress(whole := path.read_bytes()).count(b"\n")
    path.write_bytes(whole + whole[:30])  # as if it had been killed in the middle of a write
    run("replay", "-", "--log-dir", tmp_path, input=f"{HOUR + 9},{DO260B}\n")
    assert len(records("replay", path)) == kept + 1 > 1


def test_a_full_disk_does_not_stop_reception(tmp_path):
    def leave_no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    log = as_csv(flown(flight(), 30))
    done = run("replay", "-", "--log-dir", tmp_path, input=log, preexec_fn=leave_no_room, status=1)
    assert "Cannot log" in done.stderr
    assert done.stdout == run("replay", "-", input=log).stdout
    assert [path.stat().st_size for path in tmp_path.iterdir()] == [0]


def test_states_are_every_second_and_null_where_stale(tmp_path):
    plane = flight()
    frames = flown(plane, 20) + [
        (time, transponder.all_call_reply(plane)) for time in range(21, 70)
    ]
    table = receiver.table(saved(tmp_path, as_csv(frames)))
    assert table.schema.field("timestamp").type == pa.timestamp("us", "UTC")
    rows = {round(row["timestamp"].timestamp()) - HOUR: row for row in table.to_pylist()}
    assert list(rows) == list(range(1, 69))
    assert (rows[19]["selected_altitude_ft"], round(rows[19]["latitude"], 1)) == (9984, 52.3)
    assert [rows[60][key] for key in ("callsign", "latitude", "selected_altitude_ft")] == [
        "TEST1",
        None,
        None,
    ]
    assert len(receiver.table(tmp_path / "log", every=10)) == 6
    assert len(receiver.table(tmp_path / "log", aircraft="nobody")) == 0


def test_the_messages_table_is_the_records(recording):
    table = receiver.table(recording, kind="messages").drop_columns("station")
    assert table.to_pylist() == records("replay", recording, "--show", "all")


@pytest.mark.parametrize("workers", [1, 3])
def test_hourly_files_come_out_as_if_they_were_one(archive, workers, tmp_path):
    files, tables = archive
    run("export", *reversed(files), "--to", tmp_path, "--messages", "--workers", workers)
    assert exported(tmp_path) == tables
    assert len(tables["events"]) > 50


def test_a_cluster_gives_the_same_though_a_worker_is_killed(archive, tmp_path):
    files, tables = archive
    with cluster(tmp_path / "dask") as (address, workers):
        kill_a_worker_midway(files, tmp_path / "out", address, workers, "--messages")
    assert exported(tmp_path / "out") == tables


def test_after_a_kill_only_what_is_left_is_done(archive, tmp_path):
    files, tables = archive
    arguments = "export", *files, "--to", tmp_path, "--messages", "--workers", 1
    with Running(*arguments) as command:
        wait_for(lambda: list(tmp_path.glob(".*/work/*.json")))
        command.stop(signal.SIGKILL)
    made = min(each.stat().st_mtime_ns for each in tmp_path.glob(".*/work/states.*"))
    assert "were done already" in run(*arguments).stderr
    assert exported(tmp_path) == tables
    assert made in [each.stat().st_mtime_ns for each in tmp_path.glob("states/*")]
    assert list(tmp_path.rglob("*.draft")) == []


def test_a_broken_file_is_named_and_the_rest_are_done(archive, tmp_path):
    files, _ = archive
    cut, junk = (
        saved(tmp_path, files[1].read_bytes()[:9000], "cut.gz"),
        saved(tmp_path, "No.", "junk"),
    )
    for _ in range(2):
        said = run("export", files[0], cut, junk, "--to", tmp_path / "out", status=1).stderr
        assert "cut.gz: the gzip data is cut short" in said
        assert "junk: no frames" in said
        hours = {
            each.hour for each in exported(tmp_path / "out")["states"]["timestamp"].to_pylist()
        }
        assert hours == {22, 23}


def test_two_runs_in_one_log_folder_keep_each_others_frames(tmp_path):
    def logged():
        return sum(gzip.decompress(each.read_bytes()).count(b"\n") for each in tmp_path.iterdir())

    with Running("replay", "-", "--log-dir", tmp_path, "-o", "none") as first:
        wait_for(lambda: first.send(f"{HOUR},{DO260B}\n".encode()) or logged())
        run("replay", "-", "--log-dir", tmp_path, input=as_csv(flown(flight(), 9)))
        first.send(f"{HOUR + 20},{DO260B}\n".encode())
        assert first.finish() == 0
    heard = records("replay", tmp_path, "--show", "all")
    assert sum(each["icao"] == "4840d6" for each in heard) == len(flown(flight(), 9))


def test_the_lines_of_a_log_that_was_cut_short_are_kept(tmp_path):
    run("replay", "-", "--log-dir", tmp_path, input=as_csv(flown(flight(), 60)))
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:-200])
    run("replay", "-", "--log-dir", tmp_path, input=f"{HOUR + 99},{DO260B}\n")
    assert len(records("replay", path, "--show", "all")) > 300


def test_a_report_does_not_take_the_place_of_a_log(tmp_path):
    logs = [saved(tmp_path, text := as_csv(flown(flight(), 9)), name) for name in "ab"]
    assert "is not a page" in run("report", logs[0], "--to", logs[1], status=1).stderr
    assert logs[1].read_text() == text
    for _ in range(2):
        run("report", logs[0], "--to", tmp_path / "c")


def test_json_that_cannot_be_written_at_the_end_is_a_failure(tmp_path):
    with Running("replay", "-", "--write-json", tmp_path, "-o", "none") as command:
        wait_for((tmp_path / "stats.prom").exists)
        (tmp_path / "receiver.json").unlink()
        (tmp_path / "receiver.json").mkdir()
        command.send(f"{HOUR},{DO260B}\n".encode())
        assert command.finish() == 1
    assert command.said("error: cannot write")


def test_an_export_of_no_time_has_its_columns_and_can_be_widened(tmp_path):
    log, out = saved(tmp_path, as_csv(flown(flight(), 30))), tmp_path / "tables"
    run("export", log, "--to", out, "--messages", "--start", "2030-01-01")
    for kind in ("states", "weather", "messages", "events"):
        query = f"SELECT count(icao) FROM '{out}/{kind}/*.parquet'"
        assert duckdb.connect().execute(query).fetchall() == [(0,)]
    run("export", log, "--to", out)
    assert len(pd.read_parquet(out / "states")) > 25
    assert not list(out.glob("states/none.*"))
