"""Stations are told apart, and their clocks put right, however their files are named and cut."""

import itertools
import random
import zipfile

import pytest

import receiver
from receiver.simulator import transponder
from tests.support.archive import in_order
from tests.support.frames import HOUR, as_csv, flight, flown
from tests.support.running import records, run

DAY, MIDNIGHT = 86_400, HOUR + 7200
SPARSE = [(make, 4 * least, 4 * most) for make, least, most in transponder.SQUITTERS]
SHORT = flown(flight(), 60)
LONG = flown(flight(speed_kt=120), 7200, SPARSE)


def heard(frames, count=2):
    """By several stations, each frame by one at least."""
    chance = random.Random(1)
    sure = [chance.randrange(count) for _ in frames]
    return [
        [each for each, own in zip(frames, sure, strict=True) if own == n or chance.random() < 0.7]
        for n in range(count)
    ]


def write(folder, name, frames, start=HOUR, lead=lambda _: 0):
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(as_csv([(time + lead(time), data) for time, data in frames], start))
    return path


def frames_in(*paths):
    return sum(receiver.table(*paths, kind="flights")["frames"].to_pylist())


def stations_in(*paths):
    return sorted(set(receiver.table(*paths, kind="messages")["station"].to_pylist()))


@pytest.mark.parametrize(
    "paths",
    [
        {"north": "north/logs/2023-11-14T22Z.csv", "south": "south/logs/2023-11-14T22Z.csv"},
        {"north": "north/2023-11-14/adsb.csv", "south": "south/2023-11-14/adsb.csv"},
        {"north": "north/2023/11/14/adsb.csv", "south": "south/2023/11/14/adsb.csv"},
        {"north": "adsb.north.csv", "south": "adsb.south.csv"},
        {"192.168.1.5": "rx/192.168.1.5.csv", "192.168.1.17": "rx/192.168.1.17.csv"},
        {"1": "rx/1.csv", "2": "rx/2.csv"},
        {"north/adsb": "north/adsb.csv", "south/adsb": "south/adsb.csv"},
        {"adsb": "adsb_20231114_2200.csv", "adsb_20231114_2201": "adsb_20231114_2201.csv"},
    ],
    ids=lambda paths: next(iter(paths.values())),
)
def test_two_stations_are_named_by_what_differs(paths, tmp_path):
    for late, path, log in zip((0, 0.003), paths.values(), heard(SHORT), strict=True):
        write(tmp_path, path, log, HOUR + late)
    assert stations_in(tmp_path) == sorted(paths)
    assert frames_in(tmp_path) == len(SHORT)


def test_two_stations_in_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as packed:
        for name, log in zip(("north", "south"), heard(SHORT), strict=True):
            packed.writestr(f"{name}/logs/2023-11-14T22Z.csv", as_csv(log))
    assert stations_in(tmp_path) == ["north", "south"]
    assert frames_in(tmp_path) == len(SHORT)


def test_one_stations_shards_days_and_copies_stay_one(tmp_path):
    for number in range(3):
        write(tmp_path, f"roof/part-{number}.csv", SHORT[number::3])
    for day in (15, 16):
        write(tmp_path, f"shed/2023-11-{day}/adsb.csv", SHORT, HOUR + DAY * (day - 14))
    write(tmp_path, "shed/2023-11-16/adsb-2023-11-16T22.csv", SHORT[:99], HOUR + 2 * DAY)
    assert stations_in(tmp_path) == ["adsb", "roof"]
    assert len(receiver.table(tmp_path, kind="messages")) == 3 * len(SHORT)


def pieces(frames, *cuts):
    spans = itertools.pairwise([0, *cuts, 1e9])
    return [[each for each in frames if start <= each[0] < end] for start, end in spans]


