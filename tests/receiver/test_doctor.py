"""The real pyrtlsdr and librtlsdr, over a model of the USB device."""

import pytest

from tests.support import usb
from tests.support.frames import on_air
from tests.support.running import run


def findings(output):
    return {line[6:18].strip(): line.split()[0] for line in output.splitlines() if line[0] != " "}


def test_the_doctor_on_a_healthy_dongle(dongle):
    found = findings(run("doctor", "--seconds", "3", env=dongle.env).stdout)
    assert list(found) == [
        "library",
        "dongles",
        "access",
        "model",
        "sample rate",
        "noise floor",
        "clipping",
        "frames",
        "build",
        "demodulator",
        "CPU, deep",
        "CPU, fast",
    ]
    assert found["frames"] == found["sample rate"] == found["noise floor"] == "ok"


def test_the_doctor_on_a_sick_one(dongle, tmp_path):
    on_air([], 0.2, noise=40).tofile(tmp_path / "loud")
    dongle.play(tmp_path / "loud")
    dongle.set("speed", 0.9)
    output = run("doctor", "--seconds", "2", env=dongle.env, status=1).stdout
    expected = {"sample rate": "FAIL", "noise floor": "warn", "clipping": "warn", "frames": "FAIL"}
    assert expected.items() <= findings(output).items()
    assert output.count("→") >= 4
    dongle.set("open_error", -3)
    assert "udev" in run("doctor", env=dongle.env, status=1).stdout


@pytest.mark.parametrize(
    ("model", "library", "remedy"),
    [
        (usb.BLOG_V4, "bundled", None),
        (usb.BLOG_V4, "system", "bundled"),
        (usb.BLOG_V4L, "bundled", "with"),
    ],
)
def test_the_doctor_says_when_a_library_does_not_know_the_model(
    dongle, program, model, library, remedy
):
    program("rtl_sdr")
    dongle.plug(usb.SERIAL, model=model)
    output = run("doctor", "--seconds=3", "--rtlsdr-library", library, env=dongle.env).stdout
    assert f"RTLSDRBlog {model.split(chr(9))[2]}, R82" in output
    assert f"the {library} librtlsdr" in output
    assert f"Use --rtlsdr-library {remedy}" in output if remedy else "match" not in findings(output)


def test_the_doctor_on_a_soapy_radio(dongle, soapy):
    output = run("doctor", "--seconds=3", *soapy, env=dongle.env).stdout
    assert "R820T through SoapySDR" in output
    assert findings(output)["frames"] == "ok"
