"""The real pyrtlsdr, over a stand-in for the C library."""

from tests.support.frames import on_air
from tests.support.running import run


def findings(output):
    return {line[6:18].strip(): line.split()[0] for line in output.splitlines() if line[0] != " "}


def test_the_doctor_on_a_healthy_dongle(dongle):
    found = findings(run("doctor", "--seconds", "3", env=dongle.env).stdout)
    assert list(found) == [
        "library",
        "dongles",
        "DVB driver",
        "access",
        "sample rate",
        "noise floor",
        "clipping",
        "frames",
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