CLOCKS = {
    "20 s ahead": lambda _: 20,
    "a step forward": lambda time: 20 * (time > 3000),
    "a step back": lambda time: -20 * (time > 3000),
    "a step back to the truth, between two files": lambda time: 7 * (time < 2000),
    "100 ppm of drift": lambda time: 1e-4 * time,
    "drift, and a step that undoes it": lambda time: 1e-4 * (time % 5000),
}


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("count", [2, 3])
def test_a_clock_is_followed_though_the_files_are_cut_otherwise(clock, count, tmp_path):
    logs, start = heard(LONG, count), MIDNIGHT - 3500
    for number, log in enumerate(logs):
        lead = CLOCKS[clock] if number == 1 else lambda _: 0
        for index, piece in enumerate(pieces(log, *[(6000,), (2000, 2500), ()][number])):
            write(tmp_path, f"{'abc'[number]}/{index}.csv", piece, start, lead)
    done = run("replay", tmp_path, "--show", "all", "-o", "csv")
    times = [float(line.split(",")[1]) - start for line in done.stdout.splitlines()[1:]]
    assert times == pytest.approx([time for time, _ in LONG], abs=0.04)
    assert done.stderr.count("warning") == 1
    assert "The clock of b is" in done.stderr
    assert "Its times are corrected" in done.stderr


@pytest.mark.parametrize("clock", ["a step forward", "a step back"])
def test_of_two_clocks_the_steady_one_is_right(clock, tmp_path):
    logs = heard(LONG)
    write(tmp_path, "a.csv", logs[0], lead=CLOCKS[clock])
    write(tmp_path, "b.csv", logs[1])
    (row,) = receiver.table(tmp_path, kind="flights").to_pylist()
    assert (row["frames"], row["end"].timestamp()) == (
        len(LONG),
        pytest.approx(HOUR + LONG[-1][0], abs=0.01),
    )


def test_a_file_of_three_days_against_daily_ones(tmp_path):
    days = [flown(flight(latitude=50 + day), 200, seed=day) for day in range(3)]
    logs = heard([(DAY * day + time, data) for day in range(3) for time, data in days[day]])
    write(tmp_path, "long.csv", logs[0])
    for day, piece in enumerate(pieces(logs[1], DAY, 2 * DAY)):
        write(tmp_path, f"short-2023-11-1{day}.csv", piece, HOUR + 20 + 3 * day)
    run("export", tmp_path, "--to", tmp_path / ".out")
    assert frames_in(tmp_path) == sum(map(len, days))
    assert len(in_order(receiver.table(tmp_path))) == pytest.approx(3 * 200, abs=35)


@pytest.mark.parametrize("lead", [lambda _: 3600, lambda time: 300 * (time > 5000)], ids=range(2))
def test_a_clock_that_is_left_wrong_is_named(lead, tmp_path):
    for name, log, own in zip("ab", heard(LONG), (lambda _: 0, lead), strict=True):
        write(tmp_path, f"{name}.csv", log, lead=own)
    said = run("replay", tmp_path, "-o", "none").stderr
    assert f"The clock of b is {lead(9999)}.000 s ahead of that of a, and could not be put" in said
    assert "corrected" not in said


def test_an_undated_file_does_not_stop_the_dated_ones_from_merging(tmp_path):
    for name, log in zip("az", heard(SHORT), strict=True):
        write(tmp_path, f"{name}.csv", log)
    (tmp_path / "m.txt").write_text(
        "".join(f"*{d.hex()};\n" for _, d in flown(flight(address=7), 9))
    )
    addresses = [each["icao"] for each in records("replay", tmp_path, "--show", "all")]
    assert addresses.count("4840d6") == len(SHORT) < len(addresses)
    assert len(records("check", tmp_path, status=None)) == 2


def test_a_station_with_whole_seconds_is_merged(tmp_path):
    logs = heard(SHORT)
    write(tmp_path, "a.csv", logs[0])
    write(tmp_path, "b.csv", logs[1], lead=lambda time: -(time % 1))
    assert frames_in(tmp_path) == pytest.approx(len(SHORT), rel=0.04)
    assert "could not" not in run("replay", tmp_path).stderr


def test_a_clock_that_steps_and_comes_back(tmp_path):
    frames = flown(flight(), 300)
    for name, log, size in zip("ab", heard(frames), (0, 20), strict=True):
        write(tmp_path, f"{name}.csv", log, lead=lambda time, size=size: size * (100 < time < 160))
    assert frames_in(tmp_path) == len(frames)
    assert "could not" not in run("replay", tmp_path).stderr
