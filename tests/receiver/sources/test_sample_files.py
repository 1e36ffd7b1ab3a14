import json
import logging
import tarfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from receiver import ReceiverError, replay
from receiver.simulator import scenes
from receiver.sources.samples.recording import hints_in_name
from tests.support.frames import DO260B, as_complex, burst, on_air
from tests.support.running import Running, records, run, wait_for
from tests.support.sample_files import FORMS, integers, resampled, write_sigmf, written


def squitters(*paths, **options):
    return [message.hex for message in replay(*paths, **options) if message.df == 17]


@pytest.fixture(scope="module", params=["simulated", "off air"])
def original(request, recording, tmp_path_factory):
    """Its samples, and the squitters in them."""
    path = (
        recording
        if request.param == "simulated"
        else request.getfixturevalue("real") / "melbourne.cu8"
    )
    values = np.fromfile(path, np.uint8)[:1_370_000]
    samples, plain = as_complex(values), tmp_path_factory.mktemp("original") / "original.cu8"
    return samples, squitters(written(plain, integers(samples, "u1", 128, 127.5)))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_plays_with_no_options(form, original, tmp_path):
    samples, expected = original
    assert len(squitters(FORMS[form](tmp_path, samples))) >= 0.97 * len(expected) > 15


def test_a_high_rate_loses_nothing_against_2_4(tmp_path):
    counts = {}
    for rate in (2.4e6, 8e6):
        with open(tmp_path / "x.cu8", "wb") as file:
            for values, _ in scenes.sweep(rate, 4, seed=2):
                file.write(values.tobytes())
        counts[rate] = sum(m.time > 2 for m in replay(tmp_path / "x.cu8", rate=rate))
    assert counts[8e6] >= 0.99 * counts[2.4e6] > 500


def test_the_rate_is_found_after_a_long_quiet(tmp_path):
    quiet = on_air([], 1, 2.4e6).tobytes()
    path = written(tmp_path / "x", 5 * quiet + on_air([burst(0.01, DO260B)], 0.02, 2.4e6).tobytes())
    assert [(m.hex, round(m.time, 5)) for m in replay(path)] == [(DO260B, 5.01)]


@pytest.fixture
def one_frame():
    return as_complex(on_air([burst(0.005, DO260B)], 0.01))


def test_sigmf_captures_give_gaps_times_and_tunings(tmp_path, one_frame):
    parts = [resampled(one_frame, 4e6, offset) for offset in (0, 1e6)]
    captures = [
        {"core:frequency": 1090e6, "core:datetime": "2024-01-01T00:00:00Z"},
        {
            "core:sample_start": 40_000,
            "core:frequency": 1089e6,
            "core:datetime": "2024-01-01T00:00:30Z",
        },
    ]
    write_sigmf(tmp_path / "x", np.concatenate(parts), 4e6, captures)
    found = [(round(m.time, 4), round(m.timestamp, 4)) for m in replay(tmp_path / "x.sigmf-meta")]
    assert found == [(0.005, 1704067200.005), (30.005, 1704067230.005)]


def test_files_play_in_order_as_one_run(tmp_path, recording):
    data = recording.read_bytes()
    whole = [(m.time, m.hex) for m in replay(recording)]
    cut = 2 * round((whole[9][0] + 50e-6) * 2e6)  # in the middle of a frame
    halves = written(tmp_path / "a.cu8", data[:cut]), written(tmp_path / "b.cu8", data[cut:])
    assert [(m.time, m.hex) for m in replay(*halves)] == whole


def test_standard_input_is_handled_as_it_arrives(recording):
    expected = len(records("replay", recording))
    with Running("replay", "-", "-o", "json") as command:
        command.send(recording.read_bytes() + on_air([], 0.02).tobytes())
        wait_for(lambda: len(command.lines) == expected)
        assert command.finish() == 0


