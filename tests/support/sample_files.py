"""Samples written in each form that people have them in."""

import gzip
import struct

import numpy as np
import sigmf
import soundfile


def resampled(samples, rate, offset=0.0):
    """By Fourier transform, which shares nothing with the resampler under test."""
    count, spectrum = round(len(samples) * rate / 2e6), np.fft.fft(samples)
    wide = np.zeros(count, complex)
    half = len(samples) // 2
    wide[:half], wide[-half:] = spectrum[:half], spectrum[-half:]
    turns = offset / rate * np.arange(count)
    return (np.fft.ifft(wide) * count / len(samples) * np.exp(2j * np.pi * turns)).astype(
        np.complex64
    )


def integers(samples, dtype, full_scale, centre=0.0):
    limits = np.iinfo(dtype)
    return (
        (samples.view(np.float32) * full_scale + centre)
        .round()
        .clip(limits.min, limits.max)
        .astype(dtype)
        .tobytes()
    )


def write_wav(path, samples, rate=2_000_000, subtype="PCM_16", container="WAV"):
    soundfile.write(
        path,
        samples.view(np.float32).reshape(-1, 2).clip(-1, 0.999),
        rate,
        subtype,
        format=container,
    )
    return path


def write_sigmf(stem, samples, rate=2e6, captures=({"core:frequency": 1090e6},)):
    samples.tofile(f"{stem}.sigmf-data")
    handle = sigmf.SigMFFile(
        data_file=f"{stem}.sigmf-data",
        global_info={"core:datatype": "cf32_le", "core:sample_rate": rate},
    )
    for capture in captures:
        handle.add_capture(capture.get("core:sample_start", 0), dict(capture))
    handle.tofile(f"{stem}.sigmf-meta")
    return handle


def written(path, data):
    path.write_bytes(data)
    return path


def gzipped(path):
    packed = written(path.with_name(path.name + ".gz"), gzip.compress(path.read_bytes(), 1))
    path.unlink()
    return packed


def stopped_wav(folder, samples):
    """As a recorder leaves it: extra chunks, lengths of 0, and half a sample at the end."""
    auxi = struct.pack("<8H16xI", 2024, 1, 1, 1, 12, 0, 0, 0, 1_090_000_000)
    fmt = struct.pack("<HHIIHH", 1, 2, 2_000_000, 8_000_000, 4, 16)
    chunks = (
        b"JUNK\3\0\0\0abc\0" + b"fmt \x10\0\0\0" + fmt + b"auxi\x24\0\0\0" + auxi + b"data\0\0\0\0"
    )
    return written(
        folder / "x.wav", b"RIFF\0\0\0\0WAVE" + chunks + integers(samples, "<i2", 32767) + b"\0\0\0"
    )


def archive(folder, samples):
    write_sigmf(folder / "x", samples).archive(str(folder / "packed"))
    return folder / "packed.sigmf"


def gzipped_pair(folder, samples):
    write_sigmf(folder / "x", samples)
    gzipped(folder / "x.sigmf-data")
    return gzipped(folder / "x.sigmf-meta")


FORMS = {
    "cu8": lambda d, s: written(d / "x", integers(s, "u1", 128, 127.5)),
    "cs8": lambda d, s: written(d / "x.bin", integers(s, "i1", 127)),
    "cs16": lambda d, s: written(d / "x.raw", integers(s, "<i2", 32767)),
    "cs16 from bytes": lambda d, s: written(d / "x.raw", integers(s, "<i2", 32768, -128)),
    "12 bits": lambda d, s: written(d / "x.iq", integers(s, "<i2", 2047)),
    "cf32": lambda d, s: written(d / "x.dat", s.tobytes()),
    "cf32 in counts": lambda d, s: written(d / "x.dat", (s * 128).tobytes()),
    "gzip": lambda d, s: gzipped(written(d / "x.dat", integers(s, "<i2", 32767))),
    "8-bit WAV": lambda d, s: write_wav(d / "x.wav", s, subtype="PCM_U8"),
    "float WAV": lambda d, s: write_wav(d / "x.wav", s, subtype="FLOAT", container="WAVEX"),
    "RF64": lambda d, s: write_wav(d / "x.wav", s, container="RF64"),
    "gzipped WAV": lambda d, s: gzipped(write_wav(d / "x.wav", s)),
    "stopped WAV": stopped_wav,
    "SigMF by its data": lambda d, s: write_sigmf(d / "x", s).data_file,
    "gzipped SigMF": gzipped_pair,
    "archive": archive,
    "gzipped archive": lambda d, s: gzipped(archive(d, s)),
    "2.048 unnamed": lambda d, s: written(d / "x", integers(resampled(s, 2.048e6), "<i2", 20_000)),
    "2.4 unnamed": lambda d, s: written(d / "x", integers(resampled(s, 2.4e6), "u1", 110, 127.5)),
    "gqrx": lambda d, s: written(
        d / "gqrx_20240101_120000_1089000000_6000000_fc.raw", resampled(s, 6e6, 1e6).tobytes()
    ),
    "rtl_433": lambda d, s: written(
        d / "x_1090.3M_3200k.cs8", integers(resampled(s, 3.2e6, -3e5), "i1", 100)
    ),
    "SDR#": lambda d, s: write_wav(
        d / "SDRSharp_20240101_120000Z_1092000000Hz_IQ.wav",
        resampled(s, 10e6, -2e6) * 0.7,
        10_000_000,
    ),
    "8 off centre unnamed": lambda d, s: written(
        d / "x", integers(resampled(s, 8e6, 2e6), "i1", 100)
    ),
    "20 unnamed": lambda d, s: written(d / "x", integers(resampled(s, 20e6), "i1", 100)),
}
