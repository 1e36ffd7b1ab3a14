"""Compressed logs, logs that name their senders, and other recorders' samples."""

import bz2
import contextlib
import gzip
import importlib
import io
import json
import lzma
import struct
import zipfile
import zlib

import numpy as np
import psutil
import pytest
import sigmf
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from receiver import ReceiverError, replay
from receiver.simulator import transponder
from receiver.simulator.traffic import Traffic
from receiver.sources.files.compression import ZSTD_MODULE
from tests.support.frames import (
    DO260A,
    DO260B,
    as_complex,
    avr_log,
    beast_record,
    burst,
    flight,
    on_air,
)
from tests.support.running import Running, records, run, saved, wait_for

FRAMES = [each.data for each in Traffic(1, 40).until(60) if each.data[0] >> 3 == 17]
LOG = avr_log(FRAMES).encode()
SENT = [DO260B, DO260A] * 5


def zipped(data, **others):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {"frames": data, **others}.items():
            archive.writestr(name, content)
    return file.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "zstd": importlib.import_module(ZSTD_MODULE).compress,
    "xz": lzma.compress,
    "zip": zipped,
}


def heard(path, **options):
    return [message.hex for message in replay(path, **options)]


@pytest.mark.parametrize("pack", [*PACKERS.values(), bz2.compress])
def test_a_compressed_log_plays(pack, tmp_path):
    assert len(heard(saved(tmp_path, pack(LOG)))) == len(FRAMES)