def test_a_wrong_stated_rate_is_pointed_out(recording):
    done = run("replay", recording, "--rate", "2.4")
    assert "try --rate 2" in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (on_air([], 0.1).tobytes(), "only noise"),
        (bytes([127]) * 100_000, "no signal at all"),
        (on_air([], 0.1, noise=60).tobytes(), "clipped"),
        (integers(as_complex(on_air([], 0.1)), "<i2", 32767), "--format cs16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_run_that_hears_nothing_says_why(tmp_path, data, cause):
    assert cause in run("replay", written(tmp_path / "x.cu8", data)).stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("x.cu8", b"", "empty"),
        ("x_1090M_1024k.cu8", bytes(999), "under the 2 MS/s"),
        ("x_433.92M_2400k.cu8", bytes(999), "leaves out 1090 MHz"),
        ("x.jpg", np.random.default_rng(1).bytes(100_000), "not IQ samples"),
        ("x.txt", b"Dear diary,\n", "no frames"),
        ("x.wav", b"RIFF\0\0\0\0WAVEJUNK\xf0\xff\xff\xff", "limit of 4 MiB"),
        ("x.wav", b"RIFF\0\0\0\0WAVE" + bytes(9999), "256 chunks"),
        ("x.sigmf-meta", b"{", "not valid JSON"),
        ("x.sigmf-meta", b" " * (17 << 20), "limit of 16 MiB"),
        ("x.sigmf-meta", b'{"global": {"core:datatype": "cu8"}}', "x.sigmf-data: no such file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_its_name_and_the_cause(tmp_path, name, data, cause):
    with pytest.raises(ReceiverError, match=f"{name}: .*{cause}"):
        list(replay(written(tmp_path / name, data)))


@pytest.mark.parametrize("kind", [tarfile.XHDTYPE, tarfile.XGLTYPE, tarfile.GNUTYPE_LONGNAME])
def test_an_archive_header_that_lies_is_refused(kind, tmp_path):
    header = tarfile.TarInfo("x")
    header.type, header.size = kind, 2**32
    with pytest.raises(ReceiverError, match="limit of 16 MiB"):
        list(replay(written(tmp_path / "x.sigmf", header.tobuf(tarfile.USTAR_FORMAT))))


@pytest.mark.parametrize("form", ["gzip", "RF64"])
def test_a_cut_file_gives_what_it_has_and_then_fails(form, tmp_path, recording):
    path = FORMS[form](tmp_path, as_complex(np.fromfile(recording, np.uint8)))
    whole = squitters(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    done = run("replay", path, recording, "-o", "avr", status=1)
    assert len([line for line in done.stdout.splitlines() if line[13:15] == "8D"]) > 1.3 * len(
        whole
    )
    assert f"{path}: " in done.stderr.splitlines()[-1]
    assert "cut short" in done.stderr


def test_it_says_what_it_took_the_file_to_be(tmp_path, one_frame, caplog):
    with caplog.at_level(logging.INFO):
        list(replay(FORMS["2.4 unnamed"](tmp_path, one_frame)))
    assert "cu8 samples at 2.4 MS/s (from its contents)" in caplog.text


@pytest.mark.parametrize(
    ("name", "rate", "frequency"),
    [
        ("baseband_1090000000Hz_12-00-00_01-01-2024.wav", None, 1090e6),
        ("a-2.4Msps.cu8.gz", 2.4e6, None),
        ("big_800M.cu8", None, None),
        ("run12_20240101.cu8", None, None),
    ],
)
def test_names(name, rate, frequency):
    assert hints_in_name(name)[1:] == (rate, frequency)


def plays_or_is_refused(path):
    try:
        return all(len(message.hex) in (14, 28) for message in replay(path))
    except ReceiverError as error:
        return str(error).startswith(str(path))


@pytest.fixture(scope="module")
def small_files(tmp_path_factory):
    samples = as_complex(on_air([burst(0.0001, DO260B)], 0.0003))
    forms = ("stopped WAV", "RF64", "gzip", "archive")
    return [FORMS[form](tmp_path_factory.mktemp("form"), samples).read_bytes() for form in forms]


@given(
    st.integers(0, 3),
    st.lists(
        st.tuples(st.integers(0, 130) | st.integers(0, 9000), st.binary(max_size=4)), max_size=4
    ),
    st.integers(1, 20_000),
)
def test_fuzzed_containers(small_files, tmp_path_factory, which, damage, length):
    data = bytearray(small_files[which])
    for place, junk in damage:
        data[place : place + len(junk)] = junk
    assert plays_or_is_refused(written(tmp_path_factory.getbasetemp() / "fuzzed", data[:length]))


JSON_VALUES = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=5)
    | st.lists(st.integers(), max_size=1)
)
JSON_VALUES |= st.sampled_from(
    [
        2e6,
        3e6,
        1090e6,
        0,
        100,
        "ci16_be",
        "cf64_le",
        "cu32_le",
        "0001-01-01T00:00:00Z",
        "9999-12-31T23:59:59Z",
    ]
)


def sections(*keys):
    return st.dictionaries(
        st.sampled_from([f"core:{key}" for key in keys]), JSON_VALUES, max_size=3
    )


@settings(max_examples=2 * settings().max_examples)
@given(
    sections("datatype", "sample_rate", "offset", "dataset", "num_channels"),
    st.lists(
        sections("sample_start", "frequency", "datetime", "global_index", "header_bytes"),
        max_size=3,
    ),
)
def test_fuzzed_sigmf_metadata(tmp_path_factory, about, captures):
    folder = tmp_path_factory.getbasetemp()
    written(folder / "f.sigmf-data", on_air([burst(0.0001, DO260B)], 0.0003).tobytes())
    metadata = {"global": {"core:datatype": "cu8"} | about, "captures": captures}
    assert plays_or_is_refused(written(folder / "f.sigmf-meta", json.dumps(metadata).encode()))
