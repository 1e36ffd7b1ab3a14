"""The real pyrtlsdr and librtlsdr, over a model of the USB device."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from receiver.sources.live.clock import StreamClock
from receiver.sources.live.overload import Governor
from receiver.station.health import Health
from tests.support import usb
from tests.support.frames import DO260B, burst, on_air
from tests.support.running import Running, environment, free_port, records, run, wait_for

EVERYTHING = ("--show", "all", "-o", "json")


def test_live_gives_what_a_replay_gives(dongle, recording):
    seconds = recording.stat().st_size / 4e6
    heard = records("live", "--seconds", seconds, "--show", "all", env=dongle.env)
    assert [r | {"timestamp": None} for r in heard] == records("replay", recording, "--show", "all")
    assert heard[0]["timestamp"] == pytest.approx(time.time(), abs=120)
    assert dongle.calls("gain") == ["gain 496"]
    assert dongle.calls("stream")[0].split()[1] == "262144"


@pytest.mark.parametrize(
    ("setting", "value", "device", "message"),
    [
        ("devices", "", "0", "no RTL-SDR dongle"),
        ("open_error", -3, "0", "udev rule"),
        ("open_error", -3, "00001090", "udev rule"),
        ("claimed", 1, "0", "Stop the other receiver"),
        ("open_error", 0, "1090", "serial 00001090"),
    ],
)
def test_a_dongle_that_cannot_be_opened_is_an_error_with_a_remedy(
    dongle, setting, value, device, message
):
    dongle.set(setting, value)
    (line,) = run("live", "--device", device, env=dongle.env, status=1).stderr.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--rtlsdr-library", "/no/such.so", "cannot load librtlsdr"),
        ("--rtlsdr-library", np._core._multiarray_umath.__file__, "undefined symbol"),
        ("--device", "soapy:driver=none", "apt install"),
    ],
)
def test_a_library_that_will_not_do(dongle, option, value, message):
    assert message in run("live", option, value, env=dongle.env, status=1).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("fault", [0, usb.HANG, usb.STUCK])
def test_a_signal_ends_it_cleanly(dongle, number, fault):
    with Running("live", *EVERYTHING, env=dongle.env) as live:
        live.await_lines()
        dongle.set("fault", fault)
        time.sleep(0.2)
        assert live.stop(number) == 0
        assert live.said(r"^\d{4}-\d\d-\d\dT\S+Z \d+ frames")
    assert fault or dongle.calls("close")


@pytest.mark.parametrize("fault", ["unplugged", usb.READ_ERROR, usb.HANG, usb.STUCK])
def test_it_recovers_with_its_settings_aircraft_and_clock(dongle, fault):
    with Running(
        "live", *EVERYTHING, "--gain", "20", "--ppm", "5", "--http-port", "0", env=dongle.env
    ) as live:
        live.await_lines(150)
        if fault == "unplugged":
            dongle.plug("another")
            time.sleep(1.5)
            assert json.loads(live.get("data/aircraft.json"))["aircraft"]
            dongle.plug("another", usb.SERIAL)
        else:
            dongle.set("fault", fault)
        live.await_saying("Hearing .* again")
        live.await_lines(20)
        last = live.records()[-1]
        assert last["timestamp"] == pytest.approx(time.time(), abs=1)
        assert last["timestamp"] - last["time"] == pytest.approx(
            live.records()[0]["timestamp"], abs=0.5
        )
        assert (len(live.said("Lost")), live.metric("reopenings_total")) == (1, 1)
        assert live.stop() == 0
    assert dongle.calls("open") == [f"open {usb.SERIAL}"] * 2
    assert (dongle.calls("gain"), dongle.streamed().ppm) == (["gain 197"] * 2, 5)


@pytest.mark.parametrize("fault", ["unplugged", usb.HANG])
def test_each_library_recovers(dongle, driver, fault):
    with Running("live", *EVERYTHING, *driver, env=dongle.env) as live:
        live.await_lines(20)
        dongle.plug() if fault == "unplugged" else dongle.set("fault", fault)
        live.await_saying("Lost")
        dongle.plug(usb.SERIAL)
        live.await_saying("Hearing .* again")
        live.await_lines(20)
        assert live.stop() == 0


def test_faults_leave_no_threads_or_descriptors_behind(dongle):
    with Running("live", *EVERYTHING, env=dongle.env) as live:
        process, counts = psutil.Process(live.process.pid), []
        live.await_lines(50)
        for cycle in range(1, 9):
            dongle.set("fault", usb.READ_ERROR)
            live.await_saying("Hearing", cycle)
            counts.append((process.num_threads(), process.num_fds()))
        assert min(counts[4:]) <= max(counts[:4])


def test_samples_lost_on_usb_are_counted(dongle):
    with Running("live", "-o", "none", "--http-port", "0", env=dongle.env) as live:
        wait_for(lambda: live.metric("frames_total") > 300)
        dongle.set("fault", usb.LOSE)
        live.await_saying("lost on the way")
        assert wait_for(lambda: live.metric("lost_samples_total")) == pytest.approx(
            usb.LOST_SAMPLES, rel=0.15
        )


def test_the_clock_takes_jitter_and_drift_for_no_loss():
    clock, chance = StreamClock(2e6), np.random.default_rng(1)
    for i in range(3000):
        late = chance.exponential(0.004) + (0.5 - (i - 900) * 0.06 if 900 <= i < 908 else 0)
        assert clock.place(131_072, i * 0.065536 * 1.0002 + late) == (i * 131_072, 0)


def test_overload_lowers_the_effort_before_it_drops_samples(dongle):
    dongle.set("speed", 400)
    with Running("live", "-o", "none", env=dongle.env) as live:
        live.await_saying("[1-9][0-9,]* dropped because")
        time.sleep(1)
        assert live.stop() == 0
    assert [found[0] for found in live.said("lowering|missing")] == ["lowering", "missing"]


def test_the_effort_is_raised_again_more_slowly_after_each_relapse():
    health, raised = Health(), []
    governor = Governor(health)
    for second in range(100):
        was = health.effort
        governor.update(1.0 if was == "deep" else 0.0, second)
        raised += [second] * (health.effort == "deep")
    assert raised == [11, 33, 75]


def test_a_blocked_output_does_not_stall_capture(dongle, tmp_path):
    on_air([burst(0.0002 * i, DO260B) for i in range(1, 490)], 0.1).tofile(tmp_path / "dense")
    dongle.play(tmp_path / "dense")
    with Running(
        "live", *EVERYTHING, "--http-port", "0", env=dongle.env, read_stdout=False
    ) as live:
        live.await_saying("Standard output is blocked")
        before = live.metric("frames_total")
        wait_for(lambda: live.metric("frames_total") > before + 1000)
        assert live.metric("dropped_samples_total") == 0
        assert live.stop() == 0


def test_rtl_tcp_is_tuned_and_reconnected_to(dongle, program):
    port = free_port()

    def server():
        command = [program("rtl_tcp"), "-a", "127.0.0.1", "-p", str(port), "-P", "25"]
        process = subprocess.Popen(
            command,
            env=environment(dongle.env),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        wait_for(lambda: psutil.Process(process.pid).net_connections())
        return process

    rtl_tcp = server()
    try:
        with Running(
            "live",
            "--device",
            f"rtl_tcp://127.0.0.1:{port}",
            "--gain",
            "40",
            "--bias-tee",
            *EVERYTHING,
        ) as live:
            live.await_lines(30)
            rtl_tcp.kill()
            rtl_tcp.wait()
            rtl_tcp = server()
            live.await_saying("Hearing .* again")
            live.await_lines(30)
            chips = dongle.chips()
            assert live.stop() == 0
        wait_for(lambda: not dongle.chips().bias_tee)
    finally:
        rtl_tcp.kill()
        rtl_tcp.wait()
    assert (chips.rate, chips.ppm, chips.bias_tee) == (pytest.approx(2e6, abs=100), 25, True)
    assert chips.frequency == pytest.approx(1090e6, abs=40e3)
    assert dongle.calls("gain")[-1] == "gain 402"


def test_no_rtl_tcp_server_is_an_error():
    assert (
        "connection refused"
        in run("live", "--device", f"rtl_tcp://127.0.0.1:{free_port()}", status=1).stderr
    )


def test_the_library_call(dongle):
    program = "import receiver; print(sum(m.tc == 29 for m in receiver.live(seconds=0.5)))"
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=environment(dongle.env),
        capture_output=True,
        check=True,
    )
    assert int(done.stdout) > 0


@pytest.mark.parametrize("library", ["bundled", "system"])
def test_a_slow_cancellation_is_survived_though_transfers_are_freed_early(dongle, library):
    dongle.set("cancel_ms", 5)
    run("live", "--seconds", 0.5, "--rtlsdr-library", library, env=dongle.env)
    assert dongle.calls("freed in flight")  # as docs/service.md warns