@pytest.mark.parametrize("name", PACKERS)
def test_a_cut_one_gives_what_came_before(name, tmp_path):
    packed = PACKERS[name](LOG)
    done = run("replay", saved(tmp_path, packed[: len(packed) * 4 // 5]), "-o", "avr", status=1)
    assert f"the {name} data is cut short" in done.stderr
    assert len(done.stdout.splitlines()) > len(FRAMES) / 2


def test_a_zip_plays_each_log_and_passes_over_a_note(tmp_path):
    assert len(
        heard(saved(tmp_path, zipped(LOG, more=LOG, note="Logged on the roof.")))
    ) == 2 * len(FRAMES)


@pytest.mark.parametrize("name", ["gzip", "zstd", "xz"])
def test_endless_expansion_takes_flat_memory(name):
    member = PACKERS[name](bytes(16 << 20) + beast_record(9, bytes.fromhex(DO260B)))
    with Running("replay", "-", "--format", "beast", "-o", "json") as command:
        command.send(member * 40)
        wait_for(lambda: len(command.lines) == 40)
        assert psutil.Process(command.process.pid).memory_info().rss < 150e6


@given(
    st.sampled_from(list(PACKERS)),
    st.lists(st.tuples(st.integers(0, 400), st.binary(max_size=3)), max_size=3),
)
def test_fuzzed_archives_play_or_are_refused(tmp_path_factory, name, changes):
    packed = bytearray(PACKERS[name](LOG[:900]))
    for place, data in changes:
        packed[place % len(packed) : place % len(packed) + 2] = data
    with contextlib.suppress(ReceiverError):
        assert len(heard(saved(tmp_path_factory.getbasetemp(), bytes(packed)))) <= 22


def test_replies_need_a_column_of_addresses_or_the_option(tmp_path):
    frame = transponder.comm_b_reply(flight()).hex()
    assert len(heard(saved(tmp_path, f"1495353600,4840D6,{frame}\n" * 3))) == 3
    bare = saved(tmp_path, f"1495353600,{frame}\n" * 3)
    assert "--trust-replies" in run("replay", bare).stderr
    assert len(records("replay", bare, "--trust-replies", "--show", "intent")) == 3


def test_mode_ac_is_passed_on_only_when_asked(tmp_path):
    path = saved(
        tmp_path, beast_record(9, b"\x77\x00") * 2000 + beast_record(9, bytes.fromhex(DO260B))
    )
    assert len(run("replay", path, "-o", "avr").stdout.splitlines()) == 1
    assert run("replay", path, "-o", "avr", "--mode-ac").stdout.count("7700;") == 2000


def samples(rate, offset_hz=0.0):
    bursts = [burst(0.002 * (i + 1), frame, offset_hz=offset_hz) for i, frame in enumerate(SENT)]
    return as_complex(on_air(bursts, 0.03, rate))


def test_urh_names_its_files_with_an_underscore_for_the_point(tmp_path):
    values = (samples(2.4e6).view(np.float32) * 127).astype(np.int8).tobytes()
    path = saved(tmp_path, values, "RTL-SDR-20240525_195429-1_09GHz-2_4MSps-2_4MHz.complex16s")
    assert "cs8 samples at 2.4 MS/s (from its name)" in run("replay", path).stderr
    assert heard(path) == SENT


@pytest.mark.parametrize(("bits", "kind"), [(16, "<i2"), (24, "<i4")])
def test_sdrangel(bits, kind, tmp_path):
    head = struct.pack("<IQQII", 3_000_000, 1_090_000_000, 1_700_000_000_000, bits, 0)
    values = (samples(3e6).view(np.float32) * 2 ** (bits - 1)).astype(kind).tobytes()
    messages = list(replay(saved(tmp_path, head + zlib.crc32(head).to_bytes(4, "little") + values)))
    assert [m.hex for m in messages] == SENT
    assert (messages[0].timestamp - 1.7e9, round(messages[0].rssi_dbfs)) == pytest.approx(
        (0.002, -8), abs=1.01
    )


def test_a_24_bit_wav_from_sdr_console(tmp_path):
    soundfile.write(
        file := io.BytesIO(),
        samples(6e6, 1.5e6).view(np.float32).reshape(-1, 2),
        6_000_000,
        "PCM_24",
        format="WAV",
    )
    about = '<Definition RadioCenterFreq="1088500000" UTCSeconds="1700000000"/>'.encode("utf-16-le")
    wav = file.getvalue()
    messages = list(
        replay(
            saved(
                tmp_path, wav[:12] + b"auxi" + len(about).to_bytes(4, "little") + about + wav[12:]
            )
        )
    )
    assert [m.hex for m in messages] == SENT
    assert messages[0].timestamp == pytest.approx(1.7e9 + 0.002, abs=1e-4)


def with_metadata(folder, values, datatype, rate, captures):
    saved(folder, values.tobytes(), "x.sigmf-data")
    about = {"core:datatype": datatype, "core:sample_rate": rate, "core:version": "1.2.0"}
    return saved(
        folder,
        json.dumps({"global": about, "captures": captures, "annotations": []}),
        "x.sigmf-meta",
    )


@pytest.mark.parametrize("form", ["raw", "unsigned", "wav", "sigmf"])
@pytest.mark.parametrize("frequency", [None, 1090e6])
def test_an_airspys_real_samples(form, frequency, tmp_path):
    values = (samples(20e6, 5e6).real * 2000).astype("<i2")
    path = saved(tmp_path, (values + 2048 * (form == "unsigned")).tobytes())
    if form == "wav":
        soundfile.write(path, values, 20_000_000, format="WAV")
    elif form == "sigmf":
        path = with_metadata(tmp_path, values, "ri16_le", 20e6, [])
    assert heard(path, frequency=frequency) == SENT


@pytest.mark.parametrize("kind", ["xz", "zip"])
def test_the_sigmf_packages_own_archives(kind, tmp_path):
    recording = sigmf.fromfile(with_metadata(tmp_path, samples(2e6), "cf32_le", 2e6, []))
    recording.archive(name=str(path := tmp_path / f"y.sigmf.{kind}"), compression=kind)
    assert heard(path) == SENT


def test_a_capture_on_another_frequency_is_skipped(tmp_path, caplog):
    part = samples(2e6)
    captures = [
        {"core:sample_start": i * len(part), "core:frequency": hertz}
        for i, hertz in enumerate((1090e6, 978e6, 1090e6))
    ]
    assert heard(with_metadata(tmp_path, np.tile(part, 3), "cf32_le", 2e6, captures)) == SENT * 2
    assert "978 MHz" in caplog.text


def test_one_transponder_far_off_is_not_taken_for_the_tuning(tmp_path):
    path = saved(
        tmp_path, np.concatenate([samples(2.4e6, 420e3)] * 4 + [samples(2.4e6, -300e3)]).tobytes()
    )
    done = run("replay", path, "-o", "avr")
    assert "tuned to" not in done.stderr
    assert len(done.stdout.splitlines()) == 5 * len(SENT)


def test_a_guess_at_the_tuning_is_announced_with_a_rate_given(tmp_path):
    done = run("replay", saved(tmp_path, samples(8e6, 2.5e6).tobytes()), "--rate", "8")
    assert "tuned to 1087." in done.stderr
    assert "10 frames" in done.stderr
